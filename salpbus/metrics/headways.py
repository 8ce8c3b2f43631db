"""How regularly the buses came: headways at each stop, against those of the timetable."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from sumo_net.inventory import BusTrip, Call
from sumo_net.outputs import Visit


@dataclass(frozen=True)
class Served:
    """A planned call that a bus made. index is its place among the trip's calls."""

    trip: BusTrip
    index: int
    visit: Visit

    @property
    def call(self) -> Call:
        return self.trip.calls[self.index]


@dataclass(frozen=True)
class StopHeadways:
    """The gaps between a line's buses at a stop. A stop passed twice has one for each lap."""

    line: str
    stop_id: str
    lap: int
    boardings: int
    actual_s: tuple[float, ...]
    scheduled_s: tuple[float, ...]

    @property
    def excess_wait_s(self) -> float:
        return _mean_wait_s(self.actual_s) - _mean_wait_s(self.scheduled_s)

    @property
    def deviations(self) -> list[float]:
        """Eq 21 for each headway. Buses scheduled together have no ratio."""
        pairs = zip(self.actual_s, self.scheduled_s, strict=True)
        return [abs(actual - scheduled) / scheduled for actual, scheduled in pairs if scheduled]


def served_calls(trip: BusTrip, visits: Iterable[Visit]) -> list[Served]:
    """Pair a bus's halts with its planned calls, of which it may have skipped some."""
    stop_ids = [call.stop_id for call in trip.calls]
    served = []
    index = -1
    for visit in visits:
        if visit.stop_id in stop_ids[index + 1 :]:
            index = stop_ids.index(visit.stop_id, index + 1)
            served.append(Served(trip, index, visit))
    return served


def stop_headways(served: Mapping[str, Sequence[Served]]) -> list[StopHeadways]:
    """The headways of each line at each stop where two or more of its buses called."""
    groups: dict[tuple[str, str, int], list[Served]] = {}
    for calls in served.values():
        laps: Counter[str] = Counter()
        for call in calls:
            stop_id = call.visit.stop_id
            groups.setdefault((call.trip.line, stop_id, laps[stop_id]), []).append(call)
            laps[stop_id] += 1
    headways = (
        StopHeadways(
            *key,
            boardings=sum(call.visit.boardings for call in calls),
            actual_s=_gaps(call.visit.arrived_s for call in calls),
            scheduled_s=_gaps(_scheduled_s(calls)),
        )
        for key, calls in groups.items()
    )
    return [stop for stop in headways if any(stop.scheduled_s)]


def excess_wait_s(headways: Sequence[StopHeadways]) -> float | None:
    if not headways:
        return None
    weights = [stop.boardings for stop in headways]
    return fmean([stop.excess_wait_s for stop in headways], weights if any(weights) else None)


def ahdr(headways: Iterable[StopHeadways]) -> float | None:
    deviations = [deviation for stop in headways for deviation in stop.deviations]
    return fmean(deviations) if deviations else None


def _scheduled_s(calls: Sequence[Served]) -> list[float]:
    """Without a timetable at the stop, buses should keep the gaps with which they set off."""
    times_s = [call.call.scheduled_s for call in calls if call.call.scheduled_s is not None]
    if len(times_s) == len(calls):
        return times_s
    return [call.trip.scheduled_depart_s for call in calls]


def _gaps(times_s: Iterable[float]) -> tuple[float, ...]:
    """Gaps in order of time, so that overtaking gives no negative headway."""
    return tuple(later - earlier for earlier, later in pairwise(sorted(times_s)))


def _mean_wait_s(headways_s: Sequence[float]) -> float:
    """The mean wait of people who come at random."""
    total_s = sum(headways_s)
    return sum(headway**2 for headway in headways_s) / (2 * total_s) if total_s else 0.0
