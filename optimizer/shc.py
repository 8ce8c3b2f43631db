"""Sequential hill climbing, after Gkiotsalitis (2021)."""

from typing import Any

import numpy as np

from optimizer.jit import compiled
from optimizer.problem import Floats
from optimizer.swarm import Cost, Found, below, clip, evaluate_all


@compiled
def shc(cost: Cost, data: Any, population: Floats, budget: int, rng: np.random.Generator) -> Found:
    """Take the genes in turn: try values across one gene's range, and keep the best.

    A generation tries as many values as the population has members, or fewer where the budget
    would not otherwise reach every gene twice.
    """
    size, genes = population.shape
    costs = np.empty(size)
    first = evaluate_all(cost, data, population, costs)
    best, best_cost = population[first].copy(), costs[first]
    evaluations = size
    trials = max(min(size, (budget - size) // (2 * genes)), 3)
    gene = below(rng, genes)
    while evaluations < budget:
        kept, offset = best[gene], rng.random()
        for trial in range(min(trials, budget - evaluations)):
            # The grid overhangs the range, so that both ends are always tried.
            best[gene] = clip((trial - 1.0 + offset) / (trials - 2.0))
            trial_cost = cost(best, data)
            evaluations += 1
            if trial_cost < best_cost:
                kept, best_cost = best[gene], trial_cost
        best[gene] = kept
        gene = (gene + 1) % genes
    return best, best_cost, evaluations
