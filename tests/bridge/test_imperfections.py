"""Drivers who ignore advice, positions that are off, and plans that come late."""

import numpy as np
import pytest

import salpbus
from salpbus import Plan, SpeedAdvice
from tests import audit, tiny
from tests.tiny import SIX


def lane(buses=1, length_m=2000):
    departures_s = [SIX + 100 * number for number in range(buses)]
    return tiny.corridor(
        stops_m=(0, length_m), bus_lanes_m=[(0, length_m)], departures_s=departures_s
    )


def speed_commands(result):
    return [row for row in audit.table(result.folder / "commands.csv") if row["kind"] == "speed"]


class Watcher:
    positions_m = None

    def decide(self, snapshot):
        Watcher.positions_m += [bus.position_m for bus in snapshot.buses if bus.speed_mps > 10]
        return Plan()


def test_the_stated_share_of_drivers_follows_advice(run):
    results = [run(lane(60), "tests.hostile:Fastest", compliance=c) for c in (0, 0.25, 0.5, 1)]
    nobody, quarter, half, everybody = ({r["target"] for r in speed_commands(x)} for x in results)
    assert nobody < quarter < half < everybody and not nobody and len(everybody) == 60
    assert len(half) == pytest.approx(30, abs=9)
    assert results[0].metrics == run(lane(60)).metrics


class Later:
    """Hurries the bus from a minute after it has left."""

    def decide(self, snapshot):
        is_due = snapshot.time_s >= SIX + 60
        return Plan(speeds=[SpeedAdvice(bus.id, 13) for bus in snapshot.buses if is_due])


@pytest.mark.parametrize("latency_s", [0, 7, 95])
def test_a_plan_acts_after_the_latency_even_one_beyond_the_interval(run, latency_s):
    result = run(lane(), f"{__name__}:Later", interval=30, latency=latency_s)
    assert float(speed_commands(result)[0]["time"]) == SIX + 60 + latency_s


def test_positions_are_off_by_the_stated_deviation(run):
    seen_m = []
    for noise_m in (0, 25):
        Watcher.positions_m = []
        run(lane(length_m=6000), f"{__name__}:Watcher", position_noise=noise_m, interval=2)
        seen_m.append(np.array(Watcher.positions_m))
    errors_m = seen_m[1] - seen_m[0]
    assert len(errors_m) > 200 and abs(errors_m.mean()) < 5
    assert errors_m.std() == pytest.approx(25, rel=0.15)


def test_the_guard_holds_when_all_is_imperfect(run):
    departures_s = [SIX + 240 * number for number in range(10)]
    scenario = tiny.corridor(
        signals_m=(400, 1200), bus_lanes_m=[(0, 600)], departures_s=departures_s, arrivals_per_h=60
    )
    result = run(scenario, "tests.hostile:Anything", compliance=0.5, position_noise=200, latency=97)
    assert any(any(map(any, history)) for history in audit.check_run(result.folder).values())
    assert not result.warnings


@pytest.mark.parametrize(
    "option", [{"compliance": 50}, {"position_noise": -1}, {"latency": float("nan")}]
)
def test_impossible_values_are_refused(run, option):
    with pytest.raises(salpbus.InputError, match="must be from 0 to"):
        run(lane(), **option)
