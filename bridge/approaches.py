"""How soon buses will be at a signal, from where they are now."""

from collections.abc import Iterator
from dataclasses import dataclass

from bridge.dwell import DwellRule
from bridge.tracker import LiveBus, Tracker

# Rough figures for a bus further off: good enough to tell one cycle from the next.
_FASTEST_MPS = 15.0
_USUAL_MPS = 10.0
_STOP_S = 20.0
_SIGNAL_S = 25.0
_LONGEST_CYCLE_S = 600.0


@dataclass
class Approaches:
    """The buses on their way to one signal. Whoever steps the signal keeps now_s current."""

    signal_id: str
    tracker: Tracker
    dwell: DwellRule
    now_s: float = 0.0

    def could_arrive(self, by_s: float) -> bool:
        return any(soonest_s <= by_s for soonest_s, _ in self._arrivals_s())

    def is_expected(self, by_s: float) -> bool:
        return any(usual_s <= by_s for _, usual_s in self._arrivals_s())

    def call_of(self, bus: LiveBus) -> tuple[int, float] | None:
        """The link that the bus needs and when, if no stop or other signal comes first."""
        _, stretch = next(bus.ahead(), (0, None))
        if not stretch or not stretch.crossing or stretch.crossing.signal_id != self.signal_id:
            return None
        self.tracker.locate(bus)
        cruise_mps = max(bus.speed_mps, _USUAL_MPS)
        start_s = (cruise_mps - bus.speed_mps) ** 2 / (
            2 * bus.trip.type.acceleration_mps2 * cruise_mps
        )
        driving_s = max(stretch.end_m - bus.position_m, 0.0) / cruise_mps + start_s
        return stretch.crossing.link_index, self._ready_s(bus) + driving_s

    def _arrivals_s(self) -> Iterator[tuple[float, float]]:
        """For each bus that has the signal ahead: the soonest time, and the likely one."""
        due = self.tracker.due(self.now_s, _LONGEST_CYCLE_S)
        for bus in [*self.tracker.running.values(), *due]:
            if self.signal_id not in bus.route.signal_ids:
                continue
            halts_s = 0.0
            self.tracker.locate(bus)
            for _, stretch in bus.ahead():
                if stretch.crossing and stretch.crossing.signal_id == self.signal_id:
                    ready_s, away_m = self._ready_s(bus), stretch.end_m - bus.position_m
                    yield ready_s + away_m / _FASTEST_MPS, ready_s + halts_s + away_m / _USUAL_MPS
                    break
                halts_s += _SIGNAL_S if stretch.crossing else _STOP_S

    def _ready_s(self, bus: LiveBus) -> float:
        if bus.trip.id not in self.tracker.running:
            return max(self.now_s, bus.trip.scheduled_depart_s)
        return (
            self.now_s if bus.halted_since_s is None else max(self.now_s, self.dwell.ready_s(bus))
        )
