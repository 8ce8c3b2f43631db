"""Fits a scenario to a user's own network, and says what does not fit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, listing
from scenarios.geometry import Floats, distances_along, point_at
from scenarios.gtfs.lines import MIN_PATTERN_M
from scenarios.model import Line, Pattern, Scenario
from sumo_net.service.stops import PatternKey, pattern_key
from sumo_net.streets.graph import RoadGraph
from sumo_net.streets.map_match import STOP_REACH_M, Match, match_pattern

# A way between two stops is reported when it is longer than the feed's by both of these.
DETOUR_M = 300.0
DETOUR_FACTOR = 1.5
# Where the feed has only straight lines, any real road is longer.
STRAIGHT_DETOUR_FACTOR = 3.0
_NAMES_SHOWN = 12


def match_scenario(scenario: Scenario, network: Path, origin: str) -> tuple[Scenario, list[str]]:
    """The scenario as far as it lies on the network, and a sentence on each thing that does not.

    Its shapes become the ways that were found, so each build finds the same ways again. origin
    is the name of the file that the user gave.
    """
    graph = RoadGraph(network)
    matched: dict[PatternKey, tuple[tuple[int, ...], Pattern]] = {}
    reports = []
    trip_counts = Counter(pattern_key(trip.pattern) for trip in scenario.trips)
    for line in scenario.lines:
        for pattern in line.patterns:
            key, match = pattern_key(pattern), match_pattern(graph, pattern, scenario.stops)
            label = _label(scenario, line, pattern)
            laid = _laid(graph, pattern, match) if len(match.kept) > 1 else None
            if laid is None or laid.stop_along_m[-1] < 2 * MIN_PATTERN_M:
                reports.append(
                    f"{label} is left out with its {trip_counts[key]} trips: no two of its stops "
                    "are joined by roads of the network that are open to buses."
                )
                continue
            matched[key] = match.kept, laid
            faults = [
                *_lost_stops(scenario, graph, pattern, match),
                *_detours(scenario, pattern, laid, match),
            ]
            reports += [f"{label}: {text}" for text in faults]
    trips = [
        trip.at_calls(*matched[key])
        for trip in scenario.trips
        if (key := pattern_key(trip.pattern)) in matched
    ]
    if not trips:
        raise InputError(_nothing_matches(scenario, graph, origin))
    return _on_network(scenario.with_trips(trips), network), reports


def _on_network(scenario: Scenario, path: Path) -> Scenario:
    calls = {(p.line_id, stop_id) for p in scenario.patterns for stop_id in p.stop_ids}
    with path.open("rb") as file:
        name = "network.net.xml" + (".gz" if file.read(2) == b"\x1f\x8b" else "")
    return replace(
        scenario,
        settings=scenario.settings.model_copy(update={"network": name}),
        network_file=path,
        demand=tuple(row for row in scenario.demand if (row.line_id, row.stop_id) in calls),
    )


def _laid(graph: RoadGraph, pattern: Pattern, match: Match) -> Pattern:
    """The pattern with its kept stops, along the lanes from the first to the last."""
    lanes = [graph.lanes[road] for road in match.roads]
    shape: Floats = np.array([point for lane in lanes for point in lane.shape])
    corners_m = distances_along(shape)
    firsts = np.cumsum([0, *(len(lane.shape) for lane in lanes)])
    stops_m = np.maximum.accumulate(
        [
            np.interp(
                spot.along_m, [0, lanes[leg].length_m], corners_m[firsts[leg : leg + 2] - [0, 1]]
            )
            for leg, spot in zip(match.legs, match.spots, strict=True)
        ]
    )
    between_m = corners_m[(stops_m[0] < corners_m) & (corners_m < stops_m[-1])]
    points = point_at(shape, np.unique([*stops_m, *between_m, stops_m[0] + 0.5]))
    return replace(
        pattern,
        stop_ids=tuple(pattern.stop_ids[index] for index in match.kept),
        shape=tuple((lon, lat) for lon, lat in graph.to_lon_lat(points).tolist()),
        stop_along_m=tuple((stops_m - stops_m[0]).tolist()),
    )


def _label(scenario: Scenario, line: Line, pattern: Pattern) -> str:
    if len(line.patterns) == 1:
        return f"Line {line.id}"
    first, last = (scenario.stops[pattern.stop_ids[index]].name for index in (0, -1))
    return f"Line {line.id} from {first} to {last}"


def _lost_stops(
    scenario: Scenario, graph: RoadGraph, pattern: Pattern, match: Match
) -> Iterator[str]:
    far: list[str] = []
    cut_off: list[str] = []
    for index, stop_id in enumerate(pattern.stop_ids):
        if index not in match.kept:
            stop = scenario.stops[stop_id]
            away_m = graph.distance_m(graph.to_metres((stop.lon, stop.lat)))
            (far if away_m > STOP_REACH_M else cut_off).append(f"{stop.name} ({stop.id})")
    for names, cause in (
        (far, f"over {STOP_REACH_M:.0f} m from any road open to buses"),
        (cut_off, "out of the bus's reach, or only reached by a long detour"),
    ):
        if names:
            yield (
                f"{len(names)} of {len(pattern.stop_ids)} stops left out as {cause}: "
                f"{listing(names, _NAMES_SHOWN)}."
            )


def _detours(scenario: Scenario, feed: Pattern, laid: Pattern, match: Match) -> Iterator[str]:
    is_drawn = len(feed.shape) > len(feed.stop_ids)
    factor = DETOUR_FACTOR if is_drawn else STRAIGHT_DETOUR_FACTOR
    feed_m = np.diff([feed.stop_along_m[index] for index in match.kept])
    names = [scenario.stops[stop_id].name for stop_id in laid.stop_ids]
    for pair, ought_m, is_m in zip(
        pairwise(names), feed_m, np.diff(laid.stop_along_m), strict=True
    ):
        too_long = is_m > factor * ought_m
        if abs(is_m - ought_m) > DETOUR_M and (too_long or ought_m > factor * is_m):
            yield (
                f"the way from {pair[0]} to {pair[1]} is {is_m:,.0f} m on the network and "
                f"{ought_m:,.0f} m in the feed. A road or turn may be missing or closed to buses."
            )


def _nothing_matches(scenario: Scenario, graph: RoadGraph, origin: str) -> str:
    points = graph.to_metres([(stop.lon, stop.lat) for stop in scenario.stops.values()])
    nearest_m = min(map(graph.distance_m, points))
    return (
        f"{origin}: none of these routes can be driven on it. The nearest of their stops is "
        f"{nearest_m:,.0f} m from a road open to buses. Is it the right area, and the right "
        "--datum? Leave it out to have corridors built."
    )
