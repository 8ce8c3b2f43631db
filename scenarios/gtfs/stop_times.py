"""A trip's calls from stop_times.txt, with the blank times estimated."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.cells import Row
from scenarios.clock import DAY_S, format_clock
from scenarios.errors import InputError
from scenarios.gtfs.feed import Feed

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
        call = Call(
            row.number("stop_sequence", 0), row.text("stop_id"), arrival_s, departure_s, row
        )
        calls[row.text("trip_id")].append(call)
    return {trip_id: _in_order(each) for trip_id, each in calls.items()}


def _in_order(calls: list[Call]) -> list[Call]:
    ordered: list[Call] = []
    for call in sorted(calls, key=lambda call: call.sequence):
        if not ordered or call.stop_id != ordered[-1].stop_id:
            if ordered and call.sequence == ordered[-1].sequence:
                raise call.row.fault(f"the trip has stop_sequence {call.sequence:g} twice")
            ordered.append(call)
        elif not math.isnan(call.departure_s):
            ordered[-1].departure_s = call.departure_s
            if math.isnan(ordered[-1].arrival_s):
                ordered[-1].arrival_s = call.arrival_s
    return ordered


def complete_times(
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
