"""The streets of a scenario that brings its own network, in place of built corridors."""

from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import InputError, listing
from scenarios.model import Pattern, Scenario
from sumo_net.bundle.files import INPUTS, Copier
from sumo_net.inputs.network import Lane, Network
from sumo_net.service.stops import StopPlace, StopPlaces, Streets, Way, pattern_key
from sumo_net.streets.graph import RoadGraph
from sumo_net.streets.map_match import STOP_REACH_M, match_pattern
from sumo_net.streets.traffic import car_elements, speed_signs

# With less road than this after a stop, the bus halts on a lane that leads on.
_LANE_CHANGE_M = 25.0


def lay_streets(
    scenario: Scenario,
    folder: Path,
    period_s: tuple[int, int],
    seed: int,
) -> Streets:
    """Write the network into folder."""
    assert scenario.network_file is not None
    _refuse_road_tables(scenario)
    graph, kerbs = RoadGraph(scenario.network_file), StopPlaces(scenario)
    ways = {
        pattern_key(pattern): _way(scenario, graph, kerbs, pattern)
        for line in scenario.lines
        for pattern in line.patterns
    }
    network = f"{INPUTS}/{Copier(folder).xml(scenario.network_file)}"
    return Streets(
        network,
        ways,
        (),
        cars=lambda span_s: car_elements(scenario, graph.network, ways, span_s, seed),
        speed_signs=lambda: speed_signs(scenario, graph.network, ways, period_s, seed),
    )


def _refuse_road_tables(scenario: Scenario) -> None:
    if scenario.signals or scenario.programs or scenario.bus_lanes:
        raise InputError(
            f"{scenario.name} runs on {scenario.settings.network}, which has its own signals and "
            "bus lanes. Edit those with netedit and remove the tables of them, or remove "
            "`network` from scenario.toml."
        )


def _way(scenario: Scenario, graph: RoadGraph, kerbs: StopPlaces, pattern: Pattern) -> Way:
    match = match_pattern(graph, pattern, scenario.stops, may_skip=False)
    if lost := [name for index, name in enumerate(pattern.stop_ids) if index not in match.kept]:
        raise InputError(
            f"stops.txt: line {pattern.line_id} cannot reach {listing(lost, 12)} on "
            f"{scenario.settings.network}. A stop must lie within {STOP_REACH_M:.0f} m of a road "
            "that buses can drive to. Move it, or import the feed again with --net."
        )
    edge_ids = tuple(graph.lanes[road].edge_id for road in match.roads)
    placed: list[StopPlace] = []
    for index, (stop_id, spot) in enumerate(zip(pattern.stop_ids, match.spots, strict=True)):
        leg = match.legs[index]
        end_m = spot.along_m + scenario.settings.vehicle.length_m / 2
        lane = _stop_lane(graph.network, edge_ids, leg, end_m)
        after = placed[-1] if index and match.legs[index - 1] == leg else None
        placed.append(kerbs.at(stop_id, (lane.edge_id, lane.position), lane.length_m, end_m, after))
    return Way(edge_ids, tuple(placed), match.legs)


def _stop_lane(network: Network, edge_ids: Sequence[str], leg: int, end_m: float) -> Lane:
    """A bus lane if there is one, else the lane by the kerb."""
    lanes = [lane for lane in network.edges[edge_ids[leg]] if lane.admits("bus")]
    exits = {
        link.from_position
        for link in network.open_links(edge_ids[leg], "bus")
        if link.to_edge_id in edge_ids[leg + 1 : leg + 2]
    }
    has_room = lanes[0].length_m - end_m >= _LANE_CHANGE_M

    def preference(lane: Lane) -> tuple[bool, bool, int]:
        return not (has_room or lane.position in exits), lane.admits("passenger"), lane.position

    return min(lanes, key=preference)
