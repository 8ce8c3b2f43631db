import numpy as np
import pytest

from optimizer import groups, predictor
from optimizer.catalog import make_controller
from optimizer.encoding import NEUTRAL, Encoding, encode
from optimizer.groups import independent_groups
from optimizer.objective import OBJECTIVES
from salpbus.options import RunOptions
from scenarios.folder import write_scenario
from studies import decisions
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


def test_a_large_group_planned_line_by_line_gains_as_much_for_fewer_evaluations(
    snapshots, monkeypatch
):
    gains_s, decode = [], Encoding.decode

    def priced_decode(encoding, genes, evaluations):
        unchanged = predictor.cost(np.full(encoding.genes, NEUTRAL), encoding.problem)
        gains_s.append(unchanged - predictor.cost(genes, encoding.problem))
        return decode(encoding, genes, evaluations)

    monkeypatch.setattr(Encoding, "decode", priced_decode)
    crossing, _ = independent_groups(at(snapshots, SIX))
    together = make_controller("descent", seed=1).decide(crossing)
    monkeypatch.setattr(groups, "LARGE_GROUP_SECTIONS", 0)
    monkeypatch.setattr(groups, "RECONCILING_EVALUATIONS", 50)
    apart = make_controller("descent", seed=1).decide(crossing)
    assert gains_s[1] > 0.9 * gains_s[0] > 0
    # Each line's four genes get 40 evaluations of half the group.
    assert (together.evaluations, apart.evaluations) == (8 * 40, 4 * 40 + 50)


@pytest.mark.parametrize("budget", [3, 7, 120])
def test_a_large_group_keeps_to_the_budget(snapshots, monkeypatch, budget):
    monkeypatch.setattr(groups, "LARGE_GROUP_SECTIONS", 0)
    plan = make_controller("foresight", evaluations=budget, seed=1).decide(at(snapshots, SIX))
    assert budget / 2 < plan.evaluations <= budget
