"""What can be read straight from the observations: dwell, dispatch, capacity and demand."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from salpbus.calibration.hourly_means import HOUR_S, hours_covered, smooth, surprises
from salpbus.calibration.sample import Frame, Sample
from scenarios.clock import format_clock
from scenarios.geometry import Floats
from scenarios.model import Demand, Scenario
from scenarios.settings import Dispatch, Dwell, Settings

Samples = Mapping[Frame, Sample]
LEAST_VISITS, LEAST_TRIPS = 30, 5
# People do not come for longer than this before a bus, however long the gap.
LONGEST_GAP_S = 3600.0
DEMAND_WIDTH_S = 3000.0


def fit_directly(scenario: Scenario, samples: Samples, notes: dict[str, str]) -> Scenario:
    """notes gets a sentence for each topic: what was fitted, or why not."""
    settings = scenario.settings
    highest = np.nanmax([0, *(load for s in samples.values() for load in s.loads.ravel())])
    capacity = max(settings.vehicle.capacity, min(math.ceil(highest), 1000))
    if capacity > settings.vehicle.capacity:
        notes["capacity"] = f"fitted: raised to {capacity}, the highest load counted"
    changes = {
        "dwell": _dwell(settings.dwell, list(samples.values()), notes),
        "line_dispatch": settings.line_dispatch | _dispatch(settings, samples, notes),
        "vehicle": settings.vehicle.model_copy(update={"capacity": capacity}),
    }
    fitted = [row for frame, sample in samples.items() for row in _demand(frame, sample)]
    notes["demand"] = "kept as it was: too few trips have passenger counts"
    if fitted:
        first, last = min(row.start_s for row in fitted), max(row.end_s for row in fitted)
        hours = " to ".join(format_clock(time_s, brief=True) for time_s in (first, last))
        stops = len({(row.line_id, row.stop_id) for row in fitted})
        notes["demand"] = f"fitted at {stops} stops from {hours}, and kept as it was elsewhere"
    demand = (*fitted, *_outside(scenario.demand, fitted))
    return replace(scenario, settings=settings.model_copy(update=changes), demand=demand)


def _dwell(before: Dwell, samples: Sequence[Sample], notes: dict[str, str]) -> Dwell:
    """Termini are left out: buses lay over there."""
    busier = np.concatenate([np.fmax(s.boardings, s.alightings)[:, 1:-1].ravel() for s in samples])
    dwells_s = np.concatenate([s.dwells_s[:, 1:-1].ravel() for s in samples])
    dwells_s[(dwells_s < 0) | (dwells_s > 600)] = math.nan
    known = np.isfinite(dwells_s) & (busier > 0)
    if known.sum() >= LEAST_VISITS and np.ptp(busier[known]):
        line = stats.linregress(busier[known], dwells_s[known])
        per_s, fixed_s = float(np.clip(line.slope, 0, 30)), float(np.clip(line.intercept, 0, 300))
        notes["dwell"] = (
            f"fitted: {fixed_s:.1f} s, and {per_s:.1f} s a passenger at the busier door"
        )
        return Dwell(per_passenger_s=round(per_s, 2), fixed_s=round(fixed_s, 1))
    if (per_s := _seconds_per_passenger(samples)) > 0:
        notes["dwell"] = (
            f"fitted: {per_s:.1f} s a passenger, from how running times rise with the counts. "
            "The fixed part is kept, as it cannot be told from running time"
        )
        return Dwell(per_passenger_s=round(per_s, 2), fixed_s=before.fixed_s)
    if np.isfinite(dwells_s).sum() >= LEAST_VISITS and not np.isfinite(busier).any():
        # The assumed demand has about two and a half passengers at the busier door.
        fixed_s = float(np.clip(np.nanmean(dwells_s) - 2.5 * before.per_passenger_s, 0, 300))
        notes["dwell"] = f"fitted: {fixed_s:.1f} s a stop. The time a passenger is kept: no counts"
        return Dwell(per_passenger_s=before.per_passenger_s, fixed_s=round(fixed_s, 1))
    notes["dwell"] = "kept as it was: the observations do not show it"
    return before


def _seconds_per_passenger(samples: Sequence[Sample]) -> float:
    """Zero unless the counts clearly explain part of the time between departures."""
    pairs = [
        (surprises(s.starts_s, count + 0 * time_s), surprises(s.starts_s, time_s + 0 * count))
        for s in samples
        for count, time_s in zip(
            np.fmax(s.boardings, s.alightings).T[1:-1], s.sections_s.T, strict=False
        )
    ]
    counts, times_s = np.concatenate(pairs, axis=1) if pairs else np.empty((2, 0))
    known = np.isfinite(counts)
    if known.sum() < LEAST_VISITS or not np.ptp(counts[known]):
        return 0.0
    line = stats.linregress(counts[known], times_s[known])
    return float(line.slope) if 3 * line.stderr < line.slope <= 10 else 0.0


def _dispatch(before: Settings, samples: Samples, notes: dict[str, str]) -> dict[str, Dispatch]:
    """The spread about each line's usual lateness, which does not bunch buses."""
    fitted = {}
    for frame, sample in samples.items():
        # GPS often misses the very first stop.
        stop = (
            int(np.isfinite(sample.times_s[:, :3]).sum(axis=0).argmax())
            if np.isnan(sample.times_s[:, 0]).mean() > 0.5
            else 0
        )
        late_s = (sample.times_s[:, stop] - frame.timetable_s[sample.slots.clip(0), stop])[
            sample.slots >= 0
        ]
        # Where the dwell at the first stop is known, the bus set off before it.
        late_s -= np.nan_to_num(
            sample.dwells_s[sample.slots >= 0, stop] * _is_boarding(sample, stop)
        )
        late_s = late_s[np.isfinite(late_s)]
        if len(late_s) >= LEAST_TRIPS:
            deviations_s = np.clip(late_s - np.median(late_s), -900, 900)
            fitted[frame.line.id] = Dispatch(
                spread_s=round(float(np.std(deviations_s, ddof=1))),
                recovery=before.dispatch_of(frame.line.id).recovery,
            )
    notes["dispatch"] = "kept as it was: too few departures can be matched to the timetable"
    if fitted:
        spreads = ", ".join(f"{each.spread_s:.0f} s on {line}" for line, each in fitted.items())
        notes["dispatch"] = f"fitted: departures vary about the timetable by {spreads}"
    return fitted


