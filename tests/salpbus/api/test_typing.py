"""Options as people type them, and controllers as a notebook has them."""

import threading

import pytest

import salpbus
from salpbus import Plan, SpeedAdvice
from scenarios.folder import write_scenario
from tests import tiny
from tests.own_files import case
from tests.tiny import SIX


@pytest.fixture
def scenario(tmp_path):
    line = tiny.corridor(
        signals_m=[400], bus_lanes_m=[(0, 1600)], departures_s=[SIX, SIX + 200], arrivals_per_h=60
    )
    write_scenario(line, tmp_path / "line")
    return tmp_path / "line"


def test_names_are_taken_in_any_case(cli, scenario, tmp_path):
    done = cli("run", scenario, "--traffic", "Speeds", "--controller", "HEADWAY", "--out", "a")
    settings = salpbus.load(tmp_path / "a").settings
    assert (done.returncode, settings["traffic"], settings["controller"]) == (
        0,
        "speeds",
        "headway",
    )


def test_bare_seconds_are_a_time_for_a_sumocfg_alone(cli, scenario, tmp_path):
    config = case(tmp_path, "sumo-lane-stops")
    assert cli("run", config, "--controller", "none", "--end", "900", "--out", "a").returncode == 0
    assert salpbus.load(tmp_path / "a").metrics["buses"] == 3
    done = cli("run", scenario, "--begin", "7")
    assert done.returncode == 2 and "such as 06:30" in done.stderr


def test_a_class_or_an_object_is_a_controller(scenario, tmp_path):
    class Steady:
        """Local, so that no worker could import it: it is what a notebook's class is."""

        def __init__(self, speed_mps=8.0):
            self.speed_mps, self.decisions = speed_mps, 0

        def decide(self, snapshot):
            self.decisions += 1
            return Plan([SpeedAdvice(bus.id, self.speed_mps) for bus in snapshot.buses])

    slow = salpbus.run(scenario, controller=Steady, out=tmp_path / "a")
    fast = salpbus.run(scenario, controller=(own := Steady(13.0)), out=tmp_path / "b")
    assert own.decisions == fast.timing["decisions"] > 0
    controllers = ["None", Steady, Steady(13.0)]
    batch = salpbus.compare(scenario, controllers=controllers, seeds=2, jobs=1, out=tmp_path / "c")
    trips_s = {
        row["controller"].rpartition(":")[2]: row["bus_trip_s"]
        for row in batch.rows
        if row["seed"] == 1
    }
    assert (trips_s["Steady"], trips_s["Steady#2"]) == (
        slow.metrics["bus_trip_s"],
        fast.metrics["bus_trip_s"],
    )

    # A batch gives each line's change from no control, paired by seed.
    none, steady, _ = batch.table("by_line")
    change_s = steady["bus_trip_s"] - none["bus_trip_s"]
    assert steady["bus_trip_s_low"] <= steady["bus_trip_s_difference"] == pytest.approx(change_s)
    assert none["bus_trip_s_difference"] is None and len(batch.table("by_stop")) == 9


class Locked:
    def __init__(self):
        self.lock = threading.Lock()

    def decide(self, snapshot):
        return Plan()


class Needy(Locked):
    def __init__(self, gain):
        pass


@pytest.mark.parametrize(
    ("controller", "message"),
    [(7, "is no controller"), (Needy, "cannot make the controller"), (Locked(), "cannot be sent")],
)
def test_what_is_no_controller_is_refused_in_words(scenario, tmp_path, controller, message):
    with pytest.raises(salpbus.InputError, match=message):
        salpbus.compare(scenario, controllers=[controller], out=tmp_path / "batch")
