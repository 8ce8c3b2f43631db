"""A trip's calls from stop_times.txt, with the blank times estimated."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.cells import Row
from scenarios.clock import DAY_S, format_clock
from scenarios.errors import InputError
from scenarios.gtfs.feed import Feed
from scenarios.model import Pattern, Trip

MAX_STOP_TIMES = 2_000_000
# For the ends of a trip that has too few times to show its own speed.
USUAL_MPS = 20 / 3.6


@dataclass(slots=True)
class Call:
    """Times are NaN where the feed leaves them blank."""

    sequence: float
    stop_id: str
    arrival_s: float
    departure_s: float
    row: Row
    picks_up: bool
    drops_off: bool
    # None where the feed does not say.
    is_timepoint: bool | None


def read_calls(feed: Feed, trip_ids: Collection[str]) -> dict[str, list[Call]]:
    """Each trip's calls in order. Two in a row at one stop are one."""
    calls: dict[str, list[Call]] = defaultdict(list)
    rows = feed.rows("stop_times", ("trip_id", "stop_id", "stop_sequence"), ("trip_id", trip_ids))
    for count, row in enumerate(rows):
        if count == MAX_STOP_TIMES:
            raise row.fault(f"these routes have more than the limit of {MAX_STOP_TIMES:,} calls")
        # On-demand services name a zone in place of a stop.
        if row.has("location_id") or row.has("location_group_id"):
            continue
        times_s = [row.clock(name) for name in ("arrival_time", "departure_time") if row.has(name)]
        arrival_s, departure_s = (times_s[0], times_s[-1]) if times_s else (math.nan, math.nan)
        place = row.number("stop_sequence", 0), row.text("stop_id")
        # Types 2 and 3 are served on request.
        picks_up, drops_off = (row.whole(n, 0, 3, 0) != 1 for n in ("pickup_type", "drop_off_type"))
        is_timepoint = bool(row.whole("timepoint", 0, 1)) if row.has("timepoint") else None
        call = Call(*place, arrival_s, departure_s, row, picks_up, drops_off, is_timepoint)
        calls[row.text("trip_id")].append(call)
    return {trip_id: _in_order(each) for trip_id, each in calls.items()}


def _in_order(calls: list[Call]) -> list[Call]:
    ordered: list[Call] = []
    for call in sorted(calls, key=lambda call: call.sequence):
        if not ordered or call.stop_id != ordered[-1].stop_id:
            if ordered and call.sequence == ordered[-1].sequence:
                raise call.row.fault(f"the trip has stop_sequence {call.sequence:g} twice")
            ordered.append(call)
        else:
            _merge(ordered[-1], call)
    return ordered


def _merge(first: Call, second: Call) -> None:
    first.picks_up |= second.picks_up
    first.drops_off |= second.drops_off
    first.is_timepoint = first.is_timepoint or second.is_timepoint
    if not math.isnan(second.departure_s):
        first.departure_s = second.departure_s
        if math.isnan(first.arrival_s):
            first.arrival_s = second.arrival_s


def make_trip(trip_id: str, pattern: Pattern, calls: Sequence[Call]) -> Trip:
    """Where a trip marks some calls as timepoints, those that it leaves unmarked are none."""
    unmarked = not any(call.is_timepoint for call in calls)
    are_exact = (
        not math.isnan(call.arrival_s)
        and (unmarked if call.is_timepoint is None else call.is_timepoint)
        for call in calls
    )
    return Trip(
        trip_id,
        pattern,
        *_complete_times(calls, pattern.stop_along_m),
        no_pickup=_lacking(call.picks_up for call in calls),
        no_drop_off=_lacking(call.drops_off for call in calls),
        approximate=_lacking(are_exact),
    )


def _lacking(flags: Iterable[bool]) -> frozenset[int]:
    return frozenset(index for index, flag in enumerate(flags) if not flag)


def _complete_times(
    calls: Sequence[Call], along_m: Sequence[float]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Arrivals and departures. Blanks go by distance, and beyond the last time by mean speed."""
    times_s = np.array([(call.arrival_s, call.departure_s) for call in calls], dtype=float).ravel()
    known = np.flatnonzero(~np.isnan(times_s)).tolist()
    if not known:
        raise calls[0].row.fault("the trip has no time at any stop")
    for before, after in itertools.pairwise(known):
        # A spreadsheet turns 24:10 into 00:10.
        if times_s[after] < times_s[before] - DAY_S / 2:
            times_s[after:] += DAY_S
        if times_s[after] < times_s[before]:
            raise _backwards(calls[after // 2], times_s[before], times_s[after])
    # The small slope keeps the two times of one stop apart.
    at_m = np.repeat(along_m, 2) + 1e-6 * np.arange(len(times_s))
    first, last = known[0], known[-1]
    span_m, span_s = at_m[last] - at_m[first], times_s[last] - times_s[first]
    pace_spm = span_s / span_m if span_s > 0 and span_m > 500 else 1 / USUAL_MPS
    beyond_m = at_m - np.clip(at_m, at_m[first], at_m[last])
    times_s = np.interp(at_m, at_m[known], times_s[known]) + beyond_m * pace_spm
    times_s = np.maximum(times_s, 0).round()
    return tuple(times_s[0::2].tolist()), tuple(times_s[1::2].tolist())


def _backwards(call: Call, before_s: float, after_s: float) -> InputError:
    return call.row.fault(
        f"the trip goes back in time, from {format_clock(before_s)} to {format_clock(after_s)}"
    )
