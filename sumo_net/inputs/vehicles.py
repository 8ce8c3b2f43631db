"""Finds the buses among everything that route and additional files send onto the road."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from sumo_net import params
from sumo_net.inputs.config import with_includes
from sumo_net.inputs.param_reader import ParamReader
from sumo_net.inventory import BusType
from sumo_net.xmlio.reader import Element, elements, fault, mentions, number, seconds, text

VEHICLES = ("vehicle", "trip", "flow")
PERSONS = ("person", "personFlow")
DEFINITIONS = ("vType", "vTypeDistribution", "route", "routeDistribution")
TAGS = (*VEHICLES, *PERSONS, *DEFINITIONS, "interval")

_DEFAULT_TYPE = "DEFAULT_VEHTYPE"
_BUS_CLASSES = ("bus", "coach")
_NEVER_BUSES = re.compile("tram|rail.*|subway|cable_car|ship|aircraft|drone|taxi|bicycle")
# SUMO's seats, acceleration, deceleration and top speed for a class; a car's for any other.
_CLASS_DEFAULTS = {"bus": (85, 1.2, 4.0, 100 / 3.6), "coach": (70, 2.0, 4.0, 100 / 3.6)}
_CAR_DEFAULTS = (4, 2.6, 4.5, 200 / 3.6)


@dataclass(frozen=True)
class Declared:
    """A vehicle, trip or flow that is a bus. Stops on a named route are timed from departure."""

    element: Element
    type: Element | None
    route: Element | None
    route_is_named: bool

    @property
    def vehicle_class(self) -> str:
        return _class_of(self.type)


@dataclass
class Fleet:
    """Takes elements in SUMO's order of loading. `others` counts what is not taken for a bus."""

    buses: list[Declared] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)
    has_persons: bool = False
    has_cars: bool = False
    has_random_routes: bool = False
    _types: dict[str, Element] = field(default_factory=dict)
    _routes: dict[str, Element] = field(default_factory=dict)
    _bus_type_ids: set[str] = field(default_factory=set)
    _skimmed: list[Path] = field(default_factory=list)

    def read(self, path: Path) -> None:
        """Take a route file. One that cannot hold a bus, however long, is only skimmed."""
        names = {*_BUS_CLASSES, *self._bus_type_ids}
        words = ["line=", "line =", "<include", '"bus/', "'bus/", "&"]
        words += [f"{quote}{name}{quote}" for name in names for quote in "\"'"]
        if _DEFAULT_TYPE in names or mentions(path, words):
            for element, _ in with_includes(path, *TAGS):
                self.add(element)
            return
        self._skimmed.append(path)
        self.has_cars = self.has_cars or _holds(path, VEHICLES)
        self.has_persons = self.has_persons or _holds(path, PERSONS)

    def add(self, element: Element) -> None:
        if element.tag in VEHICLES:
            self._add_vehicle(element)
        elif element.tag in PERSONS:
            self.has_persons = True
        elif element.tag == "interval":
            for child in element.iterchildren(*TAGS):
                for bound in {"begin", "end"} & set(element.keys()) - set(child.keys()):
                    child.set(bound, text(element, bound))
                self.add(child)
        else:
            self._define(element)

    def _define(self, element: Element) -> None:
        for one in [*element.iterchildren("vType", "route"), element]:
            name = one.get("id")
            if name and one.tag.startswith("route"):
                self._routes[name] = one
            elif (
                name
                and (chosen := one if one.tag == "vType" else self._likeliest_type(one)) is not None
            ):
                self._types[name] = chosen
                if _looks_like_a_bus(chosen):
                    self._bus_type_ids.add(name)

    def _likeliest_type(self, distribution: Element) -> Element | None:
        named = [self._find(self._types, name) for name in distribution.get("vTypes", "").split()]
        members = [*(one for one in named if one is not None), *distribution.iterchildren("vType")]
        return max(members, key=lambda one: number(one, "probability", 1.0), default=None)

    def _find(self, known: dict[str, Element], name: str) -> Element | None:
        while name not in known and self._skimmed:
            for element in elements(self._skimmed.pop(), *DEFINITIONS):
                self._define(element)
        return known.get(name)

    def _add_vehicle(self, element: Element) -> None:
        type_id = element.get("type", _DEFAULT_TYPE)
        if type_id not in self._bus_type_ids and not element.get("line"):
            self.has_cars = True
            return
        vehicle_type = self._find(self._types, type_id)
        if vehicle_type is None and not type_id.startswith("DEFAULT_"):
            raise fault(element, f'has the type "{type_id}", which is not defined before it')
        if _NEVER_BUSES.fullmatch(_class_of(vehicle_type)):
            self._leave(f"of class {_class_of(vehicle_type)}")
            return
        route = self._route_of(element)
        stops = [*element.iterchildren("stop"), *([] if route is None else route.iter("stop"))]
        if any(map(is_call, stops)):
            named = route is not None and element not in route.iterancestors()
            self.buses.append(Declared(element, vehicle_type, route, named))
        elif type_id in self._bus_type_ids:
            self._leave("of class bus with no stops")
        else:
            self.has_cars = True

    def _leave(self, reason: str) -> None:
        self.others[reason] += 1
        self.has_cars = True

    def _route_of(self, vehicle: Element) -> Element | None:
        route = next(vehicle.iterchildren("route", "routeDistribution"), None)
        if route is None and vehicle.get("route"):
            route = self._named_route(vehicle, text(vehicle, "route"))
        if route is None or route.tag == "route":
            return route
        members = [
            (1.0, self._named_route(route, name)) for name in route.get("routes", "").split()
        ]
        for member in route.iterchildren("route"):
            name = member.get("refId")
            chosen = self._named_route(member, name) if name else member
            members.append((number(member, "probability", 1.0), chosen))
        if not members:
            raise fault(route, "has no routes")
        likeliest = max(members, key=lambda member: member[0])[1]
        self.has_random_routes |= len(members) > 1 and likeliest.find("stop") is not None
        return likeliest

    def _named_route(self, user: Element, name: str) -> Element:
        route = self._find(self._routes, name)
        if route is None:
            raise fault(user, f'takes the route "{name}", which is not defined before it')
        return route


