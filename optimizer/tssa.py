"""The Transformable Salp Swarm Algorithm: Algorithms 1 to 3 and Eq 15 to 19."""

import math
from typing import Any

import numpy as np

from optimizer.jit import compiled, kernel
from optimizer.problem import Floats, Integers
from optimizer.swarm import Cost, Found, below, clip, copy_genes, evaluate_all, follow, lead, rank

FEWEST_SALPS = 12
MOST_SALPS = 54
# A newborn differs from its parent in at most this many neighbouring genes: one code of Figure 6.
MUTATED_GENES = 5


@kernel
def _segment(genes: int, longest: int, rng: np.random.Generator) -> tuple[int, int]:
    length = 1 + below(rng, min(longest, genes))
    start = below(rng, genes - length + 1)
    return start, start + length


@kernel
def follow_in_line(salp: Floats, ahead: Floats, rng: np.random.Generator) -> None:
    """Eq 17: N_g neighbouring genes close in on the salp ahead, by a random angle."""
    start, end = _segment(len(salp), len(salp), rng)
    sine = math.sin(0.5 * math.pi * rng.random())
    for gene in range(start, end):
        salp[gene] = ahead[gene] - sine * (ahead[gene] - salp[gene])


@kernel
def spread_in_cluster(
    salp: Floats, food: Floats, progress: float, rng: np.random.Generator
) -> None:
    """Eq 18: every gene steps away from the food, by up to a third of its range."""
    reach = math.exp(-progress) / 3.0
    for gene in range(len(salp)):
        step = reach * rng.random()
        salp[gene] = clip(salp[gene] + (step if food[gene] <= salp[gene] else -step))


@kernel
def spread_in_helix(salp: Floats, food: Floats, progress: float, rng: np.random.Generator) -> None:
    """Eq 19: every gene spirals away from the food, by a share of its distance."""
    angle = 10.0 * math.pi * rng.random() * progress
    reach = 0.5 * math.exp(-(progress**2))
    up, down = reach * (math.cos(angle) + 1.0), reach * (math.sin(angle) + 1.0)
    for gene in range(len(salp)):
        offset = salp[gene] - food[gene]
        salp[gene] = clip(salp[gene] + offset * (up if offset >= 0.0 else down))


@kernel
def _forage(
    salps: Floats, order: Integers, size: int, progress: float, rng: np.random.Generator
) -> None:
    """The grouping activity: the better half exploits and the other half explores."""
    food = salps[order[0]]
    in_chain, in_cluster = rng.random() < 0.5, rng.random() < 0.5
    lead(salps[order[1]], food, progress, rng)
    for place in range(2, size // 2):
        if in_chain:
            follow(salps[order[place]], salps[order[place - 1]])
        else:
            follow_in_line(salps[order[place]], salps[order[place - 1]], rng)
    for place in range(size // 2, size):
        if in_cluster:
            spread_in_cluster(salps[order[place]], food, progress, rng)
        else:
            spread_in_helix(salps[order[place]], food, progress, rng)


@kernel
def reproduce_sexually(costs: Floats, order: Integers, size: int, rng: np.random.Generator) -> int:
    """Algorithm 2: the worst few of the front half die. Gives the new size."""
    front = size // 2
    deaths = below(rng, min(size - FEWEST_SALPS, front - 2) + 1)
    rank(costs, order, 0, front)
    for place in range(front, size):
        order[place - deaths], order[place] = order[place], order[place - deaths]
    return size - deaths


@kernel
def reproduce_asexually(salps: Floats, order: Integers, size: int, rng: np.random.Generator) -> int:
    """Algorithm 3: some of the back half bud, each with one segment mutated. Gives the new size."""
    back = size - size // 2
    births = below(rng, min(MOST_SALPS - size, back) + 1)
    for place in range(size, size + births):
        newborn = salps[order[place]]
        copy_genes(salps[order[size // 2 + below(rng, back)]], newborn)
        start, end = _segment(len(newborn), MUTATED_GENES, rng)
        for gene in range(start, end):
            newborn[gene] = rng.random()
    return size + births


@compiled
def tssa(cost: Cost, data: Any, population: Floats, budget: int, rng: np.random.Generator) -> Found:
    """Algorithm 1. order[:size] lists the living salps; the rest are free places."""
    size = len(population)
    salps = np.empty((MOST_SALPS, population.shape[1]))
    costs = np.empty(MOST_SALPS)
    order = np.arange(MOST_SALPS)
    for member in range(size):
        copy_genes(population[member], salps[member])
    evaluate_all(cost, data, population, costs)
    evaluations = size
    rank(costs, order, 0, size)
    while evaluations < budget:
        food_cost = costs[order[0]]
        _forage(salps, order, size, evaluations / budget, rng)
        moved = min(size, 1 + budget - evaluations)
        is_plentiful = False
        for place in range(1, moved):
            costs[order[place]] = cost(salps[order[place]], data)
            is_plentiful |= costs[order[place]] < food_cost
        evaluations += moved - 1
        if evaluations == budget:
            size = moved
        elif is_plentiful:
            grown = min(reproduce_asexually(salps, order, size, rng), size + budget - evaluations)
            for place in range(size, grown):
                costs[order[place]] = cost(salps[order[place]], data)
            evaluations += grown - size
            size = grown
        else:
            size = reproduce_sexually(costs, order, size, rng)
        rank(costs, order, 0, size)
    return salps[order[0]], costs[order[0]], evaluations
