"""Sets simulated trips beside observed ones that the fit did not see."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from salpbus.calibration.sample import Frame, Sample
from scenarios.clock import format_clock
from scenarios.geometry import Floats

PERIOD_S = 7200
# FHWA's Traffic Analysis Toolbox, volume III (2004), gives the first three and the last.
TIME_SHARE, TIME_S, PASSING_SHARE = 0.15, 60.0, 0.85
SPREAD_SHARE = 0.25
MAX_GEH = 5.0
LEAST_TRIPS = 5
# Each observed trip is set beside this many trips of each run, the nearest in time.
NEIGHBOURS = 3
LONGEST_HEADWAY_S = 2400.0

Json = dict[str, Any]


def check_line(frame: Frame, seen: Sample, unseen: Sample, runs: Sequence[Sample]) -> Json:
    """The figures of one line. Each pair is observed, then simulated; None where there are none."""
    spans = frame.spans(Sample.joined([seen, unseen]))
    twins = Sample.joined([run.take(_nearest(unseen, run).T.ravel()) for run in runs])
    copies = len(twins) // len(unseen)

    def both(observed: Floats, simulated: Floats) -> tuple[Floats, Floats]:
        """The simulated values count only where their observed twin has one."""
        return observed, simulated + 0 * np.concatenate([observed] * copies)

    def means(observed: Floats, simulated: Floats) -> list[Floats]:
        return [np.nanmean(each, axis=0) for each in both(observed, simulated)]

    first, last = spans[0] if spans else (0, 0)
    periods = unseen.starts_s // PERIOD_S
    cases = [
        {"period": format_clock(period * PERIOD_S, brief=True), "part": part, "seconds": pair}
        for part, span in enumerate(spans)
        for period in np.unique(periods)
        for pair in [
            means(np.where(periods == period, unseen.span_s(span), math.nan), twins.span_s(span))
        ]
        if np.isfinite(pair).all()
    ]
    trips_s = both(unseen.span_s((first, last)), twins.span_s((first, last)))
    whole = int(np.isfinite(trips_s[0]).sum())
    hours = np.unique(unseen.starts_s // 3600)
    by_hour = [
        means(np.where(unseen.starts_s // 3600 == h, trips_s[0], math.nan), trips_s[1])
        for h in hours
    ]
    variation, pairs = _headway_variation(seen, unseen, runs)
    near_end = slice(last - max(round(0.1 * (last - first)), 1), last + 1)
    since_first = [s.times_s - s.times_s[:, [first]] for s in (unseen, twins)]
    counted = np.isfinite(unseen.boardings).sum(axis=0)
    figures: Json = plain_numbers(
        {
            "line": frame.line.id,
            "along_km": frame.along_m / 1000,
            "whole_trips": whole,
            "headway_pairs": pairs[last],
            "travel_times": cases,
            "trip_time_sd_s": [
                np.nanstd(s, ddof=1) if whole >= LEAST_TRIPS else math.nan for s in trips_s
            ],
            "end_headway_cv": np.nanmean(variation[:, near_end], axis=1),
            "boardings": [mean * counted for mean in means(unseen.boardings, twins.boardings)],
            "time_along_s": means(*since_first),
            "hours": hours,
            "trip_time_by_hour_s": np.array(by_hour).T,
            "headway_cv": variation,
            "loads": means(unseen.loads, twins.loads),
        }
    )
    return figures


def criteria(lines: Sequence[Json], *, times_only: bool = False) -> list[Json]:
    """`passed` is None where the observations cannot tell."""
    pairs_s = [case["seconds"] for line in lines for case in line["travel_times"]]
    fits = [abs(ours - theirs) <= max(TIME_SHARE * theirs, TIME_S) for theirs, ours in pairs_s]
    found = [_share("travel_time", fits)]
    if times_only:
        return found
    for key in ("trip_time_sd_s", "end_headway_cv"):
        found += [_ratio(key, line["line"], *line[key]) for line in lines]
    counts = [pair for line in lines for pair in zip(*line["boardings"], strict=True)]
    gehs = [math.sqrt(2 * (a - b) ** 2 / ((a + b) or 1)) for a, b in counts if None not in (a, b)]
    return [*found, _share("boardings_geh", [geh < MAX_GEH for geh in gehs])]


def plain_numbers(value: Any) -> Any:
    """For JSON: arrays as lists, few decimals, and None for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain_numbers(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain_numbers(each) for each in value]
    if isinstance(value, float):
        return round(value, 3) if math.isfinite(value) else None
    return value


def _share(key: str, fits: Sequence[bool]) -> Json:
    share = sum(fits) / len(fits) if fits else None
    passed = None if share is None else share > PASSING_SHARE
    return {
        "criterion": key,
        "met": sum(fits),
        "cases": len(fits),
        "share": share,
        "passed": passed,
    }


def _ratio(key: str, line: str, observed: float | None, simulated: float | None) -> Json:
    error = simulated / observed - 1 if observed and simulated is not None else None
    passed = None if error is None else abs(error) <= SPREAD_SHARE
    figures = {"observed": observed, "simulated": simulated, "error": error}
    return {"criterion": key, "line": line, **figures, "passed": passed}


def _nearest(observed: Sample, run: Sample) -> np.typing.NDArray[np.intp]:
    return np.argsort(np.abs(observed.starts_s[:, None] - run.starts_s), axis=1)[:, :NEIGHBOURS]


def _headway_variation(
    seen: Sample, unseen: Sample, runs: Sequence[Sample]
) -> tuple[Floats, Floats]:
    """The coefficient of variation at each stop, observed and simulated, and the pairs behind it.

    A headway is signed, and taken only between trips that follow each other in the timetable, of
    which at least one is unseen. The fit uses no headways.
    """
    observed = Sample.joined([seen, unseen])
    rows = {key: row for row, key in enumerate(zip(observed.days, observed.slots, strict=True))}
    pairs = [
        (slot, row, rows[day, slot + 1])
        for (day, slot), row in rows.items()
        if slot >= 0 and (day, slot + 1) in rows and max(row, rows[day, slot + 1]) >= len(seen)
    ]
    stops = observed.times_s.shape[1]
    theirs = np.array([observed.times_s[b] - observed.times_s[a] for _, a, b in pairs]).reshape(
        -1, stops
    )
    theirs[np.abs(theirs) > LONGEST_HEADWAY_S] = math.nan
    ours = []
    for run in runs:
        by_slot = dict(zip(run.slots, run.times_s, strict=True))
        for (slot, _, _), known in zip(pairs, theirs, strict=True):
            if slot in by_slot and slot + 1 in by_slot:
                ours.append(by_slot[slot + 1] - by_slot[slot] + 0 * known)
    counts = np.isfinite(theirs).sum(axis=0)
    tables = theirs, np.array(ours).reshape(-1, stops)
    variation = np.array([np.nanstd(t, axis=0, ddof=1) / np.nanmean(t, axis=0) for t in tables])
    return np.where(counts >= LEAST_TRIPS, variation, math.nan), counts
