import numpy as np
import pytest

from optimizer import predictor
from optimizer.encoding import encode
from optimizer.objective import OBJECTIVES
from optimizer.plan import Plan
from salpbus.options import RunOptions
from scenarios.folder import write_scenario
from studies import decisions
from tests import tiny
from tests.optimizer import reference
from tests.tiny import SIX


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    scenario = tiny.corridor(
        stops_m=range(0, 6001, 750),
        signals_m=(400, 1900, 3300, 4900),
        bus_lanes_m=[(0, 1200), (2400, 4000)],
        departures_s=[SIX + 310 * number for number in range(8)],
        arrivals_per_h=90,
        vehicle={"capacity": 25},
    )
    folder = tmp_path_factory.mktemp("corridor")
    write_scenario(scenario, folder)
    return decisions.record(str(folder), RunOptions(levers="all"))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_compiled_predictor_agrees_with_the_plain_one(recorded, objective, monkeypatch):
    # A plan leaves out what is too small to follow, which the predictor would still price.
    settings = {"MIN_ADVICE_MPS": 0, "MIN_SECONDS": 0, "HORIZON_S": 1e4, "SPREAD_PER_S": 0}
    for name, value in (settings | {"SPREAD_S": 12.0}).items():
        monkeypatch.setattr(f"optimizer.encoding.{name}", value)
    weights, random = OBJECTIVES[objective]._replace(car_delay=0.0), np.random.default_rng(1)
    for snapshot in recorded[0][6:16:3]:
        encoding = encode(snapshot, weights)
        genes = random.random(encoding.genes)
        plan = encoding.decode(genes)
        cost, arrivals_s = reference.predict(snapshot, plan, weights, 12.0)
        assert encoding.arrivals_s(genes) == pytest.approx(arrivals_s, abs=0.5)
        assert predictor.cost(genes, encoding.problem) == pytest.approx(cost, rel=1e-3)
        assert plan.speeds and plan.calls and plan.holds


def test_pricing_only_the_buses_whose_genes_changed_gives_the_whole_cost(recorded):
    snapshot, random = recorded[0][10], np.random.default_rng(1)
    encoding = encode(snapshot, OBJECTIVES["passenger"])
    genes = random.random(encoding.genes)
    for gene in random.permutation(encoding.genes):
        genes[gene] = random.random()
        afresh = encode(snapshot, OBJECTIVES["passenger"]).problem
        assert predictor.cost(genes, encoding.problem) == predictor.cost(genes, afresh)


def test_the_middle_of_every_gene_changes_nothing(recorded):
    encoding = encode(recorded[0][8], OBJECTIVES["passenger"])
    assert encoding.genes > 10
    assert encoding.decode(np.full(encoding.genes, 0.5)) == Plan()


def test_predictions_come_near_what_sumo_then_does(recorded):
    near_s, far_s = map(np.abs, decisions.prediction_errors_s(*recorded).values())
    assert len(near_s) > 10 and len(far_s) > 10
    assert np.median(near_s) < 8 and np.median(far_s) < 45
