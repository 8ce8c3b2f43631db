"""Traffic without cars: seeded speeds on the mixed lanes that vary by time and place."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.draws import correlated_normals, generator
from scenarios.geometry import Floats
from scenarios.model import Scenario
from sumo_net.corridors.link_volumes import SATURATION_PER_H, Volumes
from sumo_net.corridors.netconvert import KMH
from sumo_net.corridors.nodes import pattern_key
from sumo_net.corridors.roads import Edge, Link
from sumo_net.service.buses import Sections
from sumo_net.service.periods import repeated, seconds_outside
from sumo_net.service.stops import Ways
from sumo_net.xmlio.writer import element

STEP_S = 300
# At full load a road takes 1 + SLOWDOWN times as long as an empty one, on average.
SLOWDOWN = 0.5
# A lane is at full load with this share of its saturation flow: it has green for no longer.
GREEN_SHARE = 0.4
# The standard deviations of the logarithm of the delay: between roads, and over time on each.
PLACE_SPREAD = 0.3
TIME_SPREAD = 0.6
TIME_CORRELATION = 0.6
SLOWEST_MPS = 2.0


def speed_signs(
    scenario: Scenario,
    links: Sequence[Link],
    volumes: Volumes,
    ways: Ways,
    period_s: tuple[int, int],
    seed: int,
) -> Iterator[str]:
    begin_s, end_s = period_s
    slowed = slowed_edges(scenario, ways)
    limit_mps = scenario.settings.speed.mixed_limit_kmh * KMH
    steps = range(end_s // STEP_S + 1)
    periods = [volumes.period_at(step * STEP_S) for step in steps]
    for link in links:
        edges = [edge for edge in link.edges if edge.id in slowed]
        if not edges or not (per_h := volumes.on(link)).any():
            continue
        load = per_h[periods] / (edges[0].mixed_lanes * SATURATION_PER_H * GREEN_SHARE)
        for edge in edges:
            speeds_mps = loaded_speeds_mps(edge.id, limit_mps, load, seed)
            yield from _sign(edge, speeds_mps, begin_s, end_s)


def loaded_speeds_mps(edge_id: str, limit_mps: float, load: Floats, seed: int) -> list[float]:
    """A speed for every STEP_S from midnight, given the share of full load in each."""
    delay = SLOWDOWN * load * _noise(edge_id, len(load), seed)
    speeds_mps = np.maximum(limit_mps / (1 + delay), min(SLOWEST_MPS, limit_mps))
    return list(speeds_mps.round(2).tolist())


def _noise(edge_id: str, count: int, seed: int) -> Floats:
    """Lognormal with a mean of one. It runs from midnight, so every window sees the same day."""
    random = generator(seed, "congestion", edge_id)
    place = PLACE_SPREAD * random.standard_normal()
    logarithm = place + TIME_SPREAD * correlated_normals(random, count, TIME_CORRELATION)
    return np.exp(logarithm - (PLACE_SPREAD**2 + TIME_SPREAD**2) / 2)


def _sign(edge: Edge, speeds_mps: Sequence[float], begin_s: int, end_s: int) -> Iterator[str]:
    """Where there is a bus lane only that matters, and only while it is open to cars."""
    hours_s = edge.bus_lane.hours_s if edge.bus_lane else ()
    if edge.bus_lane and not hours_s:
        return
    changes_s = repeated((time_s for hours in hours_s for time_s in hours), begin_s, end_s)
    steps = []
    for time_s in sorted({*range(begin_s - begin_s % STEP_S, end_s, STEP_S), *changes_s}):
        is_reserved = any(not seconds_outside(*hours, time_s) for hours in hours_s)
        # A speed of -1 gives a lane its own limit back.
        speed_mps = -1 if is_reserved else speeds_mps[int(time_s // STEP_S)]
        steps.append(f'<step time="{time_s:.0f}" speed="{speed_mps}"/>')
    lanes = " ".join(f"{edge.id}_{i}" for i in range(1 if edge.bus_lane else edge.lane_count))
    yield element("variableSpeedSign", {"id": edge.id, "lanes": lanes}, steps)


def slowed_edges(scenario: Scenario, ways: Ways) -> set[str]:
    """The buses' edges, less those with a running speed, which has the traffic's effect in it."""
    sections, edge_ids = Sections(scenario), set[str]()
    for pattern in (pattern for line in scenario.lines for pattern in line.patterns):
        way = ways[pattern_key(pattern)]
        for index, rows in enumerate(sections.of(pattern)):
            if rows:
                edge_ids.update(way.edge_ids[way.kerb_edges[index] : way.kerb_edges[index + 1] + 1])
    return {edge_id for way in ways.values() for edge_id in way.edge_ids} - edge_ids
