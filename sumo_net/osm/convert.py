"""Describes the roads that were cut from a map to netconvert."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from scenarios.geometry import Floats, Projection, distances_along
from scenarios.model import Scenario
from scenarios.places import keeps_left
from sumo_net import install
from sumo_net.constants import KMH
from sumo_net.osm import tags
from sumo_net.osm.cut import Cutting, Road, cut_map
from sumo_net.service.lane_hours import Hours
from sumo_net.xmlio.writer import element, shape_text, write_xml

CREDIT = (
    "© OpenStreetMap contributors, under the Open Database License (openstreetmap.org/copyright)"
)
# Mappers put a junction's signals on its stop lines and crossings, up to this far from it.
STOP_LINE_M = 40.0
# Junctions with less road than this between them are one, up to the second length across.
SHORTEST_BLOCK_M, WIDEST_JUNCTION_M = 30.0, 65.0
OPTIONS = (
    "--geometry.remove",
    # Where two dual carriageways meet, a map has four junctions and the street has one.
    "--junctions.join",
    "--junctions.join-dist=20",
    "--no-turnarounds.geometry",
    "--junctions.corner-detail=3",
    "--offset.disable-normalization",
    "--output.street-names",
)

Neighbours = Mapping[int, Sequence[tuple[float, int]]]


class Converted(NamedTuple):
    """hours_s has the hours of the bus lanes that have any, by edge."""

    network: Path
    hours_s: Mapping[str, Hours]


class _Piece(NamedTuple):
    """A road from one junction or signal to the next."""

    id: str
    start: int
    end: int
    points: Floats
    tags: tags.Tags


def convert_map(path: Path, scenario: Scenario, folder: Path) -> Converted:
    """Make a network in the folder, which is left untidy."""
    projection = Projection.around((stop.lon, stop.lat) for stop in scenario.stops.values())
    cutting = cut_map(path, scenario, projection)
    pieces = list(_pieces(cutting))
    junctions = _signal_junctions(pieces, cutting.signal_node_ids)
    signals, is_left = set(chain(*junctions)), keeps_left(scenario.timezone)
    joins = (element("join", {"nodes": " ".join(map(str, j))}) for j in junctions if len(j) > 1)
    points = {p.start: p.points[0] for p in pieces} | {p.end: p.points[-1] for p in pieces}
    nodes = (
        element(
            "node",
            {"id": n, "x": x, "y": y, "type": "traffic_light" if n in signals else "priority"},
        )
        for n, (x, y) in points.items()
    )
    location = {"netOffset": "0,0", "convBoundary": "0,0,0,0", "origBoundary": "0,0,0,0"}
    place = element("location", location | {"projParameter": projection.proj4})
    write_xml(folder / "nodes.xml", "nodes", [place, *nodes, *joins])
    edges, hours_s = [], dict[str, Hours]()
    for piece in pieces:
        hours = tags.bus_lane_hours_s(piece.tags, scenario.date.weekday())
        for way in tags.carriageways(piece.tags, is_left):
            edge_id = piece.id if way.is_forward else f"-{piece.id}"
            edges.append(_edge(edge_id, piece, way, is_reserved=hours is not None))
            hours_s |= {edge_id: hours} if hours else {}
    write_xml(folder / "edges.xml", "edges", edges)
    files = "--node-files=nodes.xml", "--edge-files=edges.xml", "--output-file=map.net.xml"
    install.netconvert(folder, *files, *OPTIONS, *["--lefthand"] * is_left)
    return Converted(folder / "map.net.xml", hours_s)


def _pieces(cutting: Cutting) -> Iterator[_Piece]:
    uses = Counter(node_id for road in cutting.roads for node_id in road.node_ids)
    for road in cutting.roads:
        inner = (
            i for i, n in enumerate(road.node_ids) if uses[n] > 1 or n in cutting.signal_node_ids
        )
        for first, last in pairwise(sorted({0, *inner, len(road.node_ids) - 1})):
            yield from _between(road, first, last)


def _between(road: Road, first: int, last: int) -> Iterator[_Piece]:
    """An edge cannot end where it starts, so a ring is cut in two."""
    start, end = road.node_ids[first], road.node_ids[last]
    if start != end:
        name = f"{road.way_id}#{first}".replace("-", "n")
        yield _Piece(name, start, end, road.points[first : last + 1], road.tags)
    elif last - first > 2:
        yield from _between(road, first, (first + last) // 2)
        yield from _between(road, (first + last) // 2, last)


def _signal_junctions(pieces: Sequence[_Piece], mapped: set[int]) -> list[list[int]]:
    """The nodes of each signal: those of a junction, or one that is a crossing in mid-block."""
    neighbours: dict[int, list[tuple[float, int]]] = defaultdict(list)
    streets: Counter[int] = Counter()
    for piece in pieces:
        length_m = float(distances_along(piece.points)[-1])
        for here, there in ((piece.start, piece.end), (piece.end, piece.start)):
            neighbours[here].append((length_m, there))
            streets[here] += tags.road_class(piece.tags).priority > 1
    at_junctions, crossings = set[int](), []
    for node_id in sorted(mapped & neighbours.keys()):
        near = [other for other in _within(node_id, neighbours, STOP_LINE_M) if streets[other] > 2]
        at_junctions.update(near[:1])
        crossings += [] if near else [node_id]

    def cluster(node_id: int) -> list[int]:
        """The junctions that are too close to it, or to each other, for a queue between them."""
        reach, found = set(_within(node_id, neighbours, WIDEST_JUNCTION_M)) - taken, [node_id]
        for member in found:
            close = _within(member, neighbours, SHORTEST_BLOCK_M)
            found += [n for n in close if n in reach and n not in found and streets[n] > 2]
        return found

    junctions, taken = [], set[int]()
    for node_id in sorted(at_junctions, key=lambda n: (-len(cluster(n)), n)):
        if node_id not in taken:
            junctions.append(_with_nodes_between(cluster(node_id), neighbours, taken))
            taken.update(junctions[-1])
    for node_id in crossings:
        if taken.isdisjoint(_within(node_id, neighbours, STOP_LINE_M)):
            junctions.append([node_id])
            taken.add(node_id)
    return junctions


def _with_nodes_between(
    node_ids: Sequence[int], neighbours: Neighbours, taken: Collection[int]
) -> list[int]:
    """Such as a stop line within the junction. Left out, it would be a road from it to itself."""
    near = {n for node_id in node_ids for n in _within(node_id, neighbours, SHORTEST_BLOCK_M)}
    between = near.difference(node_ids, taken)
    while loose := {
        n for n in between if sum(o in between or o in node_ids for _, o in neighbours[n]) < 2
    }:
        between -= loose
    return [*node_ids, *sorted(between)]


def _within(start: int, neighbours: Neighbours, reach_m: float) -> Iterator[int]:
    """The nodes so far along the roads, the nearest first."""
    queue, seen = [(0.0, start)], set[int]()
    while queue and queue[0][0] <= reach_m:
        away_m, node_id = heapq.heappop(queue)
        if node_id not in seen:
            seen.add(node_id)
            yield node_id
            for length_m, other in neighbours[node_id]:
                heapq.heappush(queue, (away_m + length_m, other))


def _edge(edge_id: str, piece: _Piece, way: tags.Carriageway, *, is_reserved: bool) -> str:
    """Every road is open to buses: where the feed and the map disagree, the feed knows better."""
    step = 1 if way.is_forward else -1
    start, end = (piece.start, piece.end)[::step]
    has_two_ways = len(tags.carriageways(piece.tags, keeps_left=False)) > 1
    attributes = {
        "id": edge_id,
        "from": start,
        "to": end,
        "name": piece.tags.get("name", piece.tags.get("ref")),
        "priority": tags.road_class(piece.tags).priority,
        "numLanes": len(way.bus_lanes),
        "speed": tags.limit_kmh(piece.tags, way.is_forward) * KMH,
        "allow": "passenger bus",
        "spreadType": "right" if has_two_ways else "center",
        "shape": shape_text(piece.points[::step]),
    }
    reserved = (
        index for index, is_bus_lane in enumerate(way.bus_lanes) if is_bus_lane and is_reserved
    )
    return element(
        "edge", attributes, (element("lane", {"index": i, "allow": "bus"}) for i in reserved)
    )
