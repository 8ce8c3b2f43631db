"""Planning apart each group of lines that can affect each other before long."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optimizer import predictor
from optimizer.encoding import Encoding, horizon_s
from optimizer.jit import with_cost
from optimizer.leeway import Floats
from optimizer.outlook import rough_arrivals_s
from optimizer.plan import Plan
from optimizer.planner import Planner, drop_idle_timings
from optimizer.snapshot import Bus, SignalAhead, Snapshot
from optimizer.swarm import Result

# With more than this, descent finds under 1% more of the predicted gain.
EVALUATIONS_PER_GENE = 40
# In a city all lines meet, and one search of them takes time by the square of their number.
LARGE_GROUP_SECTIONS = 2000
# Enough to settle where lines that were planned alone want the same cycle.
RECONCILING_EVALUATIONS = 2000


class GroupPlanner(Planner):
    """Plans each group of lines by itself, from no change, with a budget that suits its size."""

    def decide(self, snapshot: Snapshot) -> Plan:
        groups = [_line_by_line(g) if _is_large(g) else g for g in independent_groups(snapshot)]
        encodings = [self._encode(group) for group in groups]
        genes = sum(encoding.genes for encoding in encodings)
        per_gene = min(EVALUATIONS_PER_GENE, self._evaluations / max(genes, 1))
        plans = [
            self._plan_group(group, encoding, max(int(per_gene * encoding.genes), 1))
            for group, encoding in zip(groups, encodings, strict=True)
        ]
        return Plan(
            speeds=tuple(advice for plan in plans for advice in plan.speeds),
            timings=tuple(timing for plan in plans for timing in plan.timings),
            calls=tuple(call for plan in plans for call in plan.calls),
            evaluations=sum(plan.evaluations for plan in plans),
        )

    def _plan_group(self, group: Snapshot, whole: Encoding, budget: int) -> Plan:
        if not whole.genes or budget < 2 or not _is_large(group):
            return self._plan(whole, budget, 1)
        start, spent = self._search_each_line(group, budget // 2)
        drop_idle_timings(whole, Result(start, predictor.cost(start, whole.problem), 0))
        budget = min(budget // 2, RECONCILING_EVALUATIONS)
        arguments = whole.problem, start[np.newaxis], budget, self._rng
        found = Result(*with_cost(self._search, predictor.cost, *arguments))
        drop_idle_timings(whole, found)
        return whole.decode(found.genes, spent + found.evaluations)

    def _search_each_line(self, group: Snapshot, budget: int) -> tuple[Floats, int]:
        """The group's genes, and the evaluations spent, each by its line's share of the group."""
        genes, sections_priced = [], 0
        for _, buses in groupby(group.buses, key=lambda bus: bus.line):
            line = self._encode(replace(group, buses=tuple(buses)))
            if line.genes:
                found = self._minimise(line, min(EVALUATIONS_PER_GENE * line.genes, budget), 1)
                genes.append(found.genes)
                sections_priced += found.evaluations * len(line.owners)
        return np.concatenate(genes), sections_priced // _sections(group)


def _sections(group: Snapshot) -> int:
    return sum(len(bus.sections) for bus in group.buses)


def _is_large(group: Snapshot) -> bool:
    return _sections(group) > LARGE_GROUP_SECTIONS and len({bus.line for bus in group.buses}) > 1


def _line_by_line(group: Snapshot) -> Snapshot:
    """Genes follow the buses' order, so this makes the group's genes its lines' end to end."""
    return replace(group, buses=tuple(sorted(group.buses, key=lambda bus: bus.line)))


def independent_groups(snapshot: Snapshot) -> list[Snapshot]:
    """The buses of a line share its passengers. Lines meet only in the signals that they near."""
    lines = {line: at for at, line in enumerate(dict.fromkeys(b.line for b in snapshot.buses))}
    first_line: dict[str, int] = {}
    links = [(at, at) for at in lines.values()]
    for bus in snapshot.buses:
        for signal_id in _near_signals(bus, snapshot):
            links.append((lines[bus.line], first_line.setdefault(signal_id, lines[bus.line])))
    if not links:
        return []
    graph = coo_array((np.ones(len(links)), np.transpose(links)), shape=(len(lines), len(lines)))
    _, labels = connected_components(graph, directed=False)
    groups: dict[int, list[Bus]] = defaultdict(list)
    for bus in snapshot.buses:
        groups[labels[lines[bus.line]]].append(bus)
    return [replace(snapshot, buses=tuple(buses)) for buses in groups.values()]


def _near_signals(bus: Bus, snapshot: Snapshot) -> Iterator[str]:
    """Those that a plan can retime for this bus, or for another in the cycle before it."""
    until_s = horizon_s(snapshot)
    for section, arrival_s in zip(bus.sections, rough_arrivals_s(bus), strict=True):
        if isinstance(section.end, SignalAhead):
            signal = snapshot.signals.get(section.end.signal_id)
            if arrival_s < until_s + (signal.cycle_s if signal else 0.0):
                yield section.end.signal_id
