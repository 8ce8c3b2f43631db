"""The closed loop: fit, simulate, correct, and at last check."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from salpbus.calibration import speed_fit
from salpbus.calibration.checks import Json, check_line, criteria
from salpbus.calibration.direct_fits import fit_directly
from salpbus.calibration.records.observations import TIMETABLE, Observations
from salpbus.calibration.sample import Frame, Sample
from salpbus.calibration.simulator import Run, Simulator
from salpbus.calibration.speed_fit import SpeedFit, adjust_spreads
from salpbus.calibration.split import split
from salpbus.options import BASELINE, RunOptions
from salpbus.progress import OnStatus, Status
from scenarios.clock import format_clock
from scenarios.errors import listing
from scenarios.model import Scenario

# The share of the gap that each round closes. Later ones are small, to average out a run's luck.
STEPS = (1.0, 0.8, 0.5)
# The fit's seeds are none of those that the check or a user's first runs take.
FIT_SEED, CHECK_SEED = 1001, 1
# The check repeats the day until a line has about so many trips, but at most MAX_CHECK_RUNS times.
CHECK_TRIPS, MAX_CHECK_RUNS = 250, 4
MARGIN_S = 1800.0
MAX_LIMIT_KMH = 110.0


def fit(
    scenario: Scenario,
    found: Observations,
    cars_s: float,
    scratch: Path,
    bar: Callable[[str], OnStatus],
) -> tuple[Scenario, Json]:
    """The fitted scenario, and calibration.json. cars_s of departures are also run with cars."""
    seen, unseen = split(scenario, found)
    notes: dict[str, str] = {}
    if left_out := [line.id for line in scenario.lines if all(f.line != line for f in seen)]:
        notes["other lines"] = f"kept as they were, for want of observed trips: {listing(left_out)}"
    is_timetable = found.kind == TIMETABLE
    starts_s = np.concatenate([sample.starts_s for sample in (*seen.values(), *unseen.values())])
    window = {"begin_s": max(starts_s.min() - MARGIN_S, 0), "end_s": starts_s.max() + MARGIN_S}
    options = RunOptions(controller=BASELINE, traffic="speeds", seed=CHECK_SEED, **window)
    trips = len(scenario.trips_between(options.begin_s, options.end_s))
    check_runs = min(math.ceil(CHECK_TRIPS * len(seen) / max(trips, 1)), MAX_CHECK_RUNS)
    simulator = Simulator(list(seen), options, scratch)
    stage = _Stages(bar("calibrate"), 1 + len(STEPS) + check_runs)

    before = simulator.run(scenario, CHECK_SEED, stage("before the fit"))
    fitted = scenario if is_timetable else fit_directly(scenario, seen, notes)
    fitted = _fit_running(
        fitted, seen, before, simulator, stage, notes, fits_spread=not is_timetable
    )

    def check(runs: Sequence[Run]) -> Json:
        lines = [
            check_line(frame, seen[frame], unseen[frame], [run[frame] for run in runs])
            for frame in seen
            if all(len(run[frame]) for run in runs)
        ]
        return {"criteria": criteria(lines, times_only=is_timetable), "lines": lines}

    def final_runs() -> list[Run]:
        return [simulator.run(fitted, CHECK_SEED + n, stage("checking")) for n in range(check_runs)]

    with_cars = None
    if cars_s and fitted.car_volumes:
        begin_s = _busiest_s(fitted, np.concatenate([s.starts_s for s in unseen.values()]), cars_s)
        cars = replace(options, traffic="cars", begin_s=begin_s, end_s=begin_s + cars_s)
        with simulator.meanwhile(fitted, cars, bar("with cars")) as car_run:
            after = final_runs()
        with_cars = _check_cars(seen, unseen, car_run, (begin_s, begin_s + cars_s))
    else:
        after = final_runs()
    return fitted, {
        "scenario": scenario.name,
        "observations": {
            **found.account(),
            "trips_fitted": sum(map(len, seen.values())),
            "trips_unseen": sum(map(len, unseen.values())),
        },
        "fitted": notes,
        "before": check([before]),
        "after": check(after),
        "with_cars": with_cars,
    }


class _Stages:
    """Shows several runs as one bar."""

    def __init__(self, show: OnStatus, total: int) -> None:
        self._show, self._total, self._numbers = show, total, count()

    def __call__(self, text: str) -> OnStatus:
        number = next(self._numbers)
        return lambda status: self._show(Status(text, (number + status.done) / self._total))


def _fit_running(
    scenario: Scenario,
    seen: Mapping[Frame, Sample],
    run: Run,
    simulator: Simulator,
    stage: _Stages,
    notes: dict[str, str],
    *,
    fits_spread: bool,
) -> Scenario:
    fits = [
        SpeedFit(
            frame,
            sample,
            simulator.inventory,
            _top_mps(scenario),
            scenario.settings.dispatch_of(frame.line.id).recovery,
        )
        for frame, sample in seen.items()
        if (np.isfinite(sample.sections_s).sum(axis=0) >= speed_fit.LEAST_TRIPS).any()
    ]
    if not fits:
        notes["running times"] = "kept as they were: the observations have too few times"
        return scenario
    for number, step in enumerate((1.0, *STEPS)):
        if number:
            run = simulator.run(
                scenario, FIT_SEED + number, stage(f"round {number} of {len(STEPS)}")
            )
            if fits_spread:
                adjust_spreads([(each, run[each.frame]) for each in fits], step)
                scenario = _with_recoveries(scenario, fits, notes)
        for each in fits:
            each.adjust_paces(run[each.frame], _top_mps(scenario), step)
        if number < len(STEPS) and max(each.excess_share for each in fits) > 0.05:
            scenario = _with_faster_roads(scenario, notes)
            for each in fits:
                each.adjust_paces(run[each.frame], _top_mps(scenario), step / 2)
        rows = [row for each in fits for row in each.rows()]
        done = {(row.line_id, row.from_stop_id, row.to_stop_id) for row in rows}
        kept = [
            r
            for r in scenario.running_speeds
            if (r.line_id, r.from_stop_id, r.to_stop_id) not in done
        ]
        scenario = replace(scenario, running_speeds=(*rows, *kept))
    _note_running(fits, notes, fits_spread=fits_spread)
    return scenario


def _top_mps(scenario: Scenario) -> float:
    speed = scenario.settings.speed
    return speed.mixed_limit_kmh * speed.unguided_kmh / speed.max_kmh / 3.6


def _with_faster_roads(scenario: Scenario, notes: dict[str, str]) -> Scenario:
    speed = scenario.settings.speed
    limit_kmh = min(speed.mixed_limit_kmh + 20, MAX_LIMIT_KMH)
    if scenario.network_file or limit_kmh <= speed.mixed_limit_kmh:
        return scenario
    notes["speed limit"] = f"fitted: raised to {limit_kmh:g} km/h, as the buses were too slow"
    return _with(scenario, speed=speed.model_copy(update={"mixed_limit_kmh": limit_kmh}))


def _with_recoveries(
    scenario: Scenario, fits: Sequence[SpeedFit], notes: dict[str, str]
) -> Scenario:
    shares = {each.frame.line.id: each.recovery for each in fits}
    listed = ", ".join(f"{share:.0%} on {line}" for line, share in shares.items())
    notes["recovery"] = f"fitted: of being early or late, drivers make up {listed}"
    fitted = {
        line: scenario.settings.dispatch_of(line).model_copy(update={"recovery": share})
        for line, share in shares.items()
    }
    return _with(scenario, line_dispatch=scenario.settings.line_dispatch | fitted)


def _with(scenario: Scenario, **sections: object) -> Scenario:
    return replace(scenario, settings=scenario.settings.model_copy(update=sections))


def _note_running(fits: Sequence[SpeedFit], notes: dict[str, str], *, fits_spread: bool) -> None:
    is_fitted = np.concatenate([each.is_fitted for each in fits])
    hours_s = np.concatenate([each.hours_s for each in fits])
    first, last = (format_clock(s, brief=True) for s in (hours_s.min(), hours_s.max() + 3600))
    notes["running times"] = (
        f"fitted on {is_fitted.sum()} of {len(is_fitted)} sections from {first} to {last}. "
        "Other hours take the nearest fitted one; other sections are kept as they were"
    )
    spreads = ", ".join(f"{each.spread:.0%} on {each.frame.line.id}" for each in fits)
    notes["spread"] = f"fitted: a section's speed varies between trips by about {spreads}"
    if not fits_spread:
        notes["spread"] = (
            f"assumed to be {speed_fit.USUAL_SPREAD:.0%}: a timetable does not show it"
        )
        notes["dwell, dispatch and demand"] = "kept as they were: a timetable does not show them"
    if slow := [each.frame.line.id for each in fits if each.excess_share > 0.03]:
        notes["limit of the fit"] = (
            f"line {listing(slow)} is too slow even on an empty road. Check its signals, bus lane "
            "speeds and dwell"
        )


def _busiest_s(
    scenario: Scenario, starts_s: np.typing.NDArray[np.float64], length_s: float
) -> float:
    """The start of the window in which most cars meet the unseen trips."""

    def meetings(begin_s: float) -> float:
        middle_s = (begin_s + length_s) % 86_400
        per_h = sum(r.main_per_h for r in scenario.car_volumes if r.start_s <= middle_s < r.end_s)
        trips = int(((starts_s >= begin_s) & (starts_s <= begin_s + length_s)).sum())
        return (
            (per_h + 1)
            * math.sqrt(trips)
            * bool(scenario.trips_between(begin_s, begin_s + length_s))
        )

    return float(max((starts_s // 300 * 300).tolist(), key=meetings))


def _check_cars(seen: Run, unseen: Run, run: Run, window_s: tuple[float, float]) -> Json:
    lines = []
    for frame, sample in unseen.items():
        within = sample.take((sample.starts_s >= window_s[0]) & (sample.starts_s <= window_s[1]))
        if len(within) and len(run[frame]):
            lines.append(check_line(frame, seen[frame], within, [run[frame]]))
    return {
        "departures": [format_clock(time_s, brief=True) for time_s in window_s],
        "criteria": criteria(lines, times_only=True),
        "lines": lines,
    }
