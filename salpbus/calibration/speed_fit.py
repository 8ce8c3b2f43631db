"""Fits the speeds on mixed lanes, round by round, until SUMO's running times are the observed.

Observed times hold signal delay and dwell, and so do SUMO's. Only their difference moves a speed.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from salpbus.calibration.hourly_means import HOUR_S, best_width_s, hours_covered, smooth, surprises
from salpbus.calibration.sample import Frame, Sample
from scenarios.geometry import Floats
from scenarios.model import RunningSpeed
from sumo_net.inventory import Inventory, Route

LEAST_TRIPS = 3
SLOWEST_MPS = 4 / 3.6
# A section with less mixed lane than this cannot take up any time.
LEAST_MIXED_M = 30.0
USUAL_SPREAD, MAX_SPREAD = 0.15, 0.8
MAX_RECOVERY = 0.95
# Signals and dwell add spread of their own, so these two must move further than the gap.
SPREAD_GAIN, RECOVERY_GAIN = 1.4, 5.0
# Time that a section cannot take up goes to those within about this distance.
REACH_M = 700.0


class SpeedFit:
    """One line's paces, in seconds a metre, for each section and each hour of departure."""

    def __init__(
        self, frame: Frame, observed: Sample, inventory: Inventory, top_mps: float, recovery: float
    ) -> None:
        self.frame, self._observed = frame, observed
        self.is_fitted = np.isfinite(observed.sections_s).sum(axis=0) >= LEAST_TRIPS
        timed_s = observed.starts_s[np.isfinite(observed.sections_s).any(axis=1)]
        self._spans = frame.spans(observed)
        self.hours_s = hours_covered(np.append(timed_s, timed_s + frame.offsets_s[-1]))
        self._width_s = best_width_s(observed.starts_s, list(map(observed.span_s, self._spans)))
        self._targets_s = self._by_hour(observed)
        self._mixed_m = _mixed_m(frame, inventory, self.hours_s + HOUR_S / 2)
        self._paces = np.full(self._targets_s.shape, 1.1 / top_mps)
        sds_s = np.array(
            [np.nanstd(surprises(observed.starts_s, s)) for s in observed.sections_s.T]
        )
        variation = np.nan_to_num(sds_s / np.nanmean(observed.sections_s, axis=0))
        # Each section's own spread is uncertain, so it goes halfway to the line's.
        typical = np.median(variation[self.is_fitted])
        self._spread_shape = (1 + np.clip(variation / max(typical, 1e-6), 0, 3)) / 2
        self.spread = USUAL_SPREAD
        self.recovery = recovery
        self.excess_share = 0.0

    def adjust_paces(self, simulated: Sample, top_mps: float, step: float) -> None:
        """Close this share of the gap. excess_share is then what no speed could take off."""
        owed_s = step * np.nan_to_num(self._targets_s - self._by_hour(simulated))
        owed_s[~self.is_fitted] = 0
        middles_m = (self.frame.along_m[1:] + self.frame.along_m[:-1]) / 2
        nearness = np.exp(-np.abs(middles_m[:, None] - middles_m) / REACH_M)
        mixed_m = self._mixed_m * (self._mixed_m >= LEAST_MIXED_M) * self.is_fitted[:, None]
        for _ in range(6):
            wanted = self._paces + np.where(mixed_m > 0, owed_s / mixed_m, 0)
            paces = np.clip(wanted, 1 / top_mps, 1 / SLOWEST_MPS)
            owed_s -= (paces - self._paces) * mixed_m
            self._paces = paces
            for hour, left_s in enumerate(owed_s.T):
                is_slowest, is_fastest = (
                    paces[:, hour] >= 1 / SLOWEST_MPS,
                    paces[:, hour] <= 1 / top_mps,
                )
                has_room = np.where(left_s[:, None] > 0, ~is_slowest, ~is_fastest)
                shares = nearness * mixed_m[:, hour] * has_room
                totals = shares.sum(axis=1)
                passed_s = np.where(totals > 0, left_s / totals, 0) @ shares
                owed_s[:, hour] = passed_s + left_s * (totals == 0)
        self.excess_share = float(-owed_s.sum() / step / np.nansum(self._targets_s))

    def spread_gaps(self, simulated: Sample) -> tuple[float, float, int]:
        """The logarithm of observed over simulated trip-to-trip spread, and the trips behind it.

        The first is of running times. The second is of lateness far along the line, which is what
        bunches buses; without a timetable to go by it is taken to be the same.
        """
        ratios = (self._variances(self._observed) + 1) / (self._variances(simulated) + 1)
        whole, quarters, lateness = (0.5 * np.log(ratios)).tolist()
        trips = int(np.isfinite(self._observed.span_s(self._spans[0])).sum())
        # With few whole trips, the quarters say more than the whole.
        trust = trips / (trips + 10)
        running = float(np.nansum([trust * whole, (1 - trust) * quarters]))
        return running, running if math.isnan(lateness) else lateness, trips

    def _variances(self, sample: Sample) -> Floats:
        def variance(columns: Iterable[Floats]) -> float:
            each = [surprises(sample.starts_s, column, self._width_s) ** 2 for column in columns]
            return float(np.nanmean(each))

        lateness_s = sample.times_s - self.frame.timetable_s[sample.slots]
        lateness_s[sample.slots < 0] = math.nan
        whole, *parts = map(sample.span_s, self._spans)
        far_along = [lateness_s[:, end] for _, end in self._spans[-2:]]
        return np.array([variance([whole]), variance(parts), variance(far_along)])

    def adjust_spread(self, running_gap: float, lateness_gap: float) -> None:
        """Drivers recover more where SUMO's lateness spreads more than its running times."""
        growth = min(max(SPREAD_GAIN * (running_gap + lateness_gap) / 2, -1), 1)
        self.spread = min(max(self.spread * math.exp(growth), 0.01), MAX_SPREAD)
        left = (1 - self.recovery) * math.exp(-RECOVERY_GAIN * (running_gap - lateness_gap))
        self.recovery = round(min(max(1 - left, 0.0), MAX_RECOVERY), 2)

    def rows(self) -> Iterator[RunningSpeed]:
        pairs = list(zip(self.frame.stop_ids, self.frame.stop_ids[1:], strict=False))
        for section in np.flatnonzero(self.is_fitted).tolist():
            if pairs[section] in pairs[:section]:
                continue
            spread = round(min(float(self.spread * self._spread_shape[section]), MAX_SPREAD), 2)
            for start_s, pace in zip(
                self.hours_s.tolist(), self._paces[section].tolist(), strict=True
            ):
                # The mean of one over a lognormal speed is above one over its mean.
                kmh = min(round(3.6 * (1 + spread**2) / pace, 1), 130)
                period_s = start_s, start_s + HOUR_S
                yield RunningSpeed(self.frame.line.id, *pairs[section], *period_s, kmh, spread)

    def _by_hour(self, sample: Sample) -> Floats:
        """A run takes its speed from the hour in which the timetable begins the section."""
        columns = zip(self.frame.offsets_s, sample.sections_s.T, strict=False)
        centres_s = self.hours_s + HOUR_S / 2
        return np.array(
            [smooth(centres_s, sample.starts_s + s, column, self._width_s) for s, column in columns]
        )


