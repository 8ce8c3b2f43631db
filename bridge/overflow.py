"""Notices greens that leave a queue behind, as detectors at a stop line would."""

import math
from collections import defaultdict, deque

from bridge.process import Sumo
from sumo_net.inventory import Signal

# A queue is rolling as its green ends, and stands again by this time. Fewer cars may be newcomers.
SETTLING_S = 10.0
LEFT_STANDING = 3
REMEMBERED_S = 300.0


def states_no_volumes(signal: Signal) -> bool:
    return not any(each.cars_per_h for p in signal.programs.values() for each in p.phases)


class OverflowWatch:
    def __init__(self, sumo: Sumo, signal_id: str) -> None:
        self._sumo = sumo
        self._signal_id = signal_id
        self._links: dict[str, list[int]] = defaultdict(list)
        for link, connections in enumerate(sumo.trafficlight.getControlledLinks(signal_id)):
            for lane_id, *_ in connections:
                # Crossings and walking areas have no cars.
                if not lane_id.startswith(":"):
                    self._links[lane_id].append(link)
        self._state = ""
        self._green_lanes: set[str] = set()
        self._closings: deque[tuple[float, set[str]]] = deque()
        self._overflowed_s = -math.inf

    def is_overloaded(self, now_s: float) -> bool:
        return now_s - self._overflowed_s <= REMEMBERED_S

    def step(self, now_s: float) -> None:
        state = self._sumo.trafficlight.getRedYellowGreenState(self._signal_id)
        if state != self._state:
            green = {lane for lane, at in self._links.items() if any(state[k] in "Gg" for k in at)}
            self._closings.append((now_s, self._green_lanes - green))
            self._state, self._green_lanes = state, green
        while self._closings and now_s >= self._closings[0][0] + SETTLING_S:
            closed = self._closings.popleft()[1]
            standing = map(self._sumo.lane.getLastStepHaltingNumber, closed)
            if max(standing, default=0) >= LEFT_STANDING:
                self._overflowed_s = now_s
