"""Traffic on a scenario's own network, which holds no counts: cars, or speeds, along the lines."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.geometry import Floats
from scenarios.model import Scenario
from sumo_net.constants import SATURATION_PER_H
from sumo_net.inputs.network import Link, Network
from sumo_net.params import CROSS_STREET_TYPE
from sumo_net.service.stops import Ways
from sumo_net.traffic import congestion
from sumo_net.traffic.cars import CAR_TYPE, car_types, draw_cars
from sumo_net.traffic.volumes import Volumes
from sumo_net.xmlio.writer import element

# The lines are cut into runs of about this length, each with cars of its own.
RUN_M = 1500.0
_SHORTEST_ENTRY_M = 30.0

Run = tuple[str, ...]


def car_elements(
    scenario: Scenario, network: Network, ways: Ways, period_s: tuple[int, int], seed: int
) -> Iterator[str]:
    """Cars along the buses' streets, and across them at signals."""
    yield from car_types()
    main = list(_runs_along(network, ways))
    runs = [*main, *_runs_across(network, ways)]
    for number, run in enumerate(runs):
        yield element("route", {"id": f"way#{number}#", "edges": " ".join(run)})
    roads, volumes = scenario.settings.roads, Volumes(scenario)
    is_cross = (np.arange(len(runs)) >= len(main)).astype(int)
    lanes = np.array([min(len(_car_lanes(network, edge_id)) for edge_id in run) for run in runs])
    # The volumes are for the scenario's number of lanes. A narrower street gets its share.
    shares = np.minimum(lanes / np.where(is_cross, roads.cross_lanes, roads.mixed_lanes), 1)
    per_h = volumes.at(None)[:, is_cross] * shares
    for car in draw_cars(volumes, lambda period: per_h[period], period_s, seed):
        kind = CROSS_STREET_TYPE if is_cross[car.source] else CAR_TYPE
        attributes = {"id": car.id, "type": kind, "route": f"way#{car.source}#"}
        timing = {"depart": car.depart_s, "speedFactor": f"{car.speed_factor:.2f}"}
        yield element("vehicle", attributes | timing)


def speed_signs(
    scenario: Scenario, network: Network, ways: Ways, period_s: tuple[int, int], seed: int
) -> Iterator[str]:
    """The seeded speeds of built corridors, on the mixed lanes that the buses use."""
    volumes, step_s = Volumes(scenario), congestion.STEP_S
    periods = [volumes.period_at(step * step_s) for step in range(period_s[1] // step_s + 1)]
    capacity_per_h = scenario.settings.roads.mixed_lanes * SATURATION_PER_H * congestion.GREEN_SHARE
    load: Floats = volumes.at(None)[periods, 0] / capacity_per_h
    for edge_id in sorted(congestion.slowed_edges(scenario, ways)):
        if lane_ids := _car_lanes(network, edge_id):
            limit_mps = min(network.lanes[lane_id].speed_mps for lane_id in lane_ids)
            speeds_mps = congestion.loaded_speeds_mps(edge_id, limit_mps, load, seed)
            steps = [
                element("step", {"time": step * step_s, "speed": speeds_mps[step]})
                for step in range(period_s[0] // step_s, len(periods))
            ]
            yield element("variableSpeedSign", {"id": edge_id, "lanes": " ".join(lane_ids)}, steps)


def _car_lanes(network: Network, edge_id: str) -> list[str]:
    return [lane.id for lane in network.edges[edge_id] if lane.admits("passenger")]


def _runs_along(network: Network, ways: Ways) -> Iterator[Run]:
    """Each street of the lines once, wherever cars may follow the bus."""
    covered: set[str] = set()
    for way in ways.values():
        run: list[str] = []
        for edge_id in way.edge_ids:
            is_open = edge_id not in covered and bool(_car_lanes(network, edge_id))
            is_roomy = network.edges[edge_id][0].length_m >= _SHORTEST_ENTRY_M
            exits = network.open_links(run[-1], "passenger") if run else []
            follows = is_open and any(link.to_edge_id == edge_id for link in exits)
            if run and (not follows or (is_roomy and _length_m(network, run) >= RUN_M)):
                yield tuple(run)
                run = []
            if is_open and (run or is_roomy):
                run.append(edge_id)
                covered.add(edge_id)
        if run:
            yield tuple(run)


def _runs_across(network: Network, ways: Ways) -> Iterator[Run]:
    """Straight over each of the lines' signals, from every approach that no bus uses."""
    used = {edge_id for way in ways.values() for edge_id in way.edge_ids}
    signal_ids = {link.signal_id for edge_id in used for link in network.links.get(edge_id, ())}
    approaches = {lane.edge_id for each in signal_ids if each for lane in network.approaches[each]}
    for edge_id in sorted(approaches - used):
        exits: list[Link] = (
            [] if edge_id.startswith(":") else network.open_links(edge_id, "passenger")
        )
        if exits and network.edges[edge_id][0].length_m >= _SHORTEST_ENTRY_M:
            yield edge_id, min(exits, key=lambda link: "sRLrlt".find(link.direction) % 7).to_edge_id


def _length_m(network: Network, edge_ids: Sequence[str]) -> float:
    return sum(network.edges[edge_id][0].length_m for edge_id in edge_ids)
