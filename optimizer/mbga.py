"""A real-coded genetic algorithm with a memory of good solutions, after Luo and others (2019)."""

from typing import Any

import numpy as np

from optimizer.jit import compiled, kernel
from optimizer.problem import Floats
from optimizer.swarm import Cost, Found, below, clip, copy_genes, evaluate_all

CROSSOVER_RATE = 0.85
MUTATION_RATE = 0.1
MEMORY_SIZE = 10


@kernel
def _tournament(costs: Floats, rng: np.random.Generator) -> int:
    one, other = below(rng, len(costs)), below(rng, len(costs))
    return one if costs[one] <= costs[other] else other


@kernel
def _breed(
    parents: Floats, costs: Floats, child: Floats, progress: float, rng: np.random.Generator
) -> None:
    """Two-point crossover, which keeps a bus's genes together, then ever finer mutation."""
    copy_genes(parents[_tournament(costs, rng)], child)
    if rng.random() < CROSSOVER_RATE:
        mate = parents[_tournament(costs, rng)]
        one, other = below(rng, len(child) + 1), below(rng, len(child) + 1)
        for gene in range(min(one, other), max(one, other)):
            child[gene] = mate[gene]
    reach = (1.0 - progress) ** 2
    for gene in range(len(child)):
        if rng.random() < MUTATION_RATE:
            child[gene] = clip(child[gene] + reach * (2.0 * rng.random() - 1.0))


@kernel
def _remember(memory: Floats, memory_costs: Floats, genes: Floats, cost: float) -> None:
    worst = 0
    for kept in range(len(memory)):
        if memory_costs[kept] == cost:
            return
        if memory_costs[kept] > memory_costs[worst]:
            worst = kept
    if cost < memory_costs[worst]:
        copy_genes(genes, memory[worst])
        memory_costs[worst] = cost


@compiled
def mbga(cost: Cost, data: Any, population: Floats, budget: int, rng: np.random.Generator) -> Found:
    """Each generation is bred from the last one together with the best distinct solutions yet."""
    size = len(population)
    parents = np.zeros((size + MEMORY_SIZE, population.shape[1]))
    costs = np.full(size + MEMORY_SIZE, np.inf)
    memory, memory_costs = parents[size:], costs[size:]
    evaluations, born = 0, size
    while born > 0:
        evaluate_all(cost, data, population[:born], costs)
        evaluations += born
        for member in range(born):
            copy_genes(population[member], parents[member])
            _remember(memory, memory_costs, population[member], costs[member])
        born = min(size, budget - evaluations)
        for member in range(born):
            _breed(parents, costs, population[member], evaluations / budget, rng)
    best = np.argmin(memory_costs)
    return memory[best], memory_costs[best], evaluations
