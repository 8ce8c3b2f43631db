"""Holds each bus on mixed lanes to the speed that the day's traffic allows it."""

from bridge.process import Sumo
from bridge.tracker import LiveBus, Tracker
from sumo_net.inventory import Inventory

_BRAKING_SHARE = 0.9


class RunningSpeeds:
    """Part of the street, like the dwell rule: it applies with or without control."""

    def __init__(self, sumo: Sumo, inventory: Inventory) -> None:
        self._sumo = sumo
        self._lanes = inventory.bus_lanes
        self._step_s = inventory.step_s
        self._caps_mps: dict[str, float] = {}
        self._braking: list[str] = []

    def step(self, now_s: float, tracker: Tracker) -> None:
        if not (tracker.changed or self._braking):
            return
        braking = [tracker.running[each] for each in self._braking if each in tracker.running]
        self._braking = []
        for bus in {bus.trip.id: bus for bus in [*braking, *tracker.changed]}.values():
            if bus.trip.section_speeds_mps:
                self._cap(now_s, tracker.locate(bus))

    def _cap(self, now_s: float, bus: LiveBus) -> None:
        # A junction keeps the cap of the lane before it.
        if bus.lane_id.startswith(":"):
            return
        speeds_mps, lane = bus.trip.section_speeds_mps, self._lanes.get(bus.lane_id)
        call = min(bus.call + (bus.halted_since_s is not None), len(speeds_mps) - 1)
        cap_mps = 0.0 if lane and lane.is_reserved(now_s) else speeds_mps[call]
        # SUMO meets a sudden cap by emergency braking, and the bus behind runs into it.
        gently_mps = bus.speed_mps - _BRAKING_SHARE * bus.trip.type.deceleration_mps2 * self._step_s
        if 0 < cap_mps < gently_mps:
            cap_mps = gently_mps
            self._braking.append(bus.trip.id)
        if cap_mps != self._caps_mps.get(bus.trip.id, 0.0):
            self._caps_mps[bus.trip.id] = cap_mps
            self._sumo.vehicle.setMaxSpeed(bus.trip.id, cap_mps or bus.trip.type.max_speed_mps)
