import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import salpbus
from salpbus.calibration.records.reader import read_observations
from salpbus.calibration.traces import align
from scenarios.folder import read_scenario, write_scenario
from scenarios.model import RunningSpeed
from tests import tiny
from tests.tiny import SIX

STOPS_M = range(0, 4001, 1000)
KMH = (30, 15, 24, 20)


def corridor(**options):
    departures_s = [SIX + 300 * number for number in range(90)]
    return tiny.corridor(stops_m=STOPS_M, signals_m=[1500], departures_s=departures_s, **options)


def read(tmp_path, text, scenario=None):
    (tmp_path / "seen.csv").write_text(text)
    return read_observations(tmp_path / "seen.csv", scenario or corridor())


def test_known_parameters_are_recovered_from_a_runs_own_stop_visits(run, tmp_path):
    truth = corridor(
        arrivals_per_h=90,
        alighting_share=0.4,
        dwell={"fixed_s": 6, "per_passenger_s": 3},
        dispatch={"spread_s": 40},
    )
    speeds = [
        RunningSpeed("A", f"S{n}", f"S{n + 1}", 0, 86400, kmh, 0.12) for n, kmh in enumerate(KMH)
    ]
    observed = run(replace(truth, running_speeds=tuple(speeds)), seed=77).folder / "stop_visits.csv"
    write_scenario(corridor(arrivals_per_h=20), tmp_path / "guess")

    result = salpbus.calibrate(tmp_path / "guess", observed=observed, out=tmp_path / "fitted")
    fitted = read_scenario(result.folder)
    dwell = fitted.settings.dwell
    assert (dwell.fixed_s, dwell.per_passenger_s) == pytest.approx((6, 3), abs=0.2)
    assert fitted.settings.dispatch_of("A").spread_s == pytest.approx(40, rel=0.3)
    midday = [
        row for row in fitted.demand if row.source == "fitted" and 7 <= row.start_s / 3600 <= 11
    ]
    assert np.mean([r.arrivals_per_h for r in midday if r.stop_id != "S4"]) == pytest.approx(
        90, rel=0.1
    )
    assert np.mean(
        [r.alighting_share for r in midday if r.stop_id in ("S1", "S2", "S3")]
    ) == pytest.approx(0.4, abs=0.05)
    for section, kmh in enumerate(KMH):
        rows = [row for row in fitted.running_speeds if row.from_stop_id == f"S{section}"]
        assert np.mean([row.speed_kmh for row in rows]) == pytest.approx(kmh, rel=0.12)
    assert np.mean([row.spread for row in fitted.running_speeds]) == pytest.approx(0.12, abs=0.05)
    figures = json.loads((result.folder / "calibration.json").read_text())
    assert (
        not figures["before"]["criteria"][0]["passed"] and figures["after"]["criteria"][0]["passed"]
    )
    assert salpbus.report(result.folder) == result.report


def test_the_timetable_serves_where_nothing_was_observed_and_holds_with_cars(tmp_path):
    departures_s = [SIX + 300 * number for number in range(10)]
    scenario = tiny.corridor(
        signals_m=[400], departures_s=departures_s, timetable_kmh=14, cars_per_h=(200, 100)
    )
    write_scenario(scenario, tmp_path / "guess")
    result = salpbus.calibrate(tmp_path / "guess", car_minutes=30, out=tmp_path / "fitted")
    assert "timetable does not show" in result.fitted["spread"]
    assert result.details["with_cars"]["criteria"][0]["cases"] > 0
    assert salpbus.load(result.folder) == result and "pass" in result._repr_html_()
    assert len(result.figures()["Travel time along the line, A"].data) == 3
    metrics = salpbus.run(result.folder, controller="none", out=tmp_path / "run").metrics
    assert metrics["bus_trip_s"] == pytest.approx(1600 * 3.6 / 14, rel=0.1)


