"""Lays one pattern on a real network: a spot for each stop, and the roads between them.

The choice is made for the whole pattern at once, by Viterbi's method. The nearest road alone is
often a side street, or the other carriageway.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from scenarios.geometry import Floats, heading_at
from scenarios.model import Pattern, Stop
from sumo_net.streets.graph import RoadGraph, Router, Spot

STOP_REACH_M = 60.0
_SPOTS_TRIED = 10
# So many stops in a row may be passed over although they lie beside a road.
_MOST_SKIPPED = 3

# Costs, in metres of detour.
_SKIP_M = 4000.0
_PER_METRE_AWAY = 3.0
_WRONG_SIDE_M = 15.0
_WRONG_HEADING_M = 60.0
_PER_METRE_TOO_SHORT = 3.0
_ROOMY_M = 25.0
# A road costs its length once more for each _STRAY_M from the feed's shape, up to _DEAREST times.
_STRAY_M = 30.0
_DEAREST = 3.0
_MAIN_ROAD_MPS = 50 / 3.6
# Stops that the feed puts this far out of order on one road do not send the bus round the block.
_OUT_OF_ORDER_M = 30.0


@dataclass(frozen=True)
class Match:
    """kept are indices into the pattern's stops. Each has its spot, and its index in roads."""

    kept: tuple[int, ...]
    spots: tuple[Spot, ...]
    legs: tuple[int, ...]
    roads: tuple[int, ...]


@dataclass(frozen=True)
class _Choice:
    cost_m: float
    stop: int
    spot: Spot
    before: "_Choice | None"
    limit_m: float = 0.0


def match_pattern(
    graph: RoadGraph, pattern: Pattern, stops: Mapping[str, Stop], *, may_skip: bool = True
) -> Match:
    """As much of the pattern as can be driven. Without may_skip, as much at any price."""
    shape = graph.to_metres(pattern.shape)
    points = graph.to_metres([(stops[name].lon, stops[name].lat) for name in pattern.stop_ids])
    # A feed without shapes has straight lines from stop to stop, which say nothing of the way.
    is_drawn = len(shape) > len(points)
    headings = heading_at(shape, pattern.stop_along_m)
    options = {
        index: spots
        for index, point in enumerate(points)
        if (spots := _best_spots(graph, point, headings[index], is_drawn))
    }
    if not options:
        return Match((), (), (), ())
    dearness = _dearness(graph, shape if is_drawn else None)
    router = graph.router(dearness)
    search = _Search(graph, router, dearness, _SKIP_M if may_skip else 1e9)
    choices = search.run(options, pattern.stop_along_m)
    roads, legs = [choices[0].spot.road], [0]
    for start, goal in pairwise(choices):
        if not _follows_on_one_road(start.spot, goal.spot):
            roads += router.way(start.spot.road, goal.spot.road, goal.limit_m)
        legs.append(len(roads) - 1)
    kept, places = zip(*((choice.stop, choice.spot) for choice in choices), strict=True)
    return Match(kept, places, tuple(legs), tuple(roads))


@dataclass(frozen=True)
class _Search:
    graph: RoadGraph
    router: Router
    dearness: Floats
    skip_m: float

    def run(
        self, options: Mapping[int, Sequence[tuple[float, Spot]]], along_m: Sequence[float]
    ) -> list[_Choice]:
        order = list(options)
        best = [
            [_Choice(rank * self.skip_m + cost, stop, spot, None) for cost, spot in options[stop]]
            for rank, stop in enumerate(order)
        ]
        for rank, stop in enumerate(order[:-1]):
            ahead = order[rank + 1 : rank + 2 + _MOST_SKIPPED]
            limit_m = 2 * (_DEAREST * (along_m[ahead[-1]] - along_m[stop]) + _SKIP_M)
            table = self.router.costs_m([choice.spot.road for choice in best[rank]], limit_m)
            for skipped, goal in enumerate(ahead):
                known, expected_m = best[rank + 1 + skipped], along_m[goal] - along_m[stop]
                for index, (own_m, spot) in enumerate(options[goal]):
                    for start, costs_m in zip(best[rank], table, strict=True):
                        detour_m = self._driving_m(start.spot, spot, costs_m) - expected_m
                        cost_m = start.cost_m + skipped * self.skip_m + own_m + detour_m
                        if cost_m < known[index].cost_m:
                            known[index] = _Choice(cost_m, goal, spot, start, limit_m)
        _, last = min(
            (
                (choice.cost_m + left * self.skip_m, choice)
                for left, choices in enumerate(reversed(best))
                for choice in choices
            ),
            key=lambda ending: ending[0],
        )
        path = [last]
        while path[-1].before:
            path.append(path[-1].before)
        return path[::-1]

    def _driving_m(self, start: Spot, goal: Spot, costs_m: Floats) -> float:
        if _follows_on_one_road(start, goal):
            return float(abs(goal.along_m - start.along_m) * self.dearness[start.road])
        return float(costs_m[goal.road]) + self._rest_m(start) - self._rest_m(goal)

    def _rest_m(self, spot: Spot) -> float:
        return float((self.graph.lengths_m[spot.road] - spot.along_m) * self.dearness[spot.road])


def _follows_on_one_road(start: Spot, goal: Spot) -> bool:
    return start.road == goal.road and goal.along_m >= start.along_m - _OUT_OF_ORDER_M


def _best_spots(
    graph: RoadGraph, point: Floats, heading: Floats, is_drawn: bool
) -> list[tuple[float, Spot]]:
    def cost_m(spot: Spot) -> float:
        return (
            _PER_METRE_AWAY * spot.away_m
            + _WRONG_SIDE_M * (not spot.is_kerb_side)
            + _WRONG_HEADING_M * (1.0 if is_drawn else 0.2) * (1 - float(heading @ spot.heading))
            + _PER_METRE_TOO_SHORT * max(_ROOMY_M - graph.lanes[spot.road].length_m, 0.0)
        )

    priced = [(cost_m(spot), spot) for spot in graph.spots(point, STOP_REACH_M)]
    return sorted(priced, key=lambda option: option[0])[:_SPOTS_TRIED]


def _dearness(graph: RoadGraph, shape: Floats | None) -> Floats:
    """Roads along the shape are cheap. With no shape, main roads are."""
    if shape is None:
        slowness = [math.sqrt(_MAIN_ROAD_MPS / lane.speed_mps) for lane in graph.lanes]
        return np.array([min(max(each, 1.0), _DEAREST) for each in slowness])
    line = shapely.LineString(shape)
    shapely.prepare(line)
    near = graph.tree.query(line, "dwithin", distance=_STRAY_M * (_DEAREST - 1))
    samples = shapely.line_interpolate_point(
        graph.lines[near][:, None], [0.1, 0.5, 0.9], normalized=True
    )
    dearness = np.full(len(graph.lanes), _DEAREST)
    stray_m = shapely.distance(samples, line).mean(axis=1)
    dearness[near] = np.minimum(1 + stray_m / _STRAY_M, _DEAREST)
    return dearness