def adjust_spreads(fits: Sequence[tuple[SpeedFit, Sample]], step: float) -> None:
    """Moves each line's spread and recovery, leaning on the others where it has few trips."""
    table = np.array([fit.spread_gaps(simulated) for fit, simulated in fits])
    gaps, trips = table[:, :2], table[:, 2]
    pooled = np.average(gaps, axis=0, weights=trips + 1e-9)
    for (fit, _), own, count in zip(fits, gaps, trips, strict=True):
        trust = count / (count + 15)
        fit.adjust_spread(*(step * (trust * own + (1 - trust) * pooled)).tolist())


def _mixed_m(frame: Frame, inventory: Inventory, times_s: Floats) -> Floats:
    """The metres of each section that are no bus lane, at each of these times."""
    routes = {trip.route for trip in inventory.trips}
    wanted = list(frame.stop_ids)
    route = next(
        (c for c in routes if [inventory.stops[s].gtfs_id for s in c.stop_ids] == wanted), None
    )
    if route is None:
        return np.repeat(np.diff(frame.along_m)[:, None], len(times_s), axis=1)
    return np.array([_mixed_at(route, inventory, time_s) for time_s in times_s]).T


def _mixed_at(route: Route, inventory: Inventory, time_s: float) -> Floats:
    stops_m = np.array(route.stops_at_m)
    mixed_m = np.diff(stops_m)
    for leg in route.legs:
        if leg.bus_lane_id and inventory.bus_lanes[leg.bus_lane_id].is_reserved(time_s):
            mixed_m -= np.diff(
                stops_m.clip(leg.start_m, leg.start_m + leg.length_m + leg.junction_m)
            )
    return mixed_m