def _is_boarding(sample: Sample, stop: int) -> bool:
    """Whether the halts at a stop are short enough to be boarding, not layovers."""
    return bool(np.nanmedian(sample.dwells_s[:, stop]) < 90)


def _demand(frame: Frame, sample: Sample) -> Iterator[Demand]:
    """A rate is boardings over the gaps in which they gathered, so unseen trips are not missed."""
    for stop, stop_id in enumerate(frame.stop_ids):
        counted = np.isfinite(sample.boardings[:, stop])
        if counted.sum() < LEAST_TRIPS or stop_id in frame.stop_ids[:stop]:
            continue
        own = sample.take(counted)
        times_s = own.starts_s + frame.offsets_s[stop]
        scheduled_s = np.sort(frame.timetable_s[np.isfinite(frame.timetable_s[:, stop]), stop])
        gaps_s = _gaps_s(own, scheduled_s, times_s, frame.timetable_s[:, stop])
        starts_s = hours_covered(np.concatenate([times_s - gaps_s, times_s + gaps_s]))

        def mean(values: Floats, at_s: Floats = starts_s, of_s: Floats = times_s) -> Floats:
            return smooth(at_s + HOUR_S / 2, of_s, values, DEMAND_WIDTH_S)

        rates = mean(own.boardings[:, stop]) / mean(gaps_s) * HOUR_S
        off, aboard = own.alightings[:, stop], own.loads[:, max(stop - 1, 0)]
        shares = np.nan_to_num(mean(off + 0 * aboard) / mean(aboard + 0 * off), nan=0.2).clip(0, 1)
        for start_s, rate, share in zip(
            starts_s.tolist(), rates.tolist(), shares.tolist(), strict=True
        ):
            values = min(round(rate, 1), 20_000), round(share, 3)
            yield Demand(frame.line.id, stop_id, start_s, start_s + HOUR_S, *values, "fitted")


def _gaps_s(sample: Sample, scheduled_s: Floats, times_s: Floats, by_slot_s: Floats) -> Floats:
    """The timetable's gap before each trip."""
    gaps_s = np.diff(scheduled_s) if len(scheduled_s) > 1 else np.array([900.0])
    own_s = np.where(sample.slots >= 0, by_slot_s[sample.slots.clip(0)], math.nan)
    before = np.searchsorted(scheduled_s, np.where(np.isnan(own_s), times_s, own_s)) - 1
    own_gaps_s: Floats = gaps_s[before.clip(0, len(gaps_s) - 1)]
    return own_gaps_s.clip(30, LONGEST_GAP_S)


def _outside(rows: Sequence[Demand], fitted: Sequence[Demand]) -> Iterator[Demand]:
    """The parts of the earlier rows that the fitted ones do not cover."""
    covered: dict[tuple[str, str], tuple[float, float]] = {}
    for row in fitted:
        key = row.line_id, row.stop_id
        covered[key] = covered.get(key, (row.start_s,))[0], row.end_s
    for row in rows:
        from_s, to_s = covered.get((row.line_id, row.stop_id), (math.inf, math.inf))
        if row.start_s < from_s:
            yield replace(row, end_s=min(row.end_s, from_s))
        if row.end_s > to_s:
            yield replace(row, start_s=max(row.start_s, to_s))
