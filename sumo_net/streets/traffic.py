"""The traffic of a real network as SUMO's elements: cars, or speeds in their place."""

from collections.abc import Iterator

import numpy as np

from scenarios.model import Scenario
from sumo_net.constants import SATURATION_PER_H
from sumo_net.inputs.network import Network
from sumo_net.params import CROSS_STREET_TYPE
from sumo_net.service.stops import Ways
from sumo_net.streets.flows import Flows
from sumo_net.traffic import congestion
from sumo_net.traffic.cars import CAR_TYPE, car_types, draw_cars
from sumo_net.xmlio.writer import element

# A car leaves this far into its last edge, before it can queue there.
LEAVE_M = 15.0


def car_elements(
    network: Network, flows: Flows, span_s: tuple[int, int], seed: int
) -> Iterator[str]:
    yield from car_types()
    for number, flow in enumerate(flows.all):
        yield element("route", {"id": f"way#{number}#", "edges": " ".join(flow.edge_ids)})
    per_h = np.array([flow.per_h for flow in flows.all]).reshape(-1, len(flows.volumes.starts_s))
    for car in draw_cars(flows.volumes, lambda period: per_h[:, period], span_s, seed):
        flow = flows.all[car.source]
        attributes = {
            "id": car.id,
            "type": CROSS_STREET_TYPE if flow.is_cross_street else CAR_TYPE,
            "route": f"way#{car.source}#",
            "depart": car.depart_s,
            "speedFactor": f"{car.speed_factor:.2f}",
        }
        is_long = len(flow.edge_ids) > 1 and network.edges[flow.edge_ids[-1]][0].length_m > LEAVE_M
        yield element("vehicle", attributes | {"arrivalPos": LEAVE_M if is_long else None})


def speed_signs(
    scenario: Scenario, flows: Flows, ways: Ways, period_s: tuple[int, int], seed: int
) -> Iterator[str]:
    """The seeded speeds of built corridors, on the mixed lanes that the buses use."""
    step_s = congestion.STEP_S
    periods = [flows.volumes.period_at(step * step_s) for step in range(period_s[1] // step_s + 1)]
    for edge_id in sorted(congestion.slowed_edges(scenario, ways)):
        if (lanes := flows.car_lanes(edge_id)) and flows.on(edge_id).any():
            load = flows.on(edge_id)[periods] / (
                len(lanes) * SATURATION_PER_H * congestion.GREEN_SHARE
            )
            limit_mps = min(lane.speed_mps for lane in lanes)
            speeds_mps = congestion.loaded_speeds_mps(edge_id, limit_mps, load, seed)
            steps = [
                element("step", {"time": step * step_s, "speed": speeds_mps[step]})
                for step in range(period_s[0] // step_s, len(periods))
            ]
            lane_ids = " ".join(lane.id for lane in lanes)
            yield element("variableSpeedSign", {"id": edge_id, "lanes": lane_ids}, steps)
