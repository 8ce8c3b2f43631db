"""From a scenario to the files that SUMO runs."""

import math
from pathlib import Path

from scenarios.demand import demand_in_service, draw_passengers
from scenarios.errors import InputError
from scenarios.model import Scenario
from sumo_net.corridors.layout import lay_corridors
from sumo_net.service.buses import bus_elements
from sumo_net.service.passengers import person_elements, stop_elements
from sumo_net.service.span import service_span_s
from sumo_net.streets.layout import lay_streets
from sumo_net.xmlio.writer import element, write_xml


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
    passengers = draw_passengers(scenario, trips, demand, seed)
    first_s, last_s = service_span_s(scenario, trips)
    first_s = min([first_s, *(math.floor(passenger.arrival_s) for passenger in passengers[:1])])
    folder.mkdir(parents=True, exist_ok=True)
    period_s = first_s, last_s
    lay = lay_corridors if scenario.network_file is None else lay_streets
    streets = lay(scenario, folder, period_s, seed)
    additionals, routes = list(streets.additionals), []
    if scenario.car_volumes and traffic == "speeds":
        additionals.append("speeds.add.xml")
        write_xml(folder / "speeds.add.xml", "additional", streets.speed_signs())
    elif scenario.car_volumes:
        routes.append("cars.rou.xml")
        write_xml(folder / "cars.rou.xml", "routes", streets.cars(service_span_s(scenario, trips)))

    stops = stop_elements(scenario, streets.ways, demand_in_service(scenario, trips, demand))
    write_xml(folder / "stops.add.xml", "additional", stops)
    buses = bus_elements(scenario, trips, streets.ways, passengers, seed)
    write_xml(folder / "buses.rou.xml", "routes", buses)
    write_xml(folder / "passengers.rou.xml", "routes", person_elements(passengers, streets.ways))
    options = {
        "net-file": streets.network,
        "additional-files": ",".join(["stops.add.xml", *additionals]),
        "route-files": ",".join(["buses.rou.xml", "passengers.rou.xml", *routes]),
        "begin": first_s,
        "seed": seed,
        "default.departlane": "best",
        "default.departspeed": "max",
    }
    config = folder / "run.sumocfg"
    write_xml(config, "configuration", (element(k, {"value": v}) for k, v in options.items()))
    return config