def is_call(stop: Element) -> bool:
    """Whether a <stop> is a halt for passengers, and not a waypoint, a depot or a charger."""
    elsewhere = any(map(stop.get, ("parkingArea", "chargingStation", "containerStop")))
    at_a_stop = any(map(stop.get, ("busStop", "trainStop")))
    return (at_a_stop or not elsewhere) and number(stop, "speed", 0.0) <= 0


def read_type(element: Element | None) -> BusType:
    """A vType, with SUMO's defaults for what it leaves out."""
    seats, acceleration, deceleration, top_mps = _CLASS_DEFAULTS.get(
        _class_of(element), _CAR_DEFAULTS
    )
    if element is None:
        return BusType(_DEFAULT_TYPE, seats, acceleration, deceleration, top_mps, 1, 0.5, None, 0)
    notes = ParamReader(element)
    has_rule = params.DWELL_PER_PASSENGER in notes
    return BusType(
        id=text(element, "id"),
        capacity=int(number(element, "personCapacity", seats)),
        acceleration_mps2=number(element, "accel", acceleration),
        deceleration_mps2=number(element, "decel", deceleration),
        max_speed_mps=number(element, "maxSpeed", top_mps),
        speed_factor=_mean_speed_factor(element),
        boarding_s=seconds(element, "boardingDuration", 0.5),
        dwell_per_passenger_s=notes.number(params.DWELL_PER_PASSENGER, 0) if has_rule else None,
        dwell_fixed_s=notes.number(params.DWELL_FIXED, 0.0),
    )


def _mean_speed_factor(element: Element) -> float:
    spread = re.match(r"\s*normc?\(\s*(\d*\.?\d+)\s*,", element.get("speedFactor", ""))
    return float(spread[1]) if spread else number(element, "speedFactor", 1.0)


def _class_of(vehicle_type: Element | None) -> str:
    return "passenger" if vehicle_type is None else vehicle_type.get("vClass", "passenger")


def _looks_like_a_bus(vehicle_type: Element) -> bool:
    shape = vehicle_type.get("guiShape", "")
    return _class_of(vehicle_type) in _BUS_CLASSES or shape.partition("/")[0] == "bus"


def _holds(path: Path, tags: tuple[str, ...]) -> bool:
    return mentions(path, [f"<{tag}" for tag in tags]) and any(
        next(element.iter(*tags), None) is not None for element in elements(path, "interval", *tags)
    )
