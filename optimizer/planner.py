"""The searching controllers: encode a snapshot, search, and decode the best genes."""

import numpy as np

from optimizer import predictor
from optimizer.encoding import NEUTRAL, Encoding, encode
from optimizer.objective import Weights
from optimizer.plan import Plan
from optimizer.snapshot import Snapshot
from optimizer.swarm import POPULATION, Result, Search, minimise


class Planner:
    """The paper's: one search on the whole snapshot, with the same repair and budget for all."""

    def __init__(self, search: Search, weights: Weights, evaluations: int, seed: int) -> None:
        self._search = search
        self._weights = weights
        self._evaluations = evaluations
        self._rng = np.random.default_rng(seed)
        # Compile now, so that the first decision's time is a decision's alone.
        nothing = encode(Snapshot(0.0, 1.0, (), {}), weights)
        minimise(search, predictor.cost, nothing.problem, 1, 1, self._rng)

    def decide(self, snapshot: Snapshot) -> Plan:
        return self._plan(self._encode(snapshot), self._evaluations, POPULATION)

    def _encode(self, snapshot: Snapshot) -> Encoding:
        return encode(snapshot, self._weights)

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        problem, genes = encoding.problem, encoding.genes
        return minimise(self._search, predictor.cost, problem, genes, budget, self._rng, size)

    def _plan(self, encoding: Encoding, budget: int, size: int) -> Plan:
        if not encoding.genes:
            return Plan()
        found = self._minimise(encoding, budget, size)
        drop_idle_timings(encoding, found)
        return encoding.decode(found.genes, found.evaluations)


def drop_idle_timings(encoding: Encoding, found: Result) -> None:
    """Leave alone each signal whose change gains nothing: a search leaves noise in such genes."""
    best_cost = found.cost
    for block in encoding.signal_blocks():
        trial = found.genes.copy()
        trial[block] = NEUTRAL
        trial_cost = predictor.cost(trial, encoding.problem)
        if trial_cost <= best_cost:
            found.genes[block], best_cost = NEUTRAL, trial_cost
