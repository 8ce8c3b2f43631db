"""Signs that give the corridors' mixed lanes their seeded speeds."""

from collections.abc import Iterator, Sequence

from scenarios.model import Scenario
from sumo_net.constants import KMH, SATURATION_PER_H
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.corridors.roads import Edge, Link
from sumo_net.service.periods import repeated, seconds_outside
from sumo_net.service.stops import Ways
from sumo_net.traffic.congestion import (
    GREEN_SHARE,
    STEP_S,
    loaded_speeds_mps,
    slowed_edges,
)
from sumo_net.xmlio.writer import element


def speed_signs(
    scenario: Scenario,
    links: Sequence[Link],
    volumes: LinkVolumes,
    ways: Ways,
    period_s: tuple[int, int],
    seed: int,
) -> Iterator[str]:
    begin_s, end_s = period_s
    slowed = slowed_edges(scenario, ways)
    steps = range(end_s // STEP_S + 1)
    periods = [volumes.period_at(step * STEP_S) for step in steps]
    for link in links:
        edges = [edge for edge in link.edges if edge.id in slowed]
        if not edges or not (per_h := volumes.on(link)).any():
            continue
        load = per_h[periods] / (edges[0].mixed_lanes * SATURATION_PER_H * GREEN_SHARE)
        for edge in edges:
            limit_mps = (edge.limit_kmh or scenario.settings.speed.mixed_limit_kmh) * KMH
            speeds_mps = loaded_speeds_mps(edge.id, limit_mps, load, seed)
            yield from _sign(edge, speeds_mps, begin_s, end_s)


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
