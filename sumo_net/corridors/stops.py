"""Where the buses halt on built corridors."""

from bisect import bisect_right
from collections.abc import Sequence

from scenarios.model import Pattern, Scenario
from sumo_net.corridors.connections import Wiring
from sumo_net.corridors.roads import Drive, Edge, Roads
from sumo_net.service.stops import StopPlace, StopPlaces, Way, Ways, pattern_key


def place_stops_on_roads(scenario: Scenario, roads: Roads, wiring: Wiring) -> Ways:
    kerbs = StopPlaces(scenario)
    off_the_kerb = {edge for lanes in wiring.driven.values() for edge, lane in lanes if lane}
    patterns = {pattern_key(p): p for line in scenario.lines for p in line.patterns}
    return {
        key: _way(pattern, roads.drives[key], wiring.driven[key], kerbs, off_the_kerb)
        for key, pattern in patterns.items()
    }


def _way(
    pattern: Pattern,
    drive: Drive,
    lanes: Sequence[tuple[Edge, int]],
    kerbs: StopPlaces,
    off_the_kerb: set[Edge],
) -> Way:
    starts_m = [
        link_m + edge.start_m
        for link, link_m in zip(drive.links, drive.link_starts_m, strict=True)
        for edge in link.edges
    ]
    first_edges = {link.edges[0] for link in drive.links}
    halts: list[StopPlace] = []
    indices: list[int] = []
    for stop_id, along_m in zip(pattern.stop_ids, pattern.stop_along_m, strict=True):
        road_m = drive.to_road_m(along_m)
        # A stop within a junction falls to the edge before it.
        index = max(bisect_right(starts_m, road_m) - 1, 0)
        # Where buses turn left it is set back to before they move over, if the road has room.
        if lanes[index][0] in off_the_kerb and lanes[index][0] not in first_edges:
            index -= 1
        edge, lane = lanes[index]
        previous = halts[-1] if indices and indices[-1] == index else None
        end_m = min(road_m - starts_m[index], edge.length_m)
        halts.append(kerbs.at(stop_id, (edge.id, lane), edge.length_m, end_m, previous))
        indices.append(index)
    edge_ids = tuple(edge.id for edge, _ in lanes[indices[0] : indices[-1] + 1])
    return Way(edge_ids, tuple(halts), tuple(index - indices[0] for index in indices))
