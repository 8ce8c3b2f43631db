"""Holding, on a line whose buses need no time at their stops unless people board."""

from dataclasses import replace

import pytest

from salpbus import Hold, Plan
from tests import audit, hostile, tiny
from tests.tiny import SIX

STOPS_M = (0, 800, 1600)


class AtTheMiddleStop:
    def __init__(self, hold_s, until_s=None):
        self.times_s = hold_s, until_s

    def decide(self, snapshot):
        hold_s, until_s = self.times_s
        return Plan(holds=[Hold(bus.id, hold_s, 1, until_s) for bus in snapshot.buses])


def held(run, scenario, controller):
    result = run(scenario, controller, levers="holding")
    return result, audit.check_holds(result.folder)


@pytest.mark.parametrize(("asked_s", "given_s"), [(40, 40), (0.4, 0), (500, 90)])
def test_a_trip_is_longer_by_its_hold_which_is_capped(run, asked_s, given_s):
    scenario = tiny.corridor(stops_m=STOPS_M)
    result, holds_s = held(run, scenario, AtTheMiddleStop(asked_s))
    assert sum(holds_s) == given_s
    assert result.metrics["bus_trip_s"] - run(scenario).metrics["bus_trip_s"] == given_s


def test_a_hold_ends_at_its_time(run):
    result, _ = held(run, tiny.corridor(stops_m=STOPS_M), AtTheMiddleStop(500, SIX + 120))
    left = audit.table(result.folder / "stop_visits.csv")[1]["actual_departure_time"]
    assert left[11:19] in ("06:02:00", "06:02:01")


def test_those_aboard_pay_for_a_hold(run):
    scenario = tiny.corridor(
        stops_m=STOPS_M, departures_s=[SIX, SIX + 600], arrivals_per_h=120, alighting_share=0
    )
    first, *others = scenario.demand
    scenario = replace(scenario, demand=(first, *(replace(d, arrivals_per_h=0) for d in others)))
    result, _ = held(run, scenario, AtTheMiddleStop(40))
    assert result.metrics["ride_s"] - run(scenario).metrics["ride_s"] == pytest.approx(40)


def test_no_bus_is_held_in_the_only_lane_or_at_its_last_stop(run):
    narrow = tiny.corridor(stops_m=STOPS_M, roads={"mixed_lanes": 1})
    assert held(run, narrow, hostile.HoldsForever)[1] == []
    assert held(run, tiny.corridor(stops_m=STOPS_M), hostile.HoldsForever)[1] == [90, 90]


def test_a_held_bus_makes_way_for_the_one_behind(run):
    scenario = tiny.corridor(stops_m=STOPS_M, bus_lanes_m=[(0, 1600)], departures_s=[SIX, SIX + 45])
    result, (first_s, second_s) = held(run, scenario, AtTheMiddleStop(500))
    assert 20 < first_s < 45 and second_s == 90
    came = [
        audit.table(each.folder / "stop_visits.csv")[4]["actual_arrival_time"]
        for each in (result, run(scenario))
    ]
    assert came[0] == came[1]
