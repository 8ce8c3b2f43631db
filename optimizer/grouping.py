"""Planning apart each group of lines that can affect each other before long."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optimizer.encoding import horizon_s
from optimizer.outlook import rough_arrivals_s
from optimizer.plan import Plan
from optimizer.planner import Planner
from optimizer.snapshot import Bus, SignalAhead, Snapshot

# With more than this, descent finds under 1% more of the predicted gain.
EVALUATIONS_PER_GENE = 40


class GroupPlanner(Planner):
    """Plans each group of lines by itself, from no change, with a budget that suits its size."""

    def decide(self, snapshot: Snapshot) -> Plan:
        encodings = [self._encode(group) for group in independent_groups(snapshot)]
        genes = sum(encoding.genes for encoding in encodings)
        per_gene = min(EVALUATIONS_PER_GENE, self._evaluations / max(genes, 1))
        plans = [self._plan(each, max(int(per_gene * each.genes), 1), 1) for each in encodings]
        return Plan(
            speeds=tuple(advice for plan in plans for advice in plan.speeds),
            timings=tuple(timing for plan in plans for timing in plan.timings),
            calls=tuple(call for plan in plans for call in plan.calls),
            evaluations=sum(plan.evaluations for plan in plans),
        )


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
