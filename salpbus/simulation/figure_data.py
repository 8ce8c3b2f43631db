"""sketch.json: what a run's report draws, kept so that the report needs no other file."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely

from salpbus.metrics.headways import StopHeadways
from salpbus.simulation.runner import Simulated
from salpbus.storage.files import write_json
from sumo_net.inventory import BusTrip, Inventory, Point, Route
from sumo_net.outputs import read_switches
from sumo_net.service.periods import merged

Span = tuple[float, float]
Switches = Mapping[str, Sequence[tuple[float, str]]]

MAX_DIAGRAMS = 40
# Tracks and shapes are thinned to within this many metres, or seconds.
TOLERANCE = 1.5
_RED = "ru"


def write_figure_data(folder: Path, simulated: Simulated) -> None:
    """FigureData every line for the map, and the busiest ones for their diagrams."""
    inventory = simulated.inventory
    lines: dict[str, list[BusTrip]] = defaultdict(list)
    for trip in inventory.trips:
        if not trip.is_lost:
            lines[trip.line].append(trip)
    switches: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for time_s, signal_id, state in read_switches(folder / "sumo"):
        switches[signal_id].append((time_s, state))
    busiest = sorted(lines, key=lambda line: (-len(lines[line]), line))[:MAX_DIAGRAMS]
    sketch = {
        "map": _map(inventory, lines),
        "diagrams": [_diagram(lines[line], simulated, switches) for line in busiest],
    }
    write_json(folder / "sketch.json", sketch, indent=None)


def red_spans(switches: Iterable[tuple[float, str]], link: int, end_s: float) -> Iterator[Span]:
    """When one link of a signal showed red."""
    since_s = None
    for time_s, state in switches:
        if link < len(state) and state[link] in _RED:
            since_s = time_s if since_s is None else since_s
        elif since_s is not None:
            yield since_s, time_s
            since_s = None
    if since_s is not None:
        yield since_s, end_s


def _map(inventory: Inventory, lines: Mapping[str, Sequence[BusTrip]]) -> dict[str, Any]:
    routes = _routes(inventory.trips)
    stop_ids = dict.fromkeys(stop_id for route in routes for stop_id in route.stop_ids)
    signal_ids = dict.fromkeys(c.signal_id for route in routes for c in route.crossings)
    lane_ids = dict.fromkeys(leg.bus_lane_id for route in routes for leg in route.legs)
    return {
        "lines": {
            line: [_thinned(route.shape) for route in _routes(trips)]
            for line, trips in sorted(lines.items())
        },
        "bus_lanes": [_thinned(inventory.bus_lanes[one].shape) for one in lane_ids if one],
        "stops": [
            (_name(inventory, one), *map(round, inventory.stops[one].point)) for one in stop_ids
        ],
        "signals": [(one, *map(round, inventory.signals[one].point)) for one in signal_ids],
    }


def _diagram(trips: Sequence[BusTrip], simulated: Simulated, switches: Switches) -> dict[str, Any]:
    """One line along its main route, in metres from the start and seconds."""
    main, line, outcome = _routes(trips)[0], trips[0].line, simulated.outcome
    tracks = [
        (trip.trip_id, _thinned(piece))
        for trip in trips
        for piece in _along(main, trip.route, outcome.tracks.get(trip.id, ()))
    ]
    in_service = merged((track[0][0], track[-1][0]) for _, track in tracks)
    signals = []
    for crossing in main.crossings:
        spans = red_spans(switches.get(crossing.signal_id, ()), crossing.link_index, outcome.end_s)
        met = [(a, b) for a, b in spans if any(a <= to and since <= b for since, to in in_service)]
        signals.append((crossing.signal_id, round(crossing.at_m), met))
    waits_s = _excess_waits_s(line, main, simulated.measurement.headways)
    names = [_name(simulated.inventory, stop_id) for stop_id in main.stop_ids]
    return {
        "line": line,
        "stops": list(zip(names, map(round, main.stops_at_m), waits_s, strict=True)),
        "bus_lanes": merged(
            (math.floor(leg.start_m), math.ceil(leg.start_m + leg.length_m + leg.junction_m))
            for leg in main.legs
            if leg.bus_lane_id
        ),
        "signals": signals,
        "tracks": tracks,
    }


def _routes(trips: Iterable[BusTrip]) -> list[Route]:
    """The ways that these buses take, the one that makes the most calls in all first."""
    buses = Counter(trip.route for trip in trips)
    return sorted(buses, key=lambda route: -buses[route] * len(route.stop_ids))


def _along(main: Route, route: Route, track: Sequence[Point]) -> Iterator[list[Point]]:
    """The pieces of a track that lie on the main route, measured along that."""
    if route is main:
        yield from [list(track)] if track else []
        return
    legs, shifts_m, after = list(route.legs), [], 0
    edge_ids = [leg.edge_id for leg in main.legs]
    for leg in legs:
        is_shared = leg.edge_id in edge_ids[after:]
        after = edge_ids.index(leg.edge_id, after) + 1 if is_shared else after
        shifts_m.append(main.legs[after - 1].start_m - leg.start_m if is_shared else None)
    starts_m = [leg.start_m for leg in legs]

    def shift_m(point: Point) -> float | None:
        return shifts_m[max(bisect_right(starts_m, point[1]) - 1, 0)]

    for is_shared, points in groupby(track, lambda point: shift_m(point) is not None):
        if is_shared:
            yield [(point[0], point[1] + (shift_m(point) or 0.0)) for point in points]


def _excess_waits_s(line: str, main: Route, stops: Iterable[StopHeadways]) -> list[float | None]:
    waits_s = {(s.stop_id, s.visit): round(s.excess_wait_s, 1) for s in stops if s.line == line}
    return [waits_s.get(place) for place in zip(main.stop_ids, main.visits, strict=True)]


def _name(inventory: Inventory, stop_id: str) -> str:
    return inventory.stops[stop_id].name or stop_id


def _thinned(points: Sequence[Point]) -> list[Point]:
    if len(points) > 2:
        points = shapely.LineString(points).simplify(TOLERANCE, preserve_topology=False).coords
    return [(round(x), round(y)) for x, y in points]
