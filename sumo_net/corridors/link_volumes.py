"""How many cars each link carries over the day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from scenarios.geometry import Floats
from scenarios.model import Scenario
from sumo_net.corridors.junctions import Junction, Movement, Turn
from sumo_net.corridors.roads import Link
from sumo_net.traffic.volumes import Volumes


class LinkVolumes(Volumes):
    def __init__(self, scenario: Scenario, junctions: Sequence[Junction]) -> None:
        super().__init__(scenario)
        self._signal_ids = {j.place: j.signal_id for j in junctions if j.signal_id is not None}
        onward: dict[Link, list[Movement]] = defaultdict(list)
        for movement in (m for junction in junctions for m in junction.movements if m.car_share):
            onward[movement.source].append(movement)
        self.onward: Mapping[Link, Sequence[Movement]] = dict(onward)

    def on(self, link: Link) -> Floats:
        """A road carries the volume of the signal that it leads to, failing that comes from."""
        ahead, seen = link, set()
        while ahead.end not in self._signal_ids and ahead in self.onward and ahead not in seen:
            seen.add(ahead)
            ahead = self.onward[ahead][0].target
        place = ahead.end if ahead.end in self._signal_ids else link.start
        signal_id = None if place is None else self._signal_ids.get(place)
        return self.at(signal_id)[:, int(link.is_cross_street)]

    def by_phase(self, junction: Junction) -> tuple[Floats, Floats]:
        """For each period and green: all the cars that it serves, and those on its busiest lane."""
        cars, lane_cars = np.zeros((2, len(self.starts_s), 4))
        shares: dict[tuple[Link, int, bool], float] = defaultdict(float)
        for movement in junction.movements:
            shares[movement.source, movement.phase, movement.keeps_left] += movement.car_share
            if movement.turn == Turn.RIGHT:
                right_turns = self.on(movement.source) * movement.car_share
                lane_cars[:, movement.phase] = np.maximum(lane_cars[:, movement.phase], right_turns)
        for (link, phase, keeps_left), share in shares.items():
            per_h = self.on(link) * share
            lanes = 1 if keeps_left else link.edges[-1].mixed_lanes
            cars[:, phase] += per_h
            lane_cars[:, phase] = np.maximum(lane_cars[:, phase], per_h / lanes)
        return cars, lane_cars
