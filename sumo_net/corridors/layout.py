"""The streets of a scenario with no network of its own: corridors along its lines."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from scenarios.clock import DAY_S
from scenarios.geometry import Projection
from scenarios.model import Scenario
from sumo_net.corridors.cars import car_elements
from sumo_net.corridors.connections import wire
from sumo_net.corridors.junctions import lay_junctions
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.corridors.netconvert import write_network
from sumo_net.corridors.nodes import lay_nodes
from sumo_net.corridors.roads import Link, lay_roads
from sumo_net.corridors.signal_programs import schedule_signals
from sumo_net.corridors.speed_signs import speed_signs
from sumo_net.corridors.stops import place_stops_on_roads
from sumo_net.service.periods import merged
from sumo_net.service.stops import Streets
from sumo_net.xmlio.writer import element, write_xml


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
    plans = list(schedule_signals(scenario, junctions, wiring, volumes, *period_s))
    write_network(
        scenario, roads, junctions, wiring, plans, folder / "network.net.xml", projection.proj4
    )
    ways = place_stops_on_roads(scenario, roads, wiring)

    by_the_hour = [text for plan in plans for text in plan.later_elements]
    by_the_hour += _lane_hours(roads.links, period_s[1])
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
    )


def _lane_hours(links: Sequence[Link], end_s: int) -> Iterator[str]:
    """Rerouters that close bus lanes to cars in their hours. They reroute nobody."""
    for edge in (edge for link in links for edge in link.edges):
        if edge.bus_lane and edge.bus_lane.hours_s:
            closing = element("closingLaneReroute", {"id": f"{edge.id}_0", "allow": "bus"})
            periods_s = merged(
                (max(from_s + shift_s, 0), to_s + shift_s)
                for from_s, to_s in edge.bus_lane.hours_s
                for shift_s in range(-DAY_S, max(end_s, 1), DAY_S)
                if to_s + shift_s > 0
            )
            intervals = (
                element("interval", {"begin": a, "end": b}, [closing]) for a, b in periods_s
            )
            attributes = {"id": f"hours#{edge.id}", "edges": edge.id, "probability": 0}
            yield element("rerouter", attributes, intervals)
