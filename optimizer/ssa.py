"""The salp swarm algorithm of Mirjalili and others (2017)."""

from typing import Any

import numpy as np

from optimizer.jit import compiled
from optimizer.problem import Floats
from optimizer.swarm import Cost, Found, copy_genes, evaluate_all, follow, lead


@compiled
def ssa(cost: Cost, data: Any, population: Floats, budget: int, rng: np.random.Generator) -> Found:
    """The front half of the chain leads and the back half follows."""
    size = len(population)
    costs = np.empty(size)
    best = evaluate_all(cost, data, population, costs)
    food, food_cost = population[best].copy(), costs[best]
    evaluations = size
    while evaluations < budget:
        moving = min(size, budget - evaluations)
        for member in range(moving):
            if member < size // 2:
                lead(population[member], food, evaluations / budget, rng)
            else:
                follow(population[member], population[member - 1])
        best = evaluate_all(cost, data, population[:moving], costs)
        evaluations += moving
        if costs[best] < food_cost:
            copy_genes(population[best], food)
            food_cost = costs[best]
    return food, food_cost, evaluations
