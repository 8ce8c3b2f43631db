"""The guard on programs that users bring, and a guided driver who dawdles."""

import libsumo
import pytest

from salpbus import Plan, SpeedAdvice
from tests import audit, hostile
from tests.own_files import BUS, STOPS, case, flow, run, with_routes


def lengths_s(result, signal_id):
    by_state = {}
    for start_s, length_s, state in audit.shown_phases(result.folder)[signal_id]:
        if start_s > 60:
            by_state.setdefault(state, set()).add(length_s)
    return by_state


def program(kind, first, second, params=""):
    return (
        f'<tlLogic id="B" type="{kind}" programID="x"><phase {first} state="GGrrrr"/>'
        f'<phase duration="3" state="yyrrrr"/><phase {second} state="rrGGgG"/>'
        f'<phase duration="3" state="rryyyy"/>{params}</tlLogic>'
    )


@pytest.mark.parametrize("controller", [hostile.Calls, hostile.Anything, "foresight"])
def test_a_pedestrian_clearance_is_never_changed_and_a_walk_keeps_its_minimum(tmp_path, controller):
    shown = lengths_s(run(case(tmp_path, "pedestrian-clearance"), controller), "J")
    assert shown["GGrrrrr"] == shown["rrgGGrr"] == {15}
    assert 10 <= min(shown["GGrrrrG"] | shown["rrgGGGr"]) < 27


def test_a_green_with_a_minimum_alone_can_give_priority(tmp_path):
    config = case(
        tmp_path,
        "sumo-mindur-only",
        ('end="6000" period', 'end="1500" period'),
        ('end="6000" prob', 'end="1500" prob'),
    )
    free, called = run(config), run(config, hostile.Calls)
    assert called.metrics["bus_trip_s"] < free.metrics["bus_trip_s"] - 3
    [row] = called.table("by_signal")
    assert 0 < row["priorities_used"] <= row["priorities"] and row["repaid_s"] is None
    audit.check_run(called.folder)


@pytest.mark.parametrize("least_s", [10, 25])
def test_an_actuated_green_is_not_cut_below_the_least_green(tmp_path, least_s):
    green = 'duration="40" minDur="5" maxDur="50"'
    patient = '<param key="max-gap" value="999"/>'
    signal = program(
        "actuated", green, green, f'<param key="salpbus.min_green_s" value="{least_s}"/>{patient}'
    )
    # Left to its detectors, the cars' green would always run to its maximum.
    cars = '<flow id="c" from="NB" to="BS" end="1500" period="1.5" departSpeed="max"/>'
    config = with_routes(tmp_path, BUS + flow(period=53) + cars, '<end value="1500"/>', signal)
    assert least_s <= min(lengths_s(run(config, hostile.Calls), "B")["rrGGgG"]) < least_s + 8


@pytest.mark.parametrize(
    ("second", "params", "is_moved"),
    [
        ('duration="40"', "", True),
        ('duration="40" minDur="40"', "", False),
        ('duration="40"', '<param key="salpbus.priority" value="false"/>', False),
    ],
)
def test_a_signal_is_left_alone_where_its_program_says_so(tmp_path, second, params, is_moved):
    signal = program("static", 'duration="40"', second, params)
    result = run(with_routes(tmp_path, BUS + flow(), additional=signal), hostile.Anything)
    assert (lengths_s(result, "B")["rrGGgG"] != {40}) == is_moved


class Meddler(hostile.Anything):
    """Also goes behind the guard's back, once, as an operator or another program might."""

    def decide(self, snapshot):
        if snapshot.time_s == 450:
            libsumo.trafficlight.setPhase("B", 3)
        return super().decide(snapshot)


def test_a_signal_that_is_out_of_step_is_reported_and_keeps_its_debt(tmp_path):
    late = '<flow id="c" from="NB" to="BS" begin="2900" end="3000" period="50"/>'
    result = run(with_routes(tmp_path, BUS + flow(end=900, period=100) + late), Meddler)
    [warning], [row] = result.warnings, result.table("by_signal")
    assert "out of step with their programs 1 time (B)" in warning
    lost_s = row["borrowed_s"] - row["repaid_s"]
    assert row["repaid_s"] > 0 and (f"{lost_s:.0f} s of green" in warning) == (lost_s > 0)


class Limit:
    def decide(self, snapshot):
        return Plan([SpeedAdvice(bus.id, 13.89) for bus in snapshot.buses])


def test_advice_that_changes_nothing_gains_nothing_from_a_driver_who_dawdles(tmp_path):
    config = case(tmp_path, "sumo-dawdling-gain")
    free, guided = run(config), run(config, Limit)
    assert guided.table("commands")[0]["value"] == 13.89
    # Without dawdling a trip takes 78 s.
    assert free.metrics["bus_trip_s"] == pytest.approx(82.2, abs=0.4)
    assert guided.metrics["bus_trip_s"] == pytest.approx(free.metrics["bus_trip_s"], abs=0.4)


@pytest.mark.parametrize(("until_s", "left"), [(100, "00:01:40"), (20, "00:00:38")])
def test_the_later_of_the_dwell_rule_and_until_holds(tmp_path, until_s, left):
    rule = '<param key="salpbus.dwell_per_passenger_s" value="2"/>'
    rule += '<param key="salpbus.dwell_fixed_s" value="30"/>'
    bus = BUS.replace('sigma="0"/>', f'sigma="0">{rule}</vType>')
    stops = STOPS.replace('duration="10"', f'until="{until_s}"', 1)
    first = run(with_routes(tmp_path, bus + flow(stops, end=1))).table("stop_visits")[0]
    assert first["actual_arrival_time"][11:19] == "00:00:08"
    assert first["actual_departure_time"][11:19] == left
