"""The searching controllers: encode a snapshot, search, and decode the best genes."""

import numpy as np

from optimizer import predictor
from optimizer.encoding import NEUTRAL, Encoding, encode
from optimizer.grouping import independent_groups
from optimizer.objective import Weights
from optimizer.plan import Plan
from optimizer.snapshot import Snapshot
from optimizer.swarm import POPULATION, Result, Search, minimise

# With more than this, descent finds under 1% more of the predicted gain.
EVALUATIONS_PER_GENE = 40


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
        return self._plan(encode(snapshot, self._weights), self._evaluations, POPULATION)

    def _plan(self, encoding: Encoding, budget: int, size: int) -> Plan:
        if not encoding.genes:
            return Plan()
        problem, genes = encoding.problem, encoding.genes
        found = minimise(self._search, predictor.cost, problem, genes, budget, self._rng, size)
        _drop_idle_timings(encoding, found)
        return encoding.decode(found.genes, found.evaluations)


class GroupPlanner(Planner):
    """Plans each group of lines by itself, from no change, with a budget that suits its size."""

    def decide(self, snapshot: Snapshot) -> Plan:
        encodings = [encode(group, self._weights) for group in independent_groups(snapshot)]
        genes = sum(encoding.genes for encoding in encodings)
        per_gene = min(EVALUATIONS_PER_GENE, self._evaluations / max(genes, 1))
        plans = [self._plan(each, max(int(per_gene * each.genes), 1), 1) for each in encodings]
        return Plan(
            speeds=tuple(advice for plan in plans for advice in plan.speeds),
            timings=tuple(timing for plan in plans for timing in plan.timings),
            calls=tuple(call for plan in plans for call in plan.calls),
            evaluations=sum(plan.evaluations for plan in plans),
        )


def _drop_idle_timings(encoding: Encoding, found: Result) -> None:
    """Leave alone each signal whose change gains nothing: a search leaves noise in such genes."""
    best_cost = found.cost
    for block in encoding.signal_blocks():
        trial = found.genes.copy()
        trial[block] = NEUTRAL
        trial_cost = predictor.cost(trial, encoding.problem)
        if trial_cost <= best_cost:
            found.genes[block], best_cost = NEUTRAL, trial_cost
