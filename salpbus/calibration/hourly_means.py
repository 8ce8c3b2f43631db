"""Means by time of day from few trips: each hour borrows from the hours beside it."""

from collections.abc import Sequence

import numpy as np

from scenarios.geometry import Floats

HOUR_S = 3600.0
WIDTH_S = 2400.0
WIDTHS_S = (WIDTH_S, 3600.0, 5400.0, 10_800.0)
# The whole day's mean counts as this many trips, so that it fills in where there are none.
DAY_WEIGHT = 0.1


def weights(at_s: Floats, times_s: Floats, width_s: float = WIDTH_S) -> Floats:
    """One row for each of at_s, and one column for each trip."""
    closeness = np.exp(-0.5 * ((at_s[:, None] - times_s) / width_s) ** 2)
    return closeness + DAY_WEIGHT / max(len(times_s), 1)


def smooth(at_s: Floats, times_s: Floats, values: Floats, width_s: float = WIDTH_S) -> Floats:
    """The mean of the known values around each of at_s; NaN if none is known."""
    known = np.isfinite(values)
    near = weights(at_s, times_s[known], width_s)
    means: Floats = near @ values[known] / near.sum(axis=1)
    return means


def surprises(times_s: Floats, values: Floats, width_s: float = WIDTH_S) -> Floats:
    """How far each known value is from what the others lead one to expect at its time.

    They are scaled so that their spread is that of single trips, however few the others are.
    """
    errors, inflation = _left_out(times_s, values, width_s)
    return errors / inflation


def best_width_s(times_s: Floats, columns: Sequence[Floats]) -> float:
    """The width with which the other trips foretell each one best. Few trips want a wide one."""
    errors = [
        sum(np.nansum(_left_out(times_s, values, width_s)[0] ** 2) for values in columns)
        for width_s in WIDTHS_S
    ]
    # A narrow width must earn its place, since it also follows the luck of SUMO's runs.
    return max(w for w, error in zip(WIDTHS_S, errors, strict=True) if error <= 1.1 * min(errors))


def _left_out(times_s: Floats, values: Floats, width_s: float) -> tuple[Floats, Floats]:
    """Each value less the mean of the others, and how much that mean's own error adds."""
    known = np.flatnonzero(np.isfinite(values))
    errors, inflation = np.full((2, len(values)), np.nan)
    # In blocks, so that memory does not grow with the square of the trips.
    blocks = np.array_split(np.arange(len(known)), len(known) // 500 + 1) if len(known) > 2 else []
    for block in blocks:
        near = weights(times_s[known[block]], times_s[known], width_s)
        near[np.arange(len(block)), block] = 0
        near /= near.sum(axis=1, keepdims=True)
        errors[known[block]] = values[known[block]] - near @ values[known]
        inflation[known[block]] = np.sqrt(1 + (near**2).sum(axis=1))
    return errors, inflation


def hours_covered(times_s: Floats) -> Floats:
    """The start of each hour from the first of these times to the last."""
    return np.arange(max(times_s.min() // HOUR_S, 0), max(times_s.max() // HOUR_S, 0) + 1) * HOUR_S
