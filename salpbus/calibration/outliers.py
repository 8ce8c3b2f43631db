"""Takes out of the observed trips what cannot be true, or is not ordinary running."""

import datetime
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from salpbus.calibration.records.observations import Observations
from salpbus.calibration.records.timetable import FURTHEST_FROM_TIMETABLE_S
from salpbus.calibration.sample import ADDED, UNSCHEDULED, Frame, Sample
from scenarios.clock import format_clock
from scenarios.geometry import Floats

FASTEST_MPS = 30.0
ROUNDING_S = 60.0
# A section that takes three times as long as usual, and this much more, holds a layover or a
# mistyped time. At the ends of the line, where buses do lay over, less is enough.
LONGEST_EXCESS_S, TERMINUS_EXCESS_S = 600.0, 90.0
# A trip that has no time at this share of the stops it passes is an express.
EXPRESS_SHARE = 0.4
# Trips without ids are matched to the timetable only if this share of it was observed.
LEAST_COVERAGE = 0.7


def clean(frame: Frame, sample: Sample, found: Observations) -> Sample:
    usual_s = np.nanmedian(sample.sections_s, axis=0)
    usual_s = np.append(0, np.where(np.isnan(usual_s), np.diff(frame.offsets_s), usual_s).cumsum())
    sample = sample.take(np.arange(len(sample)))
    is_timed = np.isfinite(sample.times_s)
    usually_timed = is_timed.mean(axis=0) > 0.5
    keep = []
    for row, times_s in enumerate(sample.times_s):
        known = np.flatnonzero(is_timed[row])
        passed = slice(known[0], known[-1] + 1) if len(known) else slice(0)
        if (usually_timed & ~is_timed[row])[passed].sum() > EXPRESS_SHARE * len(times_s[passed]):
            found.drop("express trips, or trips with few times", _trip(frame, sample, row))
            continue
        keep.append(row)
        if wrong := _outside_longest_sound_part(times_s, frame.along_m, usual_s):
            at = f"at stop {frame.stop_ids[wrong[0]]} at {format_clock(times_s[wrong[0]])}"
            cause = "times that go back, are too fast, or hold a layover"
            found.drop(cause, f"{_trip(frame, sample, row)}, {at}", len(wrong))
            times_s[wrong] = math.nan
        if len(known) and usually_timed[known[-1] + 2 :].any():
            # Where a short turn ends everybody gets off, and beyond it zeros are no counts.
            sample.boardings[row, known[-1] :] = sample.alightings[row, known[-1] :] = math.nan
            sample.loads[row, known[-1] :] = math.nan
            cause = "ends of short or part-recorded trips (the rest is used)"
            found.drop(
                cause, f"{_trip(frame, sample, row)}, after stop {frame.stop_ids[known[-1]]}"
            )
    return _with_slots(frame, frame.timed(sample.take(keep)), found)


def _trip(frame: Frame, sample: Sample, row: int) -> str:
    start, day = max(sample.starts_s[row], 0), datetime.date.fromordinal(sample.days[row])
    return f"the trip of {format_clock(start)} on {day}, line {frame.line.id}"


def _outside_longest_sound_part(times_s: Floats, along_m: Floats, usual_s: Floats) -> list[int]:
    """The stops with a single wrong time and, at any other break, the shorter part of the trip."""

    def is_sound(a: int, b: int) -> bool:
        excess_s = TERMINUS_EXCESS_S if a == 0 or b == len(times_s) - 1 else LONGEST_EXCESS_S
        least_s = max((along_m[b] - along_m[a]) / FASTEST_MPS - ROUNDING_S, 0)
        return bool(least_s <= times_s[b] - times_s[a] <= 3 * (usual_s[b] - usual_s[a]) + excess_s)

    known = np.flatnonzero(np.isfinite(times_s)).tolist()
    parts = [known[:1]]
    for stop, following in zip(known[1:], [*known[2:], None], strict=False):
        last = parts[-1][-1]
        if is_sound(last, stop):
            parts[-1].append(stop)
        elif following is None or (is_sound(stop, following) and not is_sound(last, following)):
            parts.append([stop])
    longest = max(parts, key=len)
    return [stop for stop in known if stop not in longest]


def _with_slots(frame: Frame, sample: Sample, found: Observations) -> Sample:
    """Which scheduled trip each one is, as far as that can be trusted."""
    slots, scheduled_s = sample.slots.copy(), frame.scheduled_starts_s
    is_far = (slots >= 0) & (
        np.abs(sample.starts_s - scheduled_s[slots.clip(0)]) > FURTHEST_FROM_TIMETABLE_S
    )
    cause = "trip ids that are over 30 minutes off (the times are used)"
    found.drop_rows(cause, np.flatnonzero(is_far), lambda row: _trip(frame, sample, row))
    slots[is_far] = UNSCHEDULED
    for day in np.unique(sample.days[slots != ADDED]):
        rows = np.flatnonzero((sample.days == day) & (slots != ADDED))
        starts_s = sample.starts_s[rows]
        due = ((scheduled_s >= starts_s.min()) & (scheduled_s <= starts_s.max())).sum()
        if (sample.slots[rows] < 0).all() and len(rows) >= LEAST_COVERAGE * max(due, 5):
            costs_s = np.minimum(np.abs(starts_s[:, None] - scheduled_s), FURTHEST_FROM_TIMETABLE_S)
            own, theirs = linear_sum_assignment(costs_s**2)
            is_near = costs_s[own, theirs] < FURTHEST_FROM_TIMETABLE_S
            slots[rows[own[is_near]]] = theirs[is_near]
    return replace(sample, slots=slots)
