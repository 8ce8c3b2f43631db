"""Plausible programs for the signals of a map, which holds no timings."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scenarios.importing.assumptions import ALL_RED_S, CYCLE_S
from scenarios.phases import Phase, direction_of
from scenarios.settings import SignalLimits
from sumo_net.constants import KMH
from sumo_net.inputs.network import Network
from sumo_net.signals.green_splits import split_cycle
from sumo_net.signals.site import Site
from sumo_net.streets.drives import Drive
from sumo_net.streets.junctions import Junction, angle_between, passed_signals

# Approaches that face each other within this angle may have green together.
FACING = math.radians(45)
MOST_PHASES = 5
WALK_S = 15
# A green wave moves at this share of the speed limit.
WAVE_SHARE = 0.85
# A road with a higher limit gets a second more of yellow.
FAST_ROAD_MPS = 55 * KMH
# A phase gets time as if it had at least this many cars an hour on a lane; more if it has buses.
LEAST_PER_H, BUS_PER_H = 60.0, 300.0


def green_waves_s(network: Network, drives: Sequence[Drive]) -> dict[str, tuple[str, int]]:
    """For each signal: the edge by which a line first comes to it, and when its cars do."""
    waves: dict[str, tuple[str, int]] = {}
    signal_ids = set(passed_signals(network, [drive.edge_ids for drive in drives]))
    for drive in drives:
        time_s, at_m = 0.0, 0.0
        for (edge_id, onto), (_, end_m) in zip(
            pairwise(drive.edge_ids), drive.spans_m, strict=False
        ):
            time_s += (end_m - at_m) / (WAVE_SHARE * network.edges[edge_id][0].speed_mps)
            at_m = end_m
            for link in network.links[edge_id]:
                if link.to_edge_id == onto and link.signal_id and link.signal_id in signal_ids:
                    time_s = waves.setdefault(link.signal_id, (edge_id, round(time_s) % CYCLE_S))[1]
    return waves


def assume_phases(
    network: Network, junction: Junction, site: Site, first_edge_id: str, limits: SignalLimits
) -> tuple[Phase, ...]:
    """A phase for each street, that of first_edge_id first. A lone street stops for pedestrians."""
    is_fast = any(network.edges[e][0].speed_mps > FAST_ROAD_MPS for e in junction.directions)
    streets = _streets(junction, first_edge_id)
    phases = [Phase(street, 0, limits.yellow_s + is_fast, ALL_RED_S) for street in streets]
    if len(phases) == 1:
        green_s = CYCLE_S - phases[0].change_s - WALK_S
        return replace(phases[0], green_s=green_s), Phase((), WALK_S, 0, 0, WALK_S)
    per_h = max(site.loads(site.greens(phases))[1], key=np.sum)
    driven = set(map(direction_of, site.driven))
    least_per_h = [LEAST_PER_H if driven.isdisjoint(p.movements) else BUS_PER_H for p in phases]
    return split_cycle(CYCLE_S, phases, np.maximum(per_h, least_per_h), limits)


def _streets(junction: Junction, first_edge_id: str) -> list[tuple[str, ...]]:
    """The approaches, in pairs where two face each other and their through traffic keeps apart."""
    edge_ids = [first_edge_id, *junction.directions]
    angles = {junction.directions[edge_id]: junction.angles[edge_id] for edge_id in edge_ids}
    movements = junction.movements
    crossing = {
        frozenset(direction_of(movements[index]) for index in (link, foe))
        for link, foes in enumerate(junction.foes)
        for foe in foes
        if movements[link].endswith("T") and movements[foe].endswith("T")
    }
    streets: list[tuple[str, ...]] = []
    while angles:
        name = next(iter(angles))
        back = angles.pop(name) + math.pi
        off = {o: angle_between(back, angles[o]) for o in angles if {name, o} not in crossing}
        facing = [other for other in sorted(off, key=off.__getitem__)[:1] if off[other] <= FACING]
        angles = {other: angle for other, angle in angles.items() if other not in facing}
        streets.append((name, *facing))
    last = tuple(name for street in streets[MOST_PHASES - 1 :] for name in street)
    return [tuple(sorted(street)) for street in (*streets[: MOST_PHASES - 1], last) if street]
