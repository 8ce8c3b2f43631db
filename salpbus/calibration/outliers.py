"""Takes out of the observed trips what cannot be true, or is not ordinary running."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from salpbus.calibration.sample import UNSCHEDULED, Frame, Sample
from scenarios.geometry import Floats

FASTEST_MPS = 30.0
ROUNDING_S = 60.0
# A section that takes three times as long as usual, and this much more, holds a layover or a
# mistyped time. At the ends of the line, where buses do lay over, less is enough.
LONGEST_EXCESS_S, TERMINUS_EXCESS_S = 600.0, 90.0
# A trip that has no time at this share of the stops it passes is an express.
EXPRESS_SHARE = 0.4
# A trip this far from its timetable has the wrong id, or the wrong hour.
FURTHEST_FROM_TIMETABLE_S = 1800.0
# Trips without ids are matched to the timetable only if this share of it was observed.
LEAST_COVERAGE = 0.7


def clean(frame: Frame, sample: Sample, dropped: Counter[str]) -> Sample:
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
            dropped["express trips, or trips with few times"] += 1
            continue
        keep.append(row)
        _keep_longest_sound_part(times_s, frame.along_m, usual_s, dropped)
        if len(known) and usually_timed[known[-1] + 2 :].any():
            # Where a short turn ends everybody gets off, and beyond it zeros are no counts.
            sample.boardings[row, known[-1] :] = sample.alightings[row, known[-1] :] = math.nan
            sample.loads[row, known[-1] :] = math.nan
            dropped["ends of short or part-recorded trips (the rest is used)"] += 1
    return _with_slots(frame, frame.timed(sample.take(keep)), dropped)


def _keep_longest_sound_part(
    times_s: Floats, along_m: Floats, usual_s: Floats, dropped: Counter[str]
) -> None:
    """A single wrong time is blanked. At any other break the shorter part of the trip goes."""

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
    wrong = [stop for stop in known if stop not in longest]
    dropped["times that go back, are too fast, or hold a layover"] += len(wrong)
    times_s[wrong] = math.nan


def _with_slots(frame: Frame, sample: Sample, dropped: Counter[str]) -> Sample:
    """Which scheduled trip each one is, as far as that can be trusted."""
    slots, scheduled_s = sample.slots.copy(), frame.scheduled_starts_s
    is_far = (slots >= 0) & (
        np.abs(sample.starts_s - scheduled_s[slots]) > FURTHEST_FROM_TIMETABLE_S
    )
    dropped["trip ids that are over 30 minutes off (the times are used)"] += int(is_far.sum())
    slots[is_far] = UNSCHEDULED
    for day in np.unique(sample.days):
        rows = np.flatnonzero(sample.days == day)
        starts_s = sample.starts_s[rows]
        due = ((scheduled_s >= starts_s.min()) & (scheduled_s <= starts_s.max())).sum()
        if (sample.slots[rows] < 0).all() and len(rows) >= LEAST_COVERAGE * max(due, 5):
            costs_s = np.minimum(np.abs(starts_s[:, None] - scheduled_s), FURTHEST_FROM_TIMETABLE_S)
            own, theirs = linear_sum_assignment(costs_s**2)
            is_near = costs_s[own, theirs] < FURTHEST_FROM_TIMETABLE_S
            slots[rows[own[is_near]]] = theirs[is_near]
    return replace(sample, slots=slots)
