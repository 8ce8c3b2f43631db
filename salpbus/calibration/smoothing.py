"""Means by time of day from few trips: each hour borrows from the hours beside it."""

import numpy as np

from scenarios.geometry import Floats

HOUR_S = 3600.0
WIDTH_S = 2400.0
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


def surprises(times_s: Floats, values: Floats) -> Floats:
    """How far each known value is from what the others lead one to expect at its time.

    They are scaled so that their spread is that of single trips, however few the others are.
    """
    known = np.isfinite(values)
    result = np.full(len(values), np.nan)
    if known.sum() < 3:
        return result
    # In blocks, so that memory does not grow with the square of the trips.
    own_s, own, scaled = times_s[known], values[known], []
    for rows in np.array_split(np.arange(len(own)), len(own) // 500 + 1):
        near = weights(own_s[rows], own_s)
        near[np.arange(len(rows)), rows] = 0
        near /= near.sum(axis=1, keepdims=True)
        scaled.append((own[rows] - near @ own) / np.sqrt(1 + (near**2).sum(axis=1)))
    result[known] = np.concatenate(scaled)
    return result


def hours_covered(times_s: Floats) -> Floats:
    """The start of each hour from the first of these times to the last."""
    return np.arange(max(times_s.min() // HOUR_S, 0), max(times_s.max() // HOUR_S, 0) + 1) * HOUR_S
