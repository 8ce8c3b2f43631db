"""From a scenario to the files that SUMO runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from scenarios.clock import DAY_S, format_clock
from scenarios.demand import demand_in_service, draw_passengers
from scenarios.errors import InputError
from scenarios.geometry import Projection
from scenarios.model import Scenario, Trip
from sumo_net.corridors.cars import car_elements
from sumo_net.corridors.connections import wire
from sumo_net.corridors.junctions import lay_junctions
from sumo_net.corridors.link_volumes import Volumes
from sumo_net.corridors.netconvert import write_network
from sumo_net.corridors.nodes import lay_places
from sumo_net.corridors.roads import Link, lay_roads
from sumo_net.corridors.signal_programs import plan_signals
from sumo_net.service.buses import FURTHEST_DEVIATION, bus_elements
from sumo_net.service.passengers import person_elements, stop_elements
from sumo_net.service.stops import Ways, place_kerbs
from sumo_net.streets.layout import lay_own_streets
from sumo_net.traffic.congestion import speed_signs
from sumo_net.xmlio.writer import element, write_xml

WARM_UP_S = 450
# A bus is taken to have finished by this speed, or by half as long again as its timetable.
SLOWEST_TRIP_MPS = 12 / 3.6
SPARE_S = 900


@dataclass(frozen=True)
class _Streets:
    """What the buses run on: the files written for it, and the way of each pattern."""

    network: str
    ways: Ways
    additionals: Sequence[str] = ()
    routes: Sequence[str] = ()


def build_scenario(
    scenario: Scenario,
    folder: Path,
    *,
    seed: int,
    begin_s: float | None = None,
    end_s: float | None = None,
    demand: float = 1.0,
    traffic: str = "cars",
) -> Path:
    """Write the SUMO files for the departures from begin_s to end_s; return their run.sumocfg.

    The same arguments give the same bytes, and all that is random in a run is drawn here.
    """
    if traffic not in ("cars", "speeds"):
        raise InputError(f"traffic must be cars or speeds, not {traffic!r}")
    trips = scenario.trips_between(begin_s, end_s)
    if not trips:
        raise InputError(_no_departures(scenario))
    passengers = draw_passengers(scenario, trips, demand, seed)
    first_s, last_s = _service_span_s(scenario, trips)
    first_s = min([first_s, *(math.floor(passenger.arrival_s) for passenger in passengers[:1])])
    folder.mkdir(parents=True, exist_ok=True)
    period_s = first_s, last_s
    if scenario.network_file is None:
        streets = _corridors(scenario, trips, folder, period_s, traffic, seed)
    else:
        streets = _Streets(*lay_own_streets(scenario, folder, period_s, traffic, seed))

    stops = stop_elements(scenario, streets.ways, demand_in_service(scenario, trips, demand))
    write_xml(folder / "stops.add.xml", "additional", stops)
    write_xml(folder / "buses.rou.xml", "routes", bus_elements(scenario, trips, streets.ways, seed))
    write_xml(folder / "passengers.rou.xml", "routes", person_elements(passengers, streets.ways))
    options = {
        "net-file": streets.network,
        "additional-files": ",".join(["stops.add.xml", *streets.additionals]),
        "route-files": ",".join(["buses.rou.xml", "passengers.rou.xml", *streets.routes]),
        "begin": first_s,
        "seed": seed,
        "default.departlane": "best",
        "default.departspeed": "max",
    }
    config = folder / "run.sumocfg"
    write_xml(config, "configuration", (element(k, {"value": v}) for k, v in options.items()))
    return config


def _corridors(
    scenario: Scenario,
    trips: Sequence[Trip],
    folder: Path,
    period_s: tuple[int, int],
    traffic: str,
    seed: int,
) -> _Streets:
    projection = Projection.around((stop.lon, stop.lat) for stop in scenario.stops.values())
    roads = lay_roads(scenario, lay_places(scenario, projection))
    junctions = lay_junctions(scenario, roads)
    wiring = wire(roads, junctions)
    volumes = Volumes(scenario, junctions)
    plans = list(plan_signals(scenario, junctions, wiring, volumes, *period_s))
    write_network(
        scenario, roads, junctions, wiring, plans, folder / "network.net.xml", projection.proj4
    )
    ways = place_kerbs(scenario, roads, wiring)

    by_the_hour = [text for plan in plans for text in plan.later_elements]
    by_the_hour += _lane_hours(roads.links, period_s[1])
    additionals, routes = [], []
    if by_the_hour:
        additionals.append("hours.add.xml")
        write_xml(folder / "hours.add.xml", "additional", by_the_hour)
    if scenario.car_volumes and traffic == "speeds":
        additionals.append("speeds.add.xml")
        signs = speed_signs(scenario, roads.links, volumes, ways, period_s, seed)
        write_xml(folder / "speeds.add.xml", "additional", signs)
    elif scenario.car_volumes:
        routes.append("cars.rou.xml")
        links = [*roads.links, *(link for junction in junctions for link in junction.cross_streets)]
        cars = car_elements(links, volumes, *_service_span_s(scenario, trips), seed)
        write_xml(folder / "cars.rou.xml", "routes", cars)
    return _Streets("network.net.xml", ways, additionals, routes)


def _lane_hours(links: Sequence[Link], end_s: int) -> Iterator[str]:
    """Rerouters that close bus lanes to cars in their hours. They reroute nobody."""
    for edge in (edge for link in links for edge in link.edges):
        if edge.bus_lane and edge.bus_lane.hours_s:
            closing = element("closingLaneReroute", {"id": f"{edge.id}_0", "allow": "bus"})
            periods_s: list[list[float]] = []
            for from_s, to_s in sorted(
                (max(from_s + shift_s, 0), to_s + shift_s)
                for from_s, to_s in edge.bus_lane.hours_s
                for shift_s in range(-DAY_S, max(end_s, 1), DAY_S)
                if to_s + shift_s > 0
            ):
                if periods_s and from_s <= periods_s[-1][1]:
                    periods_s[-1][1] = max(periods_s[-1][1], to_s)
                else:
                    periods_s.append([from_s, to_s])
            intervals = (
                element("interval", {"begin": a, "end": b}, [closing]) for a, b in periods_s
            )
            attributes = {"id": f"hours#{edge.id}", "edges": edge.id, "probability": 0}
            yield element("rerouter", attributes, intervals)


def _service_span_s(scenario: Scenario, trips: Sequence[Trip]) -> tuple[int, int]:
    """From the warm-up before the first bus until the last can have finished."""
    spread_s = max(scenario.settings.dispatch_of(line.id).spread_s for line in scenario.lines)
    deviation_s = FURTHEST_DEVIATION * spread_s
    last_s = max(
        trip.departures_s[0]
        + max(
            1.5 * (trip.arrivals_s[-1] - trip.departures_s[0]),
            trip.pattern.stop_along_m[-1] / SLOWEST_TRIP_MPS,
        )
        for trip in trips
    )
    first_s = trips[0].departures_s[0] - deviation_s - WARM_UP_S
    return max(math.floor(first_s), 0), math.ceil(last_s + deviation_s + SPARE_S)


def _no_departures(scenario: Scenario) -> str:
    if not scenario.trips:
        return f"{scenario.name} has no trips on {scenario.date}"
    first, last = (format_clock(scenario.trips[i].departures_s[0]) for i in (0, -1))
    return (
        f"no bus of {scenario.name} departs between --begin and --end; "
        f"its departures run from {first} to {last}"
    )
