"""The streets of a scenario with no network of its own: corridors along its lines."""

from pathlib import Path

from scenarios.geometry import Projection
from scenarios.model import Scenario
from sumo_net.corridors.cars import car_elements
from sumo_net.corridors.connections import wire
from sumo_net.corridors.junctions import lay_junctions
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.corridors.netconvert import write_network
from sumo_net.corridors.nodes import lay_nodes
from sumo_net.corridors.roads import lay_roads
from sumo_net.corridors.signals import schedule_signals
from sumo_net.corridors.speed_signs import speed_signs
from sumo_net.corridors.stops import place_stops_on_roads
from sumo_net.service.lane_hours import lane_closings
from sumo_net.service.stops import Streets
from sumo_net.xmlio.writer import write_xml


def lay_corridors(
    scenario: Scenario,
    folder: Path,
    period_s: tuple[int, int],
    seed: int,
) -> Streets:
    projection = Projection.around((stop.lon, stop.lat) for stop in scenario.stops.values())
    roads = lay_roads(scenario, lay_nodes(scenario, projection))
    junctions = lay_junctions(scenario, roads)
    wiring = wire(roads, junctions)
    volumes = LinkVolumes(scenario, junctions)
    schedules = schedule_signals(scenario, junctions, wiring, volumes)
    programs = {place: (s.site.id, s.built_in(period_s[1])) for place, s in schedules.items()}
    write_network(
        scenario, roads, junctions, wiring, programs, folder / "network.net.xml", projection.proj4
    )
    ways = place_stops_on_roads(scenario, roads, wiring)

    hours_s = {
        f"{edge.id}_0": edge.bus_lane.hours_s
        for link in roads.links
        for edge in link.edges
        if edge.bus_lane and edge.bus_lane.hours_s
    }
    by_the_hour = [
        *(text for s in schedules.values() if len(s.day) > 1 for text in s.elements(*period_s)),
        *lane_closings(hours_s, period_s[1]),
    ]
    additionals = []
    if by_the_hour:
        additionals.append("hours.add.xml")
        write_xml(folder / "hours.add.xml", "additional", by_the_hour)
    links = [*roads.links, *(link for junction in junctions for link in junction.cross_streets)]
    return Streets(
        "network.net.xml",
        ways,
        additionals,
        cars=lambda span_s: car_elements(links, volumes, *span_s, seed),
        speed_signs=lambda: speed_signs(scenario, roads.links, volumes, ways, period_s, seed),
        cycles={schedule.site.id: schedule.cycles() for schedule in schedules.values()},
        lane_hours_s=hours_s,
    )
