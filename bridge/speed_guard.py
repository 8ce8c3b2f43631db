"""The first promise: a speed is in force only on a bus lane, and within that lane's range."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bridge.process import Sumo
from bridge.records import Command
from bridge.tracker import LiveBus
from optimizer.plan import SpeedAdvice
from sumo_net.inventory import BusLane


class Guidance(NamedTuple):
    lane_id: str
    speed_mps: float
    unguided_mps: float


class SpeedGuard:
    def __init__(self, sumo: Sumo, lanes: Mapping[str, BusLane], log: list[Command]) -> None:
        self._sumo = sumo
        self._lanes = lanes
        self._log = log
        self._advice_mps: dict[tuple[str, int | None], float] = {}
        self.in_force: dict[str, Guidance] = {}

    def accept(self, advice: Iterable[SpeedAdvice]) -> None:
        self._advice_mps = {(each.bus_id, each.section): each.speed_mps for each in advice}

    def step(self, now_s: float, buses: Mapping[str, LiveBus]) -> None:
        for bus_id in self.in_force.keys() - buses.keys():
            del self.in_force[bus_id]
        for bus_id, bus in buses.items():
            lane, held = self._lanes.get(bus.lane_id), self.in_force.get(bus_id)
            is_on_lane = lane is not None and lane.is_reserved(now_s)
            wanted_mps = self._wanted_mps(bus)
            if lane is not None and is_on_lane and wanted_mps is not None:
                speed_mps = min(max(round(wanted_mps, 2), lane.min_speed_mps), lane.max_speed_mps)
                if held is None or held[:2] != (lane.id, speed_mps):
                    self._guide(now_s, bus, speed_mps)
            elif held is not None:
                self._release(now_s, bus, "advice ended" if is_on_lane else "left the bus lane")

    def _wanted_mps(self, bus: LiveBus) -> float | None:
        if bus.is_lost or bus.stretch == len(bus.stretches):
            return None
        everywhere_mps = self._advice_mps.get((bus.trip.id, None))
        return self._advice_mps.get((bus.trip.id, bus.stretch), everywhere_mps)

    def _guide(self, now_s: float, bus: LiveBus, speed_mps: float) -> None:
        bus_id, limit_mps = bus.trip.id, self._sumo.lane.getMaxSpeed(bus.lane_id)
        # SUMO caps a command at limit x factor. The factor may rise to the limit, and no further.
        self._sumo.vehicle.setSpeedFactor(bus_id, max(bus.speed_factor, 1.0))
        self._sumo.vehicle.setSpeed(bus_id, speed_mps)
        self.in_force[bus_id] = Guidance(bus.lane_id, speed_mps, limit_mps * bus.speed_factor)
        self._log.append(Command(now_s, "speed", bus_id, bus.lane_id, speed_mps, "guidance"))

    def _release(self, now_s: float, bus: LiveBus, reason: str) -> None:
        self._sumo.vehicle.setSpeed(bus.trip.id, -1.0)
        self._sumo.vehicle.setSpeedFactor(bus.trip.id, bus.speed_factor)
        del self.in_force[bus.trip.id]
        self._log.append(Command(now_s, "release", bus.trip.id, bus.lane_id, -1.0, reason))
