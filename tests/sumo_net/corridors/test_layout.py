"""The roads and cars that are made up for lines with no map."""

from collections import Counter
from itertools import pairwise

import pytest
from lxml import etree

import salpbus
from scenarios.folder import write_scenario
from tests import tiny
from tests.tiny import SIX

SHAPES = {
    "shorter than a junction": ([(0, 0), (52, 0)], {"a": 0, "b": 52}),
    "a ring": (
        [(0, 0), (400, 0), (400, 400), (0, 400), (0, 0)],
        [("a", 0), ("b", 600), ("a", 1600)],
    ),
    "there and back": ([(0, 0), (600, 0), (0, 10)], {"a": 0, "b": 500, "c": 1200}),
    "across itself": (
        [(0, 0), (600, 0), (600, 300), (300, 300), (300, -300)],
        {"a": 0, "b": 750, "c": 1800},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_line_of_any_shape_takes_about_its_length_at_40_kmh(run, shape):
    scenario = tiny.network({"A": SHAPES[shape]})
    result = run(scenario)
    [pattern] = scenario.lines[0].patterns
    assert [row["stop_id"] for row in result.table("stop_visits")] == list(pattern.stop_ids)
    # Each start and stop loses about 7 s, and each of up to three corners about 5 s.
    lost_s = result.metrics["bus_trip_s"] - pattern.stop_along_m[-1] * 3.6 / 40
    assert 0 < lost_s < 35 and all("timetable" in each for each in result.warnings)


def test_signals_too_close_for_a_road_between_them_are_one_junction(run):
    assert run(tiny.corridor(signals_m=[400, 430, 1200])).network["signals"] == 2


def test_each_approach_carries_its_volume_and_turns_by_the_shares(tmp_path):
    scenario = tiny.corridor(signals_m=[400], departures_s=[SIX, SIX + 7200], cars_per_h=(900, 400))
    write_scenario(scenario, tmp_path / "scenario")
    config = salpbus.build(tmp_path / "scenario", out=tmp_path / "sumo")
    cars = etree.parse(config.with_name("cars.rou.xml"))
    routes = {route.get("id"): route.get("edges").split() for route in cars.iter("route")}
    driven = Counter(
        step
        for car in cars.iter("vehicle")
        if SIX <= float(car.get("depart")) < SIX + 7200
        for step in pairwise(routes[car.get("route")])
    )
    network = etree.parse(config.with_name("network.net.xml"))
    turns = {
        (c.get("from"), c.get("to")): c.get("dir") for c in network.iterfind("connection[@tl]")
    }
    approaches, directions = Counter(), Counter()
    for step, direction in turns.items():
        approaches[step[0]] += driven[step] / 2
        directions[direction] += driven[step] / 2
    # Of 2,600 cars an hour, a fifth turn left and a tenth right.
    assert sorted(approaches.values()) == pytest.approx([400, 400, 900, 900], rel=0.1)
    assert directions == pytest.approx({"l": 520, "s": 1820, "r": 260}, rel=0.1)