def test_pings_without_trip_ids_are_cut_into_trips_by_direction(tmp_path):
    """One bus at 10 m/s goes out, lays over and comes back across midnight. Times are in UTC."""
    road, stops = [(0, 0), (3000, 0)], {"a": 0, "b": 1500, "c": 3000}
    scenario = tiny.network(
        {"east": (road, stops), "west": (road[::-1], {"c": 0, "b": 1500, "a": 3000})}
    )
    start = datetime.datetime(2024, 5, 13, 15, 50, tzinfo=datetime.UTC)
    rows = ["7,2024-05-13T15:52:05Z,1,1", "7,never,39.9,116.4"]
    for time_s in range(0, 1000, 20):
        lon, lat = tiny.lon_lat(np.interp(time_s, [0, 300, 600, 900], [0, 3000, 3000, 0]), 5)
        rows.append(
            f"7,{start + datetime.timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%SZ},{lat},{lon}"
        )
    found = read(tmp_path, "\n".join(["Vehicle,Time,Lat,Lng", *reversed(rows)]), scenario)
    east, west = sorted(found.traces, key=lambda trace: trace.line.id)
    at_s = 23 * 3600 + 50 * 60
    assert east.departures_s[:2] == pytest.approx([at_s + 3, at_s + 153], abs=1)
    assert west.arrivals_s[2] == pytest.approx(at_s + 897, abs=1) and west.day == east.day
    assert found.dropped["pings over 60 m from their lines"] == 1
    assert found.dropped["unreadable times"] == 1


def test_gtfs_ride_counts_are_read_and_impossible_ones_counted(tmp_path):
    found = read(
        tmp_path,
        "trip_id,stop_id,stop_sequence,boardings,alightings,service_date,service_departure_time\n"
        "A-0,S0,1,9,0,20240513,23:58:00\nA-0,S1,2,-4,2,20240513,24:01:00\nA-0,S1,2,1,1,20240513,24:01:00\n"
        "other,X,1,1,1,20240513,7:00:00\n",
    )
    [trace] = found.traces
    assert trace.departures_s[:2].tolist() == [86280, 86460]
    assert trace.boardings[0] == 9 and np.isnan(trace.boardings[1])
    assert sum(found.dropped.values()) == 3


def test_counts_without_times_fit_the_demand_and_keep_the_rest(tmp_path):
    departures_s = [SIX + 600 * number for number in range(12)]
    write_scenario(tiny.corridor(departures_s=departures_s, arrivals_per_h=5), tmp_path / "guess")
    counts = {"S0": "10,0", "S1": "5,5", "S2": "0,10"}
    rows = [f"A-{n},{stop},{stop[1]},{pair}" for n in range(12) for stop, pair in counts.items()]
    (tmp_path / "seen.csv").write_text(
        "\n".join(["trip_id,stop_id,stop_sequence,boardings,alightings", *rows])
    )
    result = salpbus.calibrate(
        tmp_path / "guess", observed=tmp_path / "seen.csv", out=tmp_path / "out"
    )
    fitted = read_scenario(result.folder)
    rates = {
        (r.stop_id, r.arrivals_per_h, r.alighting_share)
        for r in fitted.demand
        if r.source == "fitted"
    }
    assert rates == {("S0", 60, 0), ("S1", 30, 0.5), ("S2", 0, 1)}
    assert not fitted.running_speeds and result.fitted["running times"].startswith("kept")
    assert [criterion["passed"] for criterion in result.criteria] == [None, None, None, True]


def test_a_loop_is_aligned_in_order():
    assert align(tuple("bxca"), tuple("abca")) == [(0, 1), (2, 2), (3, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no known kind"),
        (
            "vehicle,time,lat,lon\n1,03/04/2024 06:00,39.9,116.4\n",
            "row 2: time .* day or the month first",
        ),
        ("vehicle,time,lat,lon\n1,2024-04-03 06:00,9.9,16.4\n", "(?s)5 trips.*1 pings over 60 m"),
    ],
)
def test_observations_that_cannot_serve_are_refused(tmp_path, text, message):
    write_scenario(corridor(), tmp_path / "guess")
    (tmp_path / "seen.csv").write_text(text)
    with pytest.raises(salpbus.InputError, match=message):
        salpbus.calibrate(tmp_path / "guess", observed=tmp_path / "seen.csv", out=tmp_path / "out")
