"""Turns the buses that the files declare into trips, with their calls and routes."""

import math
from dataclasses import dataclass, field, replace

from scenarios.errors import InputError
from sumo_net import params
from sumo_net.inputs.config import Configuration
from sumo_net.inputs.departures import MAX_BUSES, departures
from sumo_net.inputs.network import Network
from sumo_net.inputs.param_reader import ParamReader
from sumo_net.inputs.routes import NoRouteError, RouteTracer
from sumo_net.inputs.stops import roadside_stop
from sumo_net.inputs.vehicles import Declared, is_call, read_type
from sumo_net.inventory import BusStop, BusTrip, BusType, Call, Route
from sumo_net.xmlio.reader import Element, fault, number, seconds

MAX_CALLS = 5_000_000
_MAX_ROUTE_EDGES = 200_000


@dataclass
class TripReader:
    """Collects trips, whose lines are yet to be named. Stops on a bare lane join `stops`."""

    config: Configuration
    network: Network
    stops: dict[str, BusStop]
    tracer: RouteTracer
    trips: list[BusTrip] = field(default_factory=list)
    # Why each bus was left out that SUMO, told to ignore route errors, will not refuse.
    unroutable: list[str] = field(default_factory=list)
    _types: dict[Element | None, BusType] = field(default_factory=dict)
    _calls: int = 0

    def add(self, bus: Declared) -> None:
        element = bus.element
        leaving = departures(element, self.config.begin_s, self.config.end_s)
        if not leaving:
            return
        on_route, own = self._route_calls(bus), self._calls_in(element, bus)
        self._count(len(leaving), len(on_route) + len(own))
        try:
            route = self._course(bus, [call.stop_id for call in on_route + own])
        except NoRouteError as error:
            if not self.config.is_on("ignore-route-errors"):
                raise fault(element, str(error)) from None
            self.unroutable.append(str(fault(element, str(error))))
            return
        notes, count = ParamReader(element), len(route.stop_ids)
        for name, depart_s, later_s in leaving:
            calls = _shifted(on_route, depart_s if bus.route_is_named else later_s)
            trip_id = notes.text(params.TRIP_ID, element.get("id", ""))
            scheduled_s = notes.number(params.SCHEDULED_DEPARTURE, depart_s - later_s) + later_s
            self.trips.append(
                BusTrip(
                    id=name,
                    trip_id=trip_id + name.removeprefix(element.get("id", "")),
                    line="",
                    sumo_line=element.get("line", ""),
                    type=self._type(bus),
                    depart_s=depart_s,
                    scheduled_depart_s=scheduled_s,
                    calls=(*calls, *_shifted(own, later_s)),
                    route=route,
                    section_speeds_mps=notes.numbers(params.SECTION_SPEEDS, count),
                    usual_section_speeds_mps=notes.numbers(params.USUAL_SECTION_SPEEDS, count),
                )
            )

    def _count(self, buses: int, calls_each: int) -> None:
        self._calls += buses * calls_each
        if len(self.trips) + buses > MAX_BUSES or self._calls > MAX_CALLS:
            raise InputError(
                f"{self.config.name}: has over {MAX_BUSES:,} buses or {MAX_CALLS:,} calls "
                "at stops. Simulate a shorter time, with --begin and --end."
            )

    def _type(self, bus: Declared) -> BusType:
        if bus.type not in self._types:
            self._types[bus.type] = read_type(bus.type)
        shared = self._types[bus.type]
        factor = number(bus.element, "speedFactor", shared.speed_factor)
        return shared if factor == shared.speed_factor else replace(shared, speed_factor=factor)

    def _route_calls(self, bus: Declared) -> list[Call]:
        if bus.route is None:
            return []
        once, cycle_s = self._calls_in(bus.route, bus), seconds(bus.route, "cycleTime", 0.0)
        return [call for lap in range(_laps(bus.route)) for call in _shifted(once, lap * cycle_s)]

    def _calls_in(self, parent: Element, bus: Declared) -> list[Call]:
        calls = []
        for stop in filter(is_call, parent.iterchildren("stop")):
            until_s, arrival_s = (seconds(stop, name, -1.0) for name in ("until", "arrival"))
            scheduled_s = arrival_s if arrival_s >= 0 else until_s
            calls.append(
                Call(
                    stop_id=self._stop(stop, bus).id,
                    duration_s=max(seconds(stop, "duration", 0.0), 0.0),
                    until_s=until_s if until_s >= 0 else None,
                    scheduled_s=scheduled_s if scheduled_s >= 0 else None,
                )
            )
        return calls

    def _stop(self, stop: Element, bus: Declared) -> BusStop:
        name = stop.get("busStop") or stop.get("trainStop")
        if not name:
            place = roadside_stop(stop, self.network, bus.vehicle_class)
            return self.stops.setdefault(place.id, place)
        if name not in self.stops:
            raise fault(stop, f'names the busStop "{name}", which no additional file defines')
        return self.stops[name]

    def _course(self, bus: Declared, stop_ids: list[str]) -> Route:
        if bus.route is None:
            edge_ids = self.tracer.route(self._places(bus), bus.vehicle_class)
        else:
            edge_ids = bus.route.get("edges", "").split() * _laps(bus.route)
        return self.tracer(edge_ids, stop_ids, bus.vehicle_class)

    def _places(self, bus: Declared) -> list[tuple[str, float]]:
        """What a trip must pass, in order. SUMO goes by `via` alone where there is one."""
        trip = bus.element
        places = [(edge_id, 0.0) for edge_id in trip.get("via", "").split()]
        if not places:
            for stop in trip.iterchildren("stop"):
                if is_call(stop) or stop.get("lane") or stop.get("edge"):
                    place = self._stop(stop, bus) if is_call(stop) else None
                    place = place or roadside_stop(stop, self.network, bus.vehicle_class)
                    places.append((self.network.lanes[place.lane_id].edge_id, place.end_m))
        start, goal = trip.get("from", ""), trip.get("to", "")
        return [(start, 0.0)] * bool(start) + places + [(goal, math.inf)] * bool(goal)


def _laps(route: Element) -> int:
    laps = 1 + max(0, int(number(route, "repeat", 0)))
    if laps * max(len(route.get("edges", "").split()), len(route)) > _MAX_ROUTE_EDGES:
        raise fault(route, f"runs over more than {_MAX_ROUTE_EDGES:,} edges. Lower its repeat.")
    return laps


def _shifted(calls: list[Call], by_s: float) -> list[Call]:
    return [
        Call(
            call.stop_id,
            call.duration_s,
            None if call.until_s is None else call.until_s + by_s,
            None if call.scheduled_s is None else call.scheduled_s + by_s,
        )
        for call in calls
    ]
