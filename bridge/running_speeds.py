"""Holds each bus on mixed lanes to the speed that the day's traffic allows it."""

from collections.abc import Iterable

from bridge.process import Sumo
from bridge.tracker import LiveBus
from sumo_net.inventory import Inventory

_BRAKING_SHARE = 0.9


class RunningSpeeds:
    """Part of the street, like the dwell rule: it applies with or without control."""

    def __init__(self, sumo: Sumo, inventory: Inventory) -> None:
        self._sumo = sumo
        self._lanes = inventory.bus_lanes
        self._step_s = inventory.step_s
        self._caps_mps: dict[str, float] = {}

    def step(self, now_s: float, buses: Iterable[LiveBus]) -> None:
        for bus in buses:
            speeds_mps = bus.trip.section_speeds_mps
            # A junction keeps the cap of the lane before it.
            if not speeds_mps or bus.lane_id.startswith(":"):
                continue
            lane = self._lanes.get(bus.lane_id)
            call = min(bus.call + (bus.halted_since_s is not None), len(speeds_mps) - 1)
            cap_mps = 0.0 if lane and lane.is_reserved(now_s) else speeds_mps[call]
            if cap_mps:
                # SUMO meets a sudden cap by emergency braking, and the bus behind runs into it.
                braking_mps = _BRAKING_SHARE * bus.trip.type.deceleration_mps2 * self._step_s
                cap_mps = max(cap_mps, bus.speed_mps - braking_mps)
            if cap_mps != self._caps_mps.get(bus.trip.id, 0.0):
                self._caps_mps[bus.trip.id] = cap_mps
                self._sumo.vehicle.setMaxSpeed(bus.trip.id, cap_mps or bus.trip.type.max_speed_mps)
