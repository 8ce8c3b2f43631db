"""A bus's way through a network: its edges, the lanes it will take, and the metres along it."""

import heapq
import math
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import pairwise

from sumo_net.inputs.network import Lane, Link, Network
from sumo_net.inventory import BusStop, Crossing, Leg, Point, Route

# SUMO's router adds this for each link that must give way.
_MINOR_LINK_S = 1.5
# A bus changes lane to keep right when it can then stay there for about this far.
_KEEP_RIGHT_M = 150.0


class NoRouteError(ValueError):
    """The edges and stops make no way that a bus can drive."""


class RouteTracer:
    """Makes routes, each once. Calling it is Inventory.trace."""

    def __init__(
        self, network: Network, stops: Mapping[str, BusStop], bus_lane_ids: Container[str]
    ) -> None:
        self._network = network
        self._stops = stops
        self._bus_lane_ids = bus_lane_ids
        self._routes: dict[tuple[tuple[str, ...], tuple[str, ...], str], Route] = {}
        self._paths: dict[tuple[str, str, str], list[str]] = {}

    def __call__(
        self, edge_ids: Sequence[str], stop_ids: Sequence[str], vehicle_class: str = "bus"
    ) -> Route:
        key = (tuple(edge_ids), tuple(stop_ids), vehicle_class)
        if key not in self._routes:
            self._routes[key] = self._trace(*key)
        return self._routes[key]

    def route(self, places: Sequence[tuple[str, float]], vehicle_class: str) -> list[str]:
        """The fastest edges through places, each an edge and the metres along it."""
        self._require_edges([edge_id for edge_id, _ in places])
        edge_ids = [places[0][0]]
        for (start, start_m), (goal, goal_m) in pairwise(places):
            if start != goal or goal_m < start_m:
                key = (start, goal, vehicle_class)
                if key not in self._paths:
                    self._paths[key] = self._fastest(*key)
                edge_ids += self._paths[key]
        return edge_ids

    def _fastest(self, start: str, goal: str, vehicle_class: str) -> list[str]:
        """Dijkstra's search. The start is left out, and may be the goal: then it is a loop."""
        came_from: dict[str, str] = {}
        queue = [(cost_s, to, start) for to, cost_s in self._onward(start, vehicle_class)]
        heapq.heapify(queue)
        while queue and goal not in came_from:
            time_s, edge_id, previous = heapq.heappop(queue)
            if edge_id not in came_from:
                came_from[edge_id] = previous
                for to, cost_s in self._onward(edge_id, vehicle_class):
                    heapq.heappush(queue, (time_s + cost_s, to, edge_id))
        if goal not in came_from:
            raise NoRouteError(f'has no way from edge "{start}" to edge "{goal}"')
        path = [goal]
        while came_from[path[-1]] != start:
            path.append(came_from[path[-1]])
        return path[::-1]

    def _onward(self, edge_id: str, vehicle_class: str) -> Iterator[tuple[str, float]]:
        for link in self._network.open_links(edge_id, vehicle_class):
            lanes = [*self._network.inside(link), self._network.target(link)]
            driving_s = sum(lane.length_m / lane.speed_mps for lane in lanes)
            yield link.to_edge_id, driving_s + _MINOR_LINK_S * link.is_minor

    def _require_edges(self, edge_ids: Sequence[str]) -> None:
        if not edge_ids:
            raise NoRouteError("has no route")
        for edge_id in edge_ids:
            if not self._network.edges.get(edge_id):
                raise NoRouteError(f'uses the edge "{edge_id}", which is not in the network')

    def _trace(
        self, edge_ids: tuple[str, ...], stop_ids: tuple[str, ...], vehicle_class: str
    ) -> Route:
        self._require_edges(edge_ids)
        stops = [self._stops[stop_id] for stop_id in stop_ids]
        stop_legs = self._place(edge_ids, stops)
        stop_lanes = {
            index: self._network.lanes[stop.lane_id]
            for index, stop in zip(stop_legs, stops, strict=True)
        }
        legs: list[Leg] = []
        crossings: list[Crossing] = []
        shape: list[Point] = []
        start_m = 0.0
        for lane, link in self._choose_lanes(edge_ids, stop_lanes, vehicle_class):
            inside = self._network.inside(link) if link else []
            junction_m = sum(part.length_m for part in inside)
            legs.append(
                Leg(
                    edge_id=lane.edge_id,
                    start_m=start_m,
                    length_m=lane.length_m,
                    junction_m=junction_m,
                    junction_speed_mps=min(part.speed_mps for part in inside or [lane]),
                    lane_id=lane.id,
                    speed_mps=lane.speed_mps,
                    bus_lane_id=lane.id if lane.id in self._bus_lane_ids else None,
                )
            )
            if link and link.signal_id and link.link_index >= 0:
                crossings.append(Crossing(link.signal_id, link.link_index, start_m + lane.length_m))
            shape += lane.shape
            start_m += lane.length_m + junction_m
        at_m = [legs[leg].start_m + stop.end_m for leg, stop in zip(stop_legs, stops, strict=True)]
        return Route(tuple(legs), stop_ids, tuple(at_m), tuple(crossings), tuple(shape))

    def _place(self, edge_ids: Sequence[str], stops: Sequence[BusStop]) -> list[int]:
        """For each stop, the first passage of its edge after the stop before."""
        indices: list[int] = []
        index, passed_m = 0, 0.0
        for stop in stops:
            edge_id = self._network.lanes[stop.lane_id].edge_id
            behind = edge_ids[index] == edge_id and stop.end_m < passed_m
            try:
                index = edge_ids.index(edge_id, index + behind)
            except ValueError:
                if not behind:
                    raise NoRouteError(
                        f'stops at "{stop.id}", which is not on the rest of its route'
                    ) from None
            indices.append(index)
            passed_m = stop.end_m
        return indices

    def _choose_lanes(
        self, edge_ids: Sequence[str], stop_lanes: Mapping[int, Lane], vehicle_class: str
    ) -> list[tuple[Lane, Link | None]]:
        """For each edge, the lane mostly driven and the link out: few changes, keeping right.

        Works back from the end, so each lane that the bus may enter by knows its best way on.
        """
        plans: list[list[tuple[float, Lane, Link | None]]] = []
        for index in reversed(range(len(edge_ids))):
            lanes = self._network.edges[edge_ids[index]]
            usable = [lane for lane in lanes if lane.admits(vehicle_class)] or lanes
            exits = [
                (plans[-1][link.to_position][0], link)
                for link in self._network.open_links(edge_ids[index], vehicle_class)
                if plans and link.to_edge_id == edge_ids[index + 1]
            ]
            ways = []
            for lane in [stop_lanes[index]] if index in stop_lanes else usable:
                cost, link = _best_exit(lane, exits)
                lanes_to_the_right = sum(other.position < lane.position for other in usable)
                ways.append((cost + lanes_to_the_right * lane.length_m / _KEEP_RIGHT_M, lane, link))
            plans.append([_best_way(entry, ways) for entry in lanes])
        chosen: list[tuple[Lane, Link | None]] = []
        link = None
        for plan in reversed(plans):
            _, lane, link = plan[link.to_position] if link else min(plan, key=lambda way: way[0])
            chosen.append((lane, link))
        return chosen


def _best_exit(lane: Lane, exits: Sequence[tuple[float, Link]]) -> tuple[float, Link | None]:
    # A change counts a little more late than early, so the bus is taken to change at once.
    options = [
        (cost + 1.01 * abs(link.from_position - lane.position), link) for cost, link in exits
    ]
    return min(options, key=lambda option: option[0]) if options else (0.0, None)


def _best_way(
    entry: Lane, ways: Sequence[tuple[float, Lane, Link | None]]
) -> tuple[float, Lane, Link | None]:
    best: tuple[float, Lane, Link | None] = (math.inf, entry, None)
    for cost, lane, link in ways:
        if (total := cost + abs(lane.position - entry.position)) < best[0]:
            best = (total, lane, link)
    return best
