"""The searching controllers: encode a snapshot, search, and decode the best genes."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from optimizer import predictor
from optimizer.descent import descent
from optimizer.encoding import NEUTRAL, Encoding, encode
from optimizer.objective import Weights
from optimizer.outlook import headway_delays_s
from optimizer.plan import Plan
from optimizer.problem import Floats
from optimizer.snapshot import Snapshot
from optimizer.swarm import POPULATION, Result, Search, minimise

# With more than this, descent finds little more of the predicted gain.
EVALUATIONS_PER_GENE = 12


class Planner:
    """Lines share no passengers, so each is searched by itself, with its share of the budget.

    Where they want one signal, the bus with the largest headway delay is served first (Eq 14).
    """

    def __init__(self, search: Search, weights: Weights, evaluations: int, seed: int) -> None:
        self._search = search
        self._weights = weights
        self._evaluations = evaluations
        self._seed = seed
        # Descent needs no population, and a budget only in proportion to the genes.
        self._size, self._per_gene = (
            (2, EVALUATIONS_PER_GENE) if search is descent else (POPULATION, evaluations)
        )
        # Compile now, so that the first decision's time is a decision's alone.
        nothing = encode(Snapshot(0.0, 1.0, (), {}), weights)
        minimise(search, predictor.cost, nothing.problem, np.zeros((1, 1)), 1, self._draws(0.0))

    def decide(self, snapshot: Snapshot) -> Plan:
        lines = groupby(snapshot.buses, key=lambda bus: bus.line)
        encodings = [self._encode(replace(snapshot, buses=tuple(buses))) for _, buses in lines]
        genes, draws = sum(each.genes for each in encodings), self._draws(snapshot.time_s)
        per_gene = min(self._per_gene, self._evaluations / max(genes, 1))
        plans = [
            self._plan(each, max(int(per_gene * each.genes + 1e-6), 1), draws)
            for each in encodings
            if each.genes
        ]
        delays_s = headway_delays_s(snapshot)
        calls = (call for plan in plans for call in plan.calls)
        return Plan(
            speeds=tuple(advice for plan in plans for advice in plan.speeds),
            calls=tuple(sorted(calls, key=lambda call: -delays_s[call.bus_id])),
            evaluations=sum(plan.evaluations for plan in plans),
            holds=tuple(hold for plan in plans for hold in plan.holds),
        )

    def _encode(self, snapshot: Snapshot) -> Encoding:
        return encode(snapshot, self._weights)

    def _draws(self, time_s: float) -> np.random.Generator:
        """They depend on the time, and not on how many decisions a run has made before."""
        return np.random.default_rng([self._seed, round(abs(time_s) * 1000)])

    def _plan(self, encoding: Encoding, budget: int, draws: np.random.Generator) -> Plan:
        population = first_population(encoding, min(self._size, budget), draws)
        found = minimise(self._search, predictor.cost, encoding.problem, population, budget, draws)
        drop_idle_requests(encoding, found)
        return encoding.decode(found.genes, found.evaluations)


def first_population(encoding: Encoding, size: int, draws: np.random.Generator) -> Floats:
    """One member changes nothing, one is the usual plan, and the rest are random."""
    population = draws.random((size, encoding.genes))
    population[0], population[1:2] = NEUTRAL, encoding.usual
    return population


def drop_idle_requests(encoding: Encoding, found: Result) -> None:
    """Withdraw each priority and hold that gains nothing: a search leaves noise in such genes."""
    genes, best_cost = found.genes, found.cost
    for gene in reversed(encoding.asking_genes()):
        if (asked := genes[gene]) > NEUTRAL:
            genes[gene] = NEUTRAL
            if (trial_cost := predictor.cost(genes, encoding.problem)) <= best_cost:
                best_cost = trial_cost
            else:
                genes[gene] = asked
