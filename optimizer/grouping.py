"""Splits a snapshot into the groups of lines that can affect each other before long."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optimizer.encoding import horizon_s
from optimizer.outlook import rough_arrivals_s
from optimizer.snapshot import Bus, SignalAhead, Snapshot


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
