"""One line's trips as tables: a row for each trip, a column for each stop of its main pattern."""

import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from salpbus.calibration.traces import ObservedTrip, of_timetable
from scenarios.geometry import Floats
from scenarios.model import Line, Scenario

# The slot of a trip whose place in the timetable is not known, and of one that has none.
UNSCHEDULED, ADDED = -1, -2
QUARTERS = 4


@contextmanager
def allowing_blanks() -> Iterator[None]:
    """A mean of nothing is NaN here by design, and numpy need not warn of it."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


@dataclass(frozen=True)
class Sample:
    """times_s are departures, or arrivals where the observations have those in their place.

    slots number the trips in the line's timetable, and starts_s is when each left, or would have
    left, the first stop.
    """

    days: NDArray[np.int64]
    slots: NDArray[np.int64]
    starts_s: Floats
    times_s: Floats
    dwells_s: Floats
    boardings: Floats
    alightings: Floats
    loads: Floats

    def __len__(self) -> int:
        return len(self.starts_s)

    def take(self, rows: Any) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    @classmethod
    def joined(cls, samples: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(s, f.name) for s in samples]) for f in fields(cls)))

    @property
    def sections_s(self) -> Floats:
        """From each stop to the next, with the signals and one dwell."""
        return np.diff(self.times_s, axis=1)

    def span_s(self, span: tuple[int, int]) -> Floats:
        return self.times_s[:, span[1]] - self.times_s[:, span[0]]


class Frame:
    """How one line is measured, so that observed and simulated trips are measured alike."""

    def __init__(self, line: Line, scenario: Scenario, observed: Sequence[ObservedTrip]) -> None:
        self.line = line
        self.stop_ids = line.patterns[0].stop_ids
        self.along_m = np.array(line.patterns[0].stop_along_m)
        trips = [trip for trip in scenario.trips if trip.pattern.line_id == line.id]
        self._slots = {trip.id: slot for slot, trip in enumerate(trips)}
        self.timetable_s = np.array(
            [
                of_timetable(line, scenario.date, t).along(line.patterns[0]).departures_s
                for t in trips
            ]
        )
        # The timetable's usual time from the first stop to each.
        self.offsets_s = np.append(0, np.nanmedian(np.diff(self.timetable_s), axis=0).cumsum())
        self.scheduled_starts_s = self._starts_s(self.timetable_s)
        observed = [trace.along(line.patterns[0]) for trace in observed]
        departures = np.isfinite([trace.departures_s for trace in observed]).sum(axis=0)
        arrivals = np.isfinite([trace.arrivals_s for trace in observed]).sum(axis=0)
        self._uses_arrival = np.full(len(self.stop_ids), arrivals.sum() > 1.5 * departures.sum())
        self._uses_arrival[0] &= departures[0] == 0
        # A departure from the last stop is mostly that of the next trip.
        self._uses_arrival[-1] |= arrivals[-1] >= departures[-1] / 2

    def sample(self, traces: Sequence[ObservedTrip]) -> Sample:
        """In order of departure. A trace with neither times nor a scheduled trip is left out."""
        traces = [trace.along(self.line.patterns[0]) for trace in traces]

        def table(name: str) -> Floats:
            return np.array([getattr(t, name) for t in traces]).reshape(-1, len(self.stop_ids))

        times_s = np.where(self._uses_arrival, table("arrivals_s"), table("departures_s"))
        slots = np.array([self._slot(trace) for trace in traces], dtype=int)
        # A halt may hold queueing as well as dwell, so it is used only beside counts.
        halts_s = table("departures_s") - table("arrivals_s") + 0 * table("boardings")
        dwells_s = np.where(np.isnan(table("dwells_s")), halts_s, table("dwells_s"))
        days = np.array([trace.day.toordinal() for trace in traces], dtype=int)
        counts = table("boardings"), table("alightings"), table("loads")
        return self.timed(Sample(days, slots, np.zeros(len(traces)), times_s, dwells_s, *counts))

    def timed(self, sample: Sample) -> Sample:
        """The sample with its starts worked out from its times, and in their order."""
        starts_s = self._starts_s(sample.times_s)
        scheduled_s = np.where(
            sample.slots < 0, math.nan, self.scheduled_starts_s[sample.slots.clip(0)]
        )
        starts_s = np.where(np.isnan(starts_s), scheduled_s, starts_s)
        order = np.lexsort((starts_s, sample.days))
        return replace(sample, starts_s=starts_s).take(order[np.isfinite(starts_s[order])])

    def spans(self, sample: Sample) -> list[tuple[int, int]]:
        """The whole line and its quarters, between stops at which most trips have a time."""
        timed = np.isfinite(sample.times_s).sum(axis=0)
        usable = np.flatnonzero((timed >= 0.6 * timed.max()) & (timed > 0))
        if len(usable) < 2:
            return []
        marks_m = np.linspace(self.along_m[usable[0]], self.along_m[usable[-1]], QUARTERS + 1)
        ends = sorted({int(usable[np.abs(self.along_m[usable] - m).argmin()]) for m in marks_m})
        return list(dict.fromkeys([(ends[0], ends[-1]), *itertools.pairwise(ends)]))

    def _slot(self, trace: ObservedTrip) -> int:
        if trace.scheduled:
            return self._slots[trace.scheduled.id]
        return ADDED if trace.is_added else UNSCHEDULED

    def _starts_s(self, times_s: Floats) -> Floats:
        first = np.isfinite(times_s).argmax(axis=1)
        starts_s: Floats = times_s[np.arange(len(times_s)), first] - self.offsets_s[first]
        return starts_s
