from dataclasses import replace

import numpy as np
import pytest

from salpbus.calibration.holding import fit_holding, held_s
from scenarios.settings import Timetable
from tests.salpbus.calibration import made_up

pytestmark = pytest.mark.usefixtures("blanks")


def driven(scenario, holds_at, known="both"):
    """Buses take 60 s of their 100, with a halt of 10 s. They set off up to 220 s late."""
    traces = []
    for number, trip in enumerate(scenario.trips):
        departures_s, arrivals_s = [trip.departures_s[0] + 20 * number], [np.nan]
        for call, due_s in enumerate(trip.departures_s[1:], 1):
            arrivals_s.append(departures_s[-1] + 50)
            departures_s.append(max(arrivals_s[-1] + 10, due_s * (call in holds_at)))
        times_s = {"arrivals_s": np.array(arrivals_s), "departures_s": np.array(departures_s)}
        if known != "both":
            times_s = {
                name: own if name == known else own * np.nan for name, own in times_s.items()
            }
        traces.append(replace(made_up.trace(scenario, number), **times_s))
    return traces


def fitted(scenario, traces):
    frame, sample, _ = made_up.gathered(scenario, traces)
    rules = fit_holding(scenario, {frame: sample}, notes := {}).settings.timetable
    return rules, notes["holding"], held_s(frame, sample, rules)


@pytest.mark.parametrize("known", ["both", "departures_s", "arrivals_s"])
def test_the_stops_at_which_buses_wait_are_found_and_the_wait_is_no_running(known):
    scenario = made_up.line()
    rules, note, waits_s = fitted(scenario, driven(scenario, {4}, known))
    assert rules.holding_stops == {"A": ("S4",)} and "at S4 on A" in note
    assert waits_s[:3, 4].tolist() == [160, 140, 120] and not waits_s[8:].any()


@pytest.mark.parametrize("holds", [False, True])
def test_the_switch_follows_the_records(holds):
    scenario = made_up.line(timetable={"hold_at_timepoints": not holds})
    trips = (replace(trip, approximate=frozenset({1, 2, 4})) for trip in scenario.trips)
    scenario = scenario.with_trips(trips)
    rules, _, _ = fitted(scenario, driven(scenario, {3, 5} if holds else ()))
    assert rules == Timetable(hold_at_timepoints=holds)


def test_a_timepoint_of_the_records_with_no_early_bus_goes_by_the_others():
    scenario = made_up.line()
    traces = driven(scenario, {4})
    for trace in traces:
        trace.timepoints = np.array([1, 1, 0, 0, 1, 0, 1.0])
    assert fitted(scenario, traces)[0].holding_stops == {"A": ("S1", "S4")}


def test_holding_stays_where_nobody_is_early_or_it_is_marked_as_observed():
    scenario = made_up.line(timetable={"hold_at_timepoints": True})
    rules, note, _ = fitted(scenario, made_up.all_trips(scenario, 130))
    assert rules.hold_at_timepoints and "too few buses" in note
    scenario = made_up.line(sources={"Holding": "Observed: the drivers' handbook"})
    rules, note, _ = fitted(scenario, driven(scenario, {4}))
    assert rules == Timetable() and "marks it as observed" in note
