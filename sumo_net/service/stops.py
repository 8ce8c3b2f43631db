"""Where buses halt: the busStops, and each pattern's edges from its first to its last."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scenarios.model import Pattern, Scenario
from sumo_net.corridors.connections import Wiring
from sumo_net.corridors.nodes import PatternKey, pattern_key
from sumo_net.corridors.roads import Drive, Edge, Roads
from sumo_net.xmlio.writer import sumo_id

BUS_GAP_M = 2.5
BERTHS = 2
# Patterns that put a stop on one edge no further apart than this mean the same place.
SAME_KERB_M = 150.0


@dataclass(frozen=True)
class Kerb:
    """A busStop. A stop that buses pass in both directions has two."""

    id: str
    stop_id: str
    edge_id: str
    lane_index: int
    start_m: float
    end_m: float


@dataclass(frozen=True)
class Way:
    """A pattern in SUMO's terms. Each kerb comes with the index of its edge in edge_ids."""

    edge_ids: tuple[str, ...]
    kerbs: tuple[Kerb, ...]
    kerb_edges: tuple[int, ...]


Ways = Mapping[PatternKey, Way]


class Kerbs:
    """Hands out busStops, the same one to all patterns that halt at one place."""

    def __init__(self, scenario: Scenario) -> None:
        self._length_m = BERTHS * (scenario.settings.vehicle.length_m + BUS_GAP_M)
        self._by_stop: dict[str, list[Kerb]] = defaultdict(list)

    def at(
        self, stop_id: str, lane: tuple[str, int], length_m: float, end_m: float, after: Kerb | None
    ) -> Kerb:
        """A kerb on the lane, whole and ending near end_m, but never before the kerb `after`."""
        earliest_m = after.end_m if after else 0.0
        known = self._by_stop[stop_id]
        for kerb in known:
            is_near = abs(kerb.end_m - end_m) <= SAME_KERB_M and kerb.end_m >= earliest_m
            if is_near and (kerb.edge_id, kerb.lane_index) == lane:
                return kerb
        end_m = min(max(end_m, self._length_m, earliest_m), length_m - min(1.0, length_m / 10))
        name = sumo_id(stop_id) + (f"#{len(known) + 1}" if known else "")
        known.append(Kerb(name, stop_id, *lane, max(end_m - self._length_m, 0.0), end_m))
        return known[-1]


def place_kerbs(scenario: Scenario, roads: Roads, wiring: Wiring) -> Ways:
    kerbs = Kerbs(scenario)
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
    kerbs: Kerbs,
    off_the_kerb: set[Edge],
) -> Way:
    starts_m = [
        link_m + edge.start_m
        for link, link_m in zip(drive.links, drive.link_starts_m, strict=True)
        for edge in link.edges
    ]
    first_edges = {link.edges[0] for link in drive.links}
    halts: list[Kerb] = []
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
