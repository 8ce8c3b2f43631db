import numpy as np
import pytest

from optimizer import predictor
from optimizer.catalog import make_controller
from optimizer.encoding import encode
from optimizer.grouping import independent_groups
from optimizer.objective import OBJECTIVES
from salpbus.options import RunOptions
from salpbus.studies import decisions
from scenarios.folder import write_scenario
from tests import tiny
from tests.tiny import SIX


@pytest.fixture(scope="module")
def snapshots(tmp_path_factory):
    """A and B cross at a signal 600 m from their starts. C has a signal of its own."""
    lines = {
        "A": ([(-600, 0), (3000, 0)], {"A0": 0, "A1": 1000, "A2": 3600}),
        "B": ([(0, -600), (0, 3000)], {"B0": 0, "B1": 1000, "B2": 3600}),
        "C": ([(900, 900), (4500, 900)], {"C0": 0, "C1": 1000, "C2": 3600}),
    }
    scenario = tiny.network(lines, signals=[(0, 0), (1500, 900)], arrivals_per_h=200)
    folder = tmp_path_factory.mktemp("three")
    write_scenario(scenario, folder)
    return {s.time_s: s for s in decisions.record(str(folder), RunOptions(interval_s=50))[0]}


def at(snapshots, time_s):
    return snapshots[min(snapshots, key=lambda each_s: abs(each_s - time_s))]


@pytest.mark.parametrize(("after_s", "groups"), [(0, ["AB", "C"]), (280, ["A", "B", "C"])])
def test_lines_are_planned_together_while_they_near_one_signal(snapshots, after_s, groups):
    found = independent_groups(at(snapshots, SIX + after_s))
    assert ["".join(bus.line for bus in group.buses) for group in found] == groups


def test_the_groups_costs_add_up_to_the_whole(snapshots):
    snapshot = at(snapshots, SIX)
    whole, *parts = (
        encode(each, OBJECTIVES["passenger"]) for each in (snapshot, *independent_groups(snapshot))
    )
    genes = np.random.default_rng(1).random(whole.genes)
    pairs = zip(np.split(genes, [parts[0].genes]), parts, strict=True)
    in_parts = sum(predictor.cost(own, part.problem) for own, part in pairs)
    assert in_parts == pytest.approx(predictor.cost(genes, whole.problem))


@pytest.mark.parametrize(("budget", "used"), [(20_000, 12 * 40), (120, 120)])
def test_descent_takes_forty_evaluations_a_gene_within_the_budget(snapshots, budget, used):
    plan = make_controller("descent", evaluations=budget, seed=1).decide(at(snapshots, SIX))
    assert plan.evaluations == used
