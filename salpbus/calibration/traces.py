"""A bus trip as it was observed or simulated, laid along its line's main pattern."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from scenarios.geometry import Floats
from scenarios.model import Line, Trip


@dataclass
class ObservedTrip:
    """Each array has one value for each stop, NaN where nothing is known."""

    line: Line
    day: datetime.date
    scheduled: Trip | None
    arrivals_s: Floats
    departures_s: Floats
    dwells_s: Floats
    boardings: Floats
    alightings: Floats

    @classmethod
    def blank(cls, line: Line, day: datetime.date, scheduled: Trip | None) -> Self:
        unknown = (np.full(len(line.patterns[0].stop_ids), math.nan) for _ in range(5))
        return cls(line, day, scheduled, *unknown)

    @property
    def loads(self) -> Floats:
        """On leaving each stop; unknown from the first stop without counts on."""
        return np.maximum(np.cumsum(self.boardings - self.alightings), 0)


@dataclass
class Observations:
    """What was read. dropped counts what could not be used, by reason."""

    kind: str
    records: int = 0
    traces: list[ObservedTrip] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)


def align(stop_ids: Sequence[str], onto: Sequence[str]) -> list[tuple[int, int]]:
    """The most pairs of equal stops that keep both orders, as indices into the two."""
    places: dict[str, list[int]] = {}
    for index, stop_id in enumerate(onto):
        places.setdefault(stop_id, []).append(index)
    # best[n] is the chain of n pairs that ends earliest on `onto`.
    best: list[list[tuple[int, int]]] = [[]]
    for index, stop_id in enumerate(stop_ids):
        for place in reversed(places.get(stop_id, ())):
            length = max(n for n, chain in enumerate(best) if not chain or chain[-1][1] < place)
            if length + 1 == len(best) or best[length + 1][-1][1] > place:
                best[length + 1 : length + 2] = [[*best[length], (index, place)]]
    return best[-1]


def of_timetable(line: Line, day: datetime.date, trip: Trip) -> ObservedTrip:
    trace = ObservedTrip.blank(line, day, trip)
    for call, stop in align(trip.pattern.stop_ids, line.patterns[0].stop_ids):
        trace.arrivals_s[stop] = trip.arrivals_s[call]
        trace.departures_s[stop] = trip.departures_s[call]
    return trace
