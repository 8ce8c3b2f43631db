import numpy as np
import pytest

from salpbus.calibration.usual_times import UsualTimes
from tests.salpbus.calibration import made_up
from tests.tiny import SIX

pytestmark = pytest.mark.usefixtures("blanks")


def usual_s(scenario, traces, hours):
    """By hour after six, and section."""
    frame, sample, _ = made_up.gathered(scenario, traces)
    usual = UsualTimes(frame)
    usual.fit(sample, sample.times_s)
    return usual.at(frame.section_at[[0] * len(hours), 1:], SIX + 3600.0 * np.array(hours))


def noisy(means_s, number):
    return means_s * np.random.default_rng(number).lognormal(-0.02, 0.2, len(means_s))


def test_many_trips_show_a_jam_at_one_place_and_hour():
    scenario = made_up.line(sections=12, trips=72)
    jams_s = 500 * np.exp(-0.5 * ((np.arange(72) - 30) / 5) ** 2)
    traces = [
        made_up.trace(scenario, n, noisy(np.full(12, 100.0), n) + jam_s * (np.arange(12) == 5))
        for n, jam_s in enumerate(jams_s)
    ]
    times_s = usual_s(scenario, traces, [1, 5, 10])
    assert times_s[1, 5] == pytest.approx(600, rel=0.05)
    times_s[1, 5] = 100
    assert times_s == pytest.approx(100, abs=15)


def test_few_trips_move_the_line_and_other_hours_keep_the_timetables_shape():
    morning = made_up.line(sections=12, trips=36)
    evening = made_up.line(sections=12, trips=72, timetable_kmh=12)
    scenario = morning.with_trips([*morning.trips, *evening.trips[36:]])
    traces = [made_up.trace(scenario, n, noisy(np.full(12, 120.0), n)) for n in range(0, 20, 4)]
    assert usual_s(scenario, traces, [1, 10]).mean(axis=1) == pytest.approx([120, 180], rel=0.05)


def test_times_at_a_few_stops_are_shared_out_between_them():
    scenario = made_up.line()
    traces = made_up.all_trips(scenario, [50, 100, 60, 200, 100, 150])
    for trace in traces:
        trace.departures_s[[1, 2, 4, 5]] = np.nan
    assert usual_s(scenario, traces, [1])[0] == pytest.approx([70] * 3 + [150] * 3, rel=0.03)
