from dataclasses import replace

import numpy as np
import pytest

import salpbus
from optimizer.encoding import NEUTRAL, encode
from optimizer.foresight import encode_with_foresight, expect_later_guidance, expect_later_priority
from optimizer.objective import FORESIGHT_OBJECTIVES
from optimizer.snapshot import Leeway
from salpbus.options import RunOptions
from scenarios.folder import write_scenario
from studies import ablations, decisions
from studies.guard_benchmark import count_cuts
from tests import tiny
from tests.tiny import SIX

# Red for 90 s of 150: a mean wait of 90² / 300 s, and 60% of buses lose 11.1 / 2.4 s restarting.
MEAN_WAIT_S = 27 + 0.6 * 4.63


@pytest.fixture(scope="module")
def leaving(tmp_path_factory):
    """One bus about to leave. Its last 4 km, with one signal, lie far beyond the horizon."""
    scenario = tiny.corridor(
        stops_m=(0, 9000, 10_000, 14_000),
        signals_m=[12_000],
        greens_s=(20, 60, 20, 38),
        bus_lanes_m=[(0, 14_000)],
    )
    folder = tmp_path_factory.mktemp("long")
    write_scenario(scenario, folder)
    return next(s for s in decisions.record(str(folder), RunOptions())[0] if s.time_s >= SIX)


def last_leg_s(snapshot, change=lambda encoding: None):
    encoding = encode(snapshot, FORESIGHT_OBJECTIVES["passenger"])
    change(encoding)
    *_, from_s, _, to_s = encoding.arrivals_s(np.full(encoding.genes, NEUTRAL)).values()
    return to_s - from_s


def test_later_bus_lanes_are_driven_at_their_top_speed(leaving):
    saved_s = last_leg_s(leaving) - last_leg_s(leaving, expect_later_guidance)
    # 50 km/h for 40, less what the longer start and stop take.
    assert saved_s == pytest.approx(4000 * 3.6 * (1 / 40 - 1 / 50) - 1.5, abs=1.5)


def test_a_later_signal_costs_three_tenths_of_its_mean_wait(leaving):
    with_priority_s = last_leg_s(leaving, lambda e: expect_later_priority(e, leaving))
    assert last_leg_s(leaving) - with_priority_s == pytest.approx(0.7 * MEAN_WAIT_S, abs=0.5)


def test_no_priority_is_expected_of_a_signal_that_cannot_move(leaving):
    no_room = ((Leeway(0, 0, 0, 0),) * 4,) * 3
    stiff = replace(leaving, signals={"J0": replace(leaving.signals["J0"], leeway=no_room)})
    assert last_leg_s(stiff, lambda e: expect_later_priority(e, stiff)) == last_leg_s(stiff)


@pytest.mark.parametrize(("hold_until_s", "least_kmh"), [(0, 25), (SIX + 60, 40)])
def test_a_bus_that_the_timetable_holds_is_never_slowed(leaving, hold_until_s, least_kmh):
    (bus,) = leaving.buses
    *sections, last = bus.sections
    last = replace(last, end=replace(last.end, hold_until_s=hold_until_s))
    held = replace(leaving, buses=(replace(bus, sections=(*sections, last)),))
    encoding = encode_with_foresight(held, FORESIGHT_OBJECTIVES["passenger"])
    speeds_mps = [advice.speed_mps for advice in encoding.decode(np.zeros(encoding.genes)).speeds]
    assert 3.6 * min(speeds_mps, default=last.unguided_mps) == pytest.approx(least_kmh, abs=0.5)


BUSY = tiny.corridor(
    stops_m=range(0, 4501, 750),
    signals_m=(400, 1900, 3300),
    bus_lanes_m=[(0, 1200), (2400, 4000)],
    departures_s=[SIX + 410 * number for number in range(6)],
    arrivals_per_h=150,
)
IDEAS = [
    name
    for name, kind in vars(ablations).items()
    if isinstance(kind, type) and issubclass(kind, ablations.Foresight)
]


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    write_scenario(BUSY, folder / "scenario")
    return folder / "scenario"


@pytest.fixture(scope="module")
def free(busy):
    return salpbus.run(busy, controller="none", out=busy.with_name("free"))


@pytest.mark.compiled
@pytest.mark.parametrize("controller", ["foresight", *(f"{ablations.__name__}:{n}" for n in IDEAS)])
def test_it_and_its_variants_shorten_rides_and_everybodys_time(busy, free, controller, tmp_path):
    controlled = salpbus.run(busy, controller=controller, out=tmp_path)
    assert not controlled.warnings
    assert controlled.metrics["ride_s"] < 0.95 * free.metrics["ride_s"]
    assert controlled.metrics["person_cost_h"] < free.metrics["person_cost_h"]


def test_its_timings_pass_the_guard_that_cuts_a_greedy_controllers(busy):
    planned, greedy = (
        count_cuts(str(busy), RunOptions(controller=name))
        for name in ("foresight", "tests.hostile:Greedy")
    )
    assert planned.cycles > 0 and planned.cut_s < 0.05 * planned.asked_s
    assert greedy.cut_cycles == greedy.cycles > 0
