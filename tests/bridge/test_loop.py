"""Runs on tiny corridors whose answers can be worked out on paper."""

from dataclasses import replace

import psutil
import pytest

import salpbus
from scenarios.model import RunningSpeed
from tests import audit, tiny
from tests.tiny import SIX


def test_dwell_is_two_seconds_for_each_passenger_at_the_busier_door(run):
    scenario = tiny.corridor(
        stops_m=(0, 500, 1000, 1500),
        departures_s=[SIX + 600 * n for n in range(6)],
        arrivals_per_h=120,
        dwell={"fixed_s": 5},
    )
    rows = audit.table(run(scenario).folder / "stop_visits.csv")
    counts = [(int(row["boarding_1"]), int(row["alighting_1"])) for row in rows]
    assert any(on > off > 0 for on, off in counts) and any(off > on for on, off in counts)
    assert [int(row["dwell"]) for row in rows] == [5 + 2 * max(pair) for pair in counts]


def test_a_full_bus_leaves_people_behind(run):
    scenario = tiny.corridor(
        departures_s=[SIX, SIX + 600, SIX + 1200], arrivals_per_h=200, vehicle={"capacity": 10}
    )
    result = run(scenario)
    rows = audit.table(result.folder / "stop_visits.csv")
    assert max(int(row["departure_load"]) for row in rows) == 10
    boarded = sum(int(row["boarding_1"]) for row in rows)
    assert result.metrics["unserved"] == result.metrics["passengers"] - boarded > 0
    assert result.metrics["left_behind"] >= result.metrics["unserved"]


def test_random_arrivals_wait_half_a_headway(run):
    departures_s = [SIX + 400 * n for n in range(25)]
    scenario = tiny.corridor(
        departures_s=departures_s, arrivals_per_h=300, dwell={"per_passenger_s": 0}
    )
    metrics = run(scenario).metrics
    assert metrics["wait_s"] == pytest.approx(200, rel=0.05)
    assert metrics["excess_wait_s"] == pytest.approx(0, abs=0.1)
    assert metrics["ahdr"] == pytest.approx(0, abs=0.005)


def test_signal_delay_follows_the_uniform_delay_formula(run):
    """Buses 157 s apart meet a 150 s cycle evenly: r² / 2C, and a restart for those that halt."""
    departures_s = [SIX + 157 * n for n in range(43)]
    options = {"stops_m": (0, 800), "departures_s": departures_s}
    free_s = run(tiny.corridor(**options)).metrics["bus_trip_s"]
    signalled = tiny.corridor(signals_m=[400], greens_s=(20, 60, 20, 38), **options)
    delay_s = run(signalled).metrics["bus_trip_s"] - free_s
    assert delay_s == pytest.approx(90**2 / 300 + 0.6 * 5, abs=3)


def test_buses_brake_gently_into_a_slow_section(run):
    scenario = tiny.corridor(
        stops_m=(0, 1000), bus_lanes_m=[(0, 500)], departures_s=[SIX, SIX + 5, SIX + 10]
    )
    crawl = RunningSpeed("A", "S0", "S1", 0, tiny.DAY_S, speed_kmh=7.2, spread=0.0)
    result = run(replace(scenario, running_speeds=(crawl,)))
    assert "emergency" not in (result.folder / "sumo/sumo.log").read_text()
    assert result.metrics["collisions"] == 0
    assert result.metrics["bus_trip_s"] == pytest.approx(500 / 11.1 + 500 / 2, rel=0.1)


def test_both_backends_give_the_same_run(run):
    scenario = tiny.corridor(
        signals_m=[400],
        bus_lanes_m=[(0, 1000)],
        departures_s=[SIX, SIX + 300, SIX + 600],
        arrivals_per_h=100,
        cars_per_h=(300, 200),
    )
    inside, beside = (
        run(scenario, "tssa", backend=b, evaluations=2000) for b in ("libsumo", "traci")
    )
    assert inside.metrics == beside.metrics and inside.metrics["cars"] > 100
    commands = audit.table(inside.folder / "commands.csv")
    assert commands and commands == audit.table(beside.folder / "commands.csv")
    assert not [child for child in psutil.Process().children() if child.name() == "sumo"]


def test_runs_of_one_seed_pair_up(run):
    scenario = tiny.crossing(
        departures_s=[SIX, SIX + 300, SIX + 600], arrivals_per_h=80, cars_per_h=(300, 200)
    )
    none, hostile, other = (
        run(scenario),
        run(scenario, "tests.hostile:Anything"),
        run(scenario, seed=2),
    )
    for key in ("passengers", "cars"):
        assert none.metrics[key] == hostile.metrics[key] != other.metrics[key]
    assert none.network["signals"] == 1 and none.network["lines"] == 2
    assert hostile.metrics["collisions"] == hostile.metrics["teleports"] == 0


def test_gui_without_a_display_names_the_way_out(run, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(salpbus.InputError, match="xvfb-run"):
        run(tiny.corridor(), gui=True)
