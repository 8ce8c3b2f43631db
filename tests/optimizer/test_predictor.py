import numpy as np
import pytest

from optimizer import predictor
from optimizer.encoding import encode
from optimizer.objective import OBJECTIVES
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
    return decisions.record(str(folder), RunOptions())


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_compiled_predictor_agrees_with_the_plain_one(recorded, objective, monkeypatch):
    # The plan leaves out advice too small to follow, which the predictor would still price.
    monkeypatch.setattr("optimizer.encoding.MIN_ADVICE_MPS", 0)
    weights, random = OBJECTIVES[objective]._replace(car_delay=0.0), np.random.default_rng(1)
    retimed = 0
    for snapshot in recorded[0][4:16:2]:
        encoding = encode(snapshot, weights)
        genes = random.random(encoding.genes)
        plan = encoding.decode(genes)
        cost, arrivals_s = reference.predict(snapshot, plan, weights)
        assert encoding.arrivals_s(genes) == pytest.approx(arrivals_s, abs=0.3)
        assert predictor.cost(genes, encoding.problem) == pytest.approx(cost, rel=1e-3)
        retimed += len(plan.timings)
    assert retimed > 5


def test_the_middle_of_every_gene_changes_nothing(recorded):
    snapshot = recorded[0][8]
    encoding = encode(snapshot, OBJECTIVES["passenger"])
    plan = encoding.decode(np.full(encoding.genes, 0.5))
    assert encoding.genes > 10 and not plan.speeds
    for timing in plan.timings:
        assert list(timing.greens_s) == [
            g.duration_s for g in snapshot.signals[timing.signal_id].greens
        ]


def test_predictions_come_near_what_sumo_then_does(recorded):
    near_s, far_s = map(np.abs, decisions.prediction_errors_s(*recorded).values())
    assert len(near_s) > 10 and len(far_s) > 10
    assert np.median(near_s) < 8 and np.median(far_s) < 45
