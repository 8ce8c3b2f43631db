"""`foresight` with one idea taken out or put in, so that a batch can measure that idea's share.

Each is a controller: `--controllers studies.ablations:WarmStart`.
"""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from optimizer import predictor
from optimizer.descent import descent
from optimizer.encoding import HORIZON_S, NEUTRAL, Encoding, encode
from optimizer.foresight import MARGIN_S, WAIT_LEFT, ForesightPlanner
from optimizer.groups import EVALUATIONS_PER_GENE
from optimizer.jit import with_cost
from optimizer.objective import FORESIGHT_OBJECTIVES
from optimizer.plan import Plan
from optimizer.problem import MEAN_WAIT, NONE, TIMED_SIGNAL
from optimizer.snapshot import SignalAhead, Snapshot
from optimizer.swarm import POPULATION, Result, minimise
from optimizer.tssa import tssa
from salpbus.options import EVALUATIONS, SEED


class Foresight(ForesightPlanner):
    def __init__(self) -> None:
        super().__init__(FORESIGHT_OBJECTIVES["passenger"], EVALUATIONS, SEED)


class NoLaterControl(Foresight):
    """Leaves buses to themselves beyond the horizon, as the paper does."""

    def _encode(self, snapshot: Snapshot) -> Encoding:
        encoding = encode(snapshot, self._weights)
        encoding.problem.nodes["spread_s"] += MARGIN_S
        return encoding


class NoMargin(Foresight):
    def _encode(self, snapshot: Snapshot) -> Encoding:
        encoding = super()._encode(snapshot)
        encoding.problem.nodes["spread_s"] -= MARGIN_S
        return encoding


class NoCarQueues(Foresight):
    """Expects no cars ahead of a bus when its signal turns green."""

    def _encode(self, snapshot: Snapshot) -> Encoding:
        encoding = super()._encode(snapshot)
        encoding.problem.nodes["queue_ratio"] = 0.0
        return encoding


class NoSplit(Foresight):
    """One search for all lines."""

    def decide(self, snapshot: Snapshot) -> Plan:
        encoding = self._encode(snapshot)
        budget = min(EVALUATIONS_PER_GENE * encoding.genes, self._evaluations)
        return self._plan(encoding, budget, 1)


class NoTimedApproach(Foresight):
    """Chooses speeds without knowing when the greens are, and then the timings for those speeds."""

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        nodes = encoding.problem.nodes
        seeing = nodes.copy()
        for at in np.flatnonzero(nodes["kind"] == TIMED_SIGNAL):
            ahead = encoding.owners[at][1].end
            if isinstance(ahead, SignalAhead):
                nodes["mean_wait_s"][at] = WAIT_LEFT * ahead.mean_wait_s
                nodes["kind"][at], nodes["signal_gene"][at] = MEAN_WAIT, NONE
        blind = super()._minimise(encoding, budget, size).genes
        nodes[:] = seeing
        for at in np.flatnonzero(nodes["speed_gene"] != NONE):
            node = nodes[at]
            speed_mps = predictor.speed_mps(node, blind[node["speed_gene"]])
            node["unguided_mps"] = node["min_mps"] = node["max_mps"] = speed_mps
        return super()._minimise(encoding, budget, size)


class Swarm(Foresight):
    """TSSA and its whole budget in place of descent."""

    def decide(self, snapshot: Snapshot) -> Plan:
        return self._plan(self._encode(snapshot), self._evaluations, POPULATION)

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        return minimise(tssa, predictor.cost, encoding.problem, encoding.genes, budget, self._rng)


class RefinedSwarm(Swarm):
    """Descent from TSSA's answer."""

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        start = super()._minimise(encoding, budget, size).genes[np.newaxis].copy()
        budget = EVALUATIONS_PER_GENE * encoding.genes
        return Result(
            *with_cost(descent, predictor.cost, encoding.problem, start, budget, self._rng)
        )


class WarmStart(Foresight):
    """Descends from the previous plan, where that is better than no change."""

    def __init__(self) -> None:
        super().__init__()
        self._previous: dict[tuple[str, int, int], float] = {}

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        meanings = dict(_meanings(encoding))
        starts = np.full((2, encoding.genes), NEUTRAL)
        for meaning, gene in meanings.items():
            starts[1, gene] = self._previous.get(meaning, NEUTRAL)
        found = with_cost(descent, predictor.cost, encoding.problem, starts, budget, self._rng)
        self._previous |= {meaning: found[0][gene] for meaning, gene in meanings.items()}
        return Result(*found)


def _meanings(encoding: Encoding) -> Iterator[tuple[tuple[str, int, int], int]]:
    """Each gene under its bus, its section, and its green or NONE for the speed."""
    blocks = {block.start: block for block in encoding.signal_blocks()}
    firsts = encoding.problem.nodes[["speed_gene", "signal_gene"]].tolist()
    for (bus, section), (speed, signal) in zip(encoding.owners, firsts, strict=True):
        if speed != NONE:
            yield (bus.id, section.index, NONE), speed
        for gene in range(signal, blocks[signal].stop) if signal != NONE else ():
            yield (bus.id, section.index, gene - signal), gene


class LearntPace(Foresight):
    """Scales each line's later running times by how its predicted arrivals have been slipping."""

    LEARNING_RATE = 0.1

    def __init__(self) -> None:
        super().__init__()
        self._pace: dict[str, float] = defaultdict(lambda: 1.0)
        self._expected_s: dict[str, tuple[float, float]] = {}

    def _minimise(self, encoding: Encoding, budget: int, size: int) -> Result:
        problem = encoding.problem
        nodes, usual_s = problem.nodes, problem.nodes["unguided_s"].copy()
        lines = [bus.line for bus, _ in encoding.owners]
        is_later = nodes["arrival_s"] > problem.time_s + HORIZON_S

        def set_pace() -> None:
            paces = np.where(is_later, [self._pace[line] for line in lines], 1.0)
            nodes["unguided_s"] = usual_s * paces

        def last_arrivals_s() -> dict[tuple[str, str], float]:
            predictor.cost(found.genes, problem)
            return {
                (bus.id, bus.line): nodes["arrival_s"][end - 1]
                for end in problem.buses["end"]
                if (bus := encoding.owners[end - 1][0]).has_departed and is_later[end - 1]
            }

        set_pace()
        found = super()._minimise(encoding, budget, size)
        slips = defaultdict(list)
        for (bus_id, line), arrival_s in last_arrivals_s().items():
            if bus_id in self._expected_s:
                then_s, expected_s = self._expected_s[bus_id]
                slips[line].append((arrival_s - expected_s) / (problem.time_s - then_s))
        for line, shares in slips.items():
            self._pace[line] += self.LEARNING_RATE * fmean(shares)
        set_pace()
        for (bus_id, _), arrival_s in last_arrivals_s().items():
            self._expected_s[bus_id] = problem.time_s, arrival_s
        return found
