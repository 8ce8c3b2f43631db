"""One line's running speeds and their variation, as they are found round by round."""

from collections.abc import Iterator

import numpy as np

from salpbus.calibration import speed_fit
from salpbus.calibration.holding import held_s, running_clock_s
from salpbus.calibration.hourly_means import STEP_S, WIDTH_S
from salpbus.calibration.precedence import is_observed
from salpbus.calibration.running_times import Grid, mean_time_s
from salpbus.calibration.sample import Frame, Sample
from salpbus.calibration.simulator import LineRun
from salpbus.calibration.surrogate import Days, Surrogate
from salpbus.calibration.usual_times import UsualTimes
from salpbus.calibration.variation_fit import MAX_SPREAD, ON_TIME_S, Luck, Moments
from scenarios.geometry import Floats
from scenarios.model import RunningSpeed, Scenario
from scenarios.settings import Dispatch, Variation
from sumo_net.timing.on_time import RunningModel

# So many of the surrogate's days give the mean dwell.
DWELL_DAYS = 12


class LineFit:
    """Its tables go by the cells of `grid`. Without a sample it follows the timetable.

    `usual_s` is what is to be met. `is_seen` marks the cells in the hours of the records, and
    `left_s` what no speed could add or, below zero, take off.
    """

    surrogate: Surrogate

    def __init__(self, frame: Frame, sample: Sample | None, scenario: Scenario) -> None:
        self.frame, self.grid = frame, Grid(frame)
        usual, self.is_fitted = UsualTimes(frame), np.ones(len(frame.sections), dtype=bool)
        self.is_seen, self._moments = self.grid.is_driven, None
        self._variation = scenario.settings.variation_of(frame.line.id)
        self._dispatch = scenario.settings.dispatch_of(frame.line.id)
        if sample is not None:
            waits_s = held_s(frame, sample, scenario.settings.timetable)
            clock_s = running_clock_s(frame, sample.times_s, sample.patterns, waits_s)
            self.is_fitted, due_s = usual.fit(sample, clock_s), frame.due_s(sample)
            is_within = np.abs(self.grid.starts_s - (due_s.min() + due_s.max()) / 2)
            self.is_seen = self.is_seen & (is_within <= np.ptp(due_s) / 2 + STEP_S)
            if not is_observed(scenario, "variation"):
                vary = self._dispatch.spread_s >= ON_TIME_S and not is_observed(
                    scenario, "dispatch"
                )
                self._moments = Moments(frame, sample, waits_s, with_starts=vary)
        curves = zip(self.grid.starts_s, usual.seconds, strict=True)
        self.usual_s = np.array([np.interp(at_s, usual.starts_s, each) for at_s, each in curves])
        self._paces, self._stated_spreads, is_marked = self.grid.stated(scenario)
        self.is_free = self.is_fitted[:, None] & ~is_marked
        self.is_seen = self.is_seen & self.is_free
        self.luck = Luck()
        self._shapes = np.ones(self.usual_s.shape)
        self.left_s = np.zeros(self.usual_s.shape)

    @property
    def fits_variation(self) -> bool:
        return self._moments is not None

    @property
    def fits_dispatch(self) -> bool:
        return self._moments is not None and self._moments.fits_dispatch

    @property
    def misfit_share(self) -> float:
        """Of the usual times: above zero where the buses stay too quick."""
        return float(self.left_s[self.is_seen].sum() / self.usual_s[self.is_seen].sum(initial=1))

    def lay(self, scenario: Scenario, model: RunningModel) -> None:
        """Takes the streets as they are now. What SUMO showed of earlier ones is forgotten."""
        tables_s, slots = self.grid.tables_s(model), np.arange(len(self.frame.trips))
        self.surrogate = whole_day = Surrogate(self.grid, scenario, tables_s, slots, DWELL_DAYS)
        if moments := self._moments:
            self.surrogate = Surrogate(self.grid, scenario, tables_s, moments.slots, moments.days)
        self._halts_s = np.zeros(self.usual_s.shape)
        self._find_speeds()
        days = whole_day.drive(self._paces, self._spreads(self.luck), *self.settings())
        self._halts_s = self._mean_halts_s(days)
        self._find_speeds()

    def learn(self, run: LineRun) -> float:
        """The share by which the run, its luck aside, missed what the sections were to take."""
        missed_s = np.abs(self.surrogate.learn(run))
        return float(missed_s[self.is_seen].sum() / self.usual_s[self.is_seen].sum())

    def adjust(self) -> None:
        """Fits the variation and the speeds to all that the surrogate has learnt."""
        self._find_speeds()
        if self._moments:
            self._shape_spreads(self._moments)
            self.luck = self._moments.search(self._drive, self.luck)
            self._find_speeds()

    def reach_s(self, tables_s: Floats | None = None) -> tuple[Floats, Floats]:
        """The least and the most that each cell can take, with its dwell."""
        tables_s = self.surrogate.tables_s if tables_s is None else tables_s
        beside_s = self._halts_s + self.surrogate.differences_s
        bounds = self._bounds(tables_s)
        least_s, most_s = (mean_time_s(tables_s, paces, self._sigmas()) for paces in bounds)
        return least_s + beside_s, most_s + beside_s

    def rows(self) -> Iterator[RunningSpeed]:
        spreads = self._spreads(self.luck)
        return speed_fit.speed_rows(self.grid, self._paces, spreads, self.is_fitted)

    def settings(self, luck: Luck | None = None) -> tuple[Variation, Dispatch]:
        """For this luck, or for the fitted one as it is written down."""
        if not self._moments:
            return self._variation, self._dispatch
        luck = luck or Luck(*np.round(self.luck, 3).tolist())
        variation = Variation(
            hour_spread=luck.hour, trip_spread=luck.trip, section_correlation=luck.correlation
        )
        fitted = {"recovery": luck.recovery, "shared": luck.shared}
        return variation, self._dispatch.model_copy(update=fitted if self.fits_dispatch else {})

    def _drive(self, luck: Luck) -> Days:
        return self.surrogate.drive(self._paces, self._spreads(luck), *self.settings(luck))

    def _spreads(self, luck: Luck) -> Floats:
        if not self._moments:
            return self._stated_spreads
        fitted = (luck.section * self._shapes).clip(max=MAX_SPREAD)
        return np.where(self.is_free, fitted, self._stated_spreads)

    def _sigmas(self) -> Floats:
        variation, _ = self.settings()
        spreads = self._spreads(self.luck), variation.trip_spread, variation.hour_spread
        sigmas: Floats = np.sqrt(sum(np.log1p(np.square(each)) for each in spreads))
        return sigmas

    def _bounds(self, tables_s: Floats) -> list[Floats]:
        quickest, slowest = speed_fit.pace_bounds(self.frame, tables_s, self.usual_s)
        # With a higher mean, even an unlucky bus keeps to the limit.
        bounds = np.where(quickest < slowest, quickest / (1 + self._sigmas()), quickest), slowest
        return [np.where(self.is_free, paces, self._paces) for paces in bounds]

    def _find_speeds(self) -> None:
        tables_s, (least_s, most_s) = self.surrogate.tables_s, self.reach_s()
        # The misfit of a section that nobody saw is none of its neighbours' business.
        wanted_s = np.where(self.is_fitted[:, None], self.usual_s, least_s)
        times_s, self.left_s = speed_fit.shared_out(self.frame, wanted_s, least_s, most_s)
        times_s = times_s - self._halts_s - self.surrogate.differences_s
        self._paces = speed_fit.paces_for(
            tables_s, self._sigmas(), times_s, *self._bounds(tables_s)
        )

    def _mean_halts_s(self, days: Days) -> Floats:
        """The dwell that lies within each cell's time, as the line is measured."""
        frame, patterns = self.frame, self.frame.trip_patterns
        dwells_s = (days.departures_s - days.arrivals_s - days.held_s).mean(axis=0)
        uses_arrival = frame.uses_arrival[patterns]
        halts_s = dwells_s * ~uses_arrival + frame.before(dwells_s * uses_arrival, patterns)
        return self.grid.smoothed(halts_s, np.arange(len(patterns)), WIDTH_S)

    def _shape_spreads(self, moments: Moments) -> None:
        tables_s, calm = self.surrogate.tables_s, Luck(0, 0, 0, recovery=0)
        slower_s, usual_s = (
            mean_time_s(tables_s, f * self._paces, self._sigmas()) for f in (1.1, 1)
        )
        mixed_s = np.nan_to_num(np.mean((slower_s - usual_s) * 10, axis=1, where=self.is_seen))
        shapes = moments.section_shapes(self._drive(calm), mixed_s)
        # Those caught in one jam are not as unlike, in proportion, as buses on a free road.
        calming = np.sqrt(np.median(self._paces, axis=1, keepdims=True) / self._paces).clip(max=1)
        self._shapes = shapes[:, None] * calming
