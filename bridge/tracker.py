"""Where every bus is, step by step."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from traci import constants

from bridge.itinerary import Stretch, cut
from bridge.process import Sumo
from bridge.timetable import QueueKey, Slot, slots
from sumo_net.inputs.routes import NoRouteError
from sumo_net.inventory import BusTrip, Inventory, Route

_WATCHED = (
    constants.VAR_LANE_ID,
    constants.VAR_LANEPOSITION,
    constants.VAR_ROUTE_INDEX,
    constants.VAR_ROUTE_ID,
    constants.VAR_SPEED,
    constants.VAR_STOPSTATE,
)
# A bus halts up to this far short of a stop's end, and has missed a stop this far behind it.
_SHORT_M = 150.0
_MISSED_M = 10.0
# A bus that has not appeared by this long after its time is no longer expected.
_OVERDUE_S = 1800.0


@dataclass
class LiveBus:
    """`call` is the stop that it is at or heading for, and `stretch` the section that it is in."""

    trip: BusTrip
    slots: Sequence[Slot]
    route: Route
    stretches: Sequence[Stretch]
    position_m: float = 0.0
    speed_mps: float = 0.0
    speed_factor: float = 1.0
    lane_id: str = ""
    route_id: str = ""
    call: int = 0
    stretch: int = 0
    halted_since_s: float | None = None
    # True once SUMO has sent it a way that we cannot follow; it is then left alone.
    is_lost: bool = False

    def ahead(self) -> Iterator[tuple[int, Stretch]]:
        """The numbered stretches that it has yet to finish."""
        for index in range(self.stretch, 0 if self.is_lost else len(self.stretches)):
            yield index, self.stretches[index]


class Tracker:
    def __init__(self, sumo: Sumo, inventory: Inventory) -> None:
        self._sumo = sumo
        self._inventory = inventory
        self._cut = cache(cut)
        self._remembered_due = lru_cache(maxsize=2)(self._due)
        by_bus = slots(inventory)
        self._waiting = {
            trip.id: self._before_departure(trip, by_bus[trip.id])
            for trip in sorted(inventory.trips, key=lambda trip: trip.scheduled_depart_s)
        }
        self.running: dict[str, LiveBus] = {}
        self.last_bus_s: dict[QueueKey, float] = {}
        self.finished = 0
        # The signals that some bus will reach before any stop or other signal.
        self.next_signals: set[str] = set()

    def update(self, now_s: float, departed: Sequence[str], arrived: Sequence[str]) -> None:
        for bus_id in departed:
            if bus := self._waiting.pop(bus_id, None):
                self.running[bus_id] = bus
                if bus_id not in arrived:
                    bus.position_m = 0.0
                    bus.speed_factor = self._sumo.vehicle.getSpeedFactor(bus_id)
                    self._sumo.vehicle.subscribe(bus_id, _WATCHED)
        for bus_id in arrived:
            if self.running.pop(bus_id, None):
                self.finished += 1
        self.next_signals.clear()
        for bus_id, bus in self.running.items():
            if values := self._sumo.vehicle.getSubscriptionResults(bus_id):
                self._locate(bus, values)
                self._progress(bus, bool(values[constants.VAR_STOPSTATE] & 1), now_s)
            if bus.stretch < len(bus.stretches) and (line := bus.stretches[bus.stretch].crossing):
                self.next_signals.add(line.signal_id)

    def due(self, now_s: float, within_s: float) -> Sequence[LiveBus]:
        """The buses that should leave within this time, and the next of each line after them."""
        return self._remembered_due(now_s, within_s)

    def _due(self, now_s: float, within_s: float) -> list[LiveBus]:
        buses = []
        followers: dict[str, LiveBus] = {}
        for bus in self._waiting.values():
            if bus.trip.scheduled_depart_s > now_s + within_s:
                followers.setdefault(bus.trip.line, bus)
            elif bus.trip.scheduled_depart_s > now_s - _OVERDUE_S:
                buses.append(bus)
        return [*buses, *followers.values()]

    def _before_departure(self, trip: BusTrip, own_slots: Sequence[Slot]) -> LiveBus:
        first_s = trip.calls[0].scheduled_s
        starts_at_stop = first_s is not None and first_s <= trip.scheduled_depart_s
        position_m = trip.route.stops_at_m[0] if starts_at_stop else 0.0
        stretches = self._cut(trip.route)
        return LiveBus(
            trip, own_slots, trip.route, stretches, position_m, 0.0, trip.type.speed_factor
        )

    def _locate(self, bus: LiveBus, values: Mapping[int, Any]) -> None:
        if values[constants.VAR_ROUTE_ID] != bus.route_id:
            bus.route_id = values[constants.VAR_ROUTE_ID]
            self._follow_route(bus)
        bus.lane_id = values[constants.VAR_LANE_ID]
        # A bus that is parked or being teleported is on no lane.
        if bus.lane_id and not bus.is_lost:
            leg = bus.route.legs[values[constants.VAR_ROUTE_INDEX]]
            along_m = values[constants.VAR_LANEPOSITION]
            if bus.lane_id.startswith(":"):
                along_m = leg.length_m + min(along_m + 0.01, leg.junction_m + 0.01)
            bus.position_m = max(bus.position_m, leg.start_m + along_m)
        bus.speed_mps = max(values[constants.VAR_SPEED], 0.0)

    def _follow_route(self, bus: LiveBus) -> None:
        edge_ids = tuple(self._sumo.vehicle.getRoute(bus.trip.id))
        if edge_ids != tuple(leg.edge_id for leg in bus.route.legs):
            try:
                bus.route = self._inventory.trace(edge_ids, bus.route.stop_ids)
            except NoRouteError:
                bus.is_lost = True
            bus.stretches, bus.stretch, bus.position_m = self._cut(bus.route), 0, 0.0

    def _progress(self, bus: LiveBus, is_stopped: bool, now_s: float) -> None:
        stops_at_m = bus.route.stops_at_m
        if bus.halted_since_s is not None and not is_stopped:
            bus.halted_since_s = None
            bus.call += 1
        if bus.halted_since_s is None:
            while bus.call < len(stops_at_m) and bus.position_m > stops_at_m[bus.call] + _MISSED_M:
                bus.call += 1
            is_near = (
                bus.call < len(stops_at_m) and bus.position_m > stops_at_m[bus.call] - _SHORT_M
            )
            if is_stopped and is_near:
                bus.halted_since_s = now_s - self._inventory.step_s
                self.last_bus_s[bus.slots[bus.call].queue] = bus.halted_since_s
        served = bus.call + (bus.halted_since_s is not None)
        while bus.stretch < len(bus.stretches):
            stretch = bus.stretches[bus.stretch]
            is_crossed = stretch.crossing is not None and bus.position_m > stretch.end_m
            if stretch.call >= served and not is_crossed:
                break
            bus.stretch += 1
