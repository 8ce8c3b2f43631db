"""Reads the lanes that a network keeps for buses, with any hours."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from scenarios.errors import InputError
from sumo_net import params
from sumo_net.inputs.config import named_file, with_includes
from sumo_net.inputs.network import Lane, Network, admits
from sumo_net.inventory import BusLane
from sumo_net.xmlio.reader import Element, seconds, text

# Without params, guidance runs from this share of a lane's limit up to the limit.
MIN_SPEED_SHARE = 0.6
Hours = list[tuple[float, float]]


def read_bus_lanes(
    network: Network, rerouters: Iterable[tuple[Element, Path]]
) -> dict[str, BusLane]:
    """The lanes that admit buses and no cars, always or while a rerouter says so."""
    reserved: dict[str, Hours] = defaultdict(list)
    lifted: dict[str, Hours] = defaultdict(list)
    for interval in _intervals(rerouters):
        span = (seconds(interval, "begin", 0.0), seconds(interval, "end", math.inf))
        for closing in interval.iterchildren("closingLaneReroute"):
            disallow = closing.get("disallow")
            allow = closing.get("allow", None if disallow else "authority")
            (reserved if _for_buses(allow, disallow) else lifted)[text(closing, "id")].append(span)
    bus_lanes = {}
    for lane in network.lanes.values():
        always = _for_buses(lane.allow, lane.disallow)
        if lane.id.startswith(":") or not (always or lane.id in reserved):
            continue
        if always and lane.id not in lifted:
            bus_lanes[lane.id] = _bus_lane(lane, [])
        elif hours := _between(lifted[lane.id]) if always else sorted(reserved[lane.id]):
            bus_lanes[lane.id] = _bus_lane(lane, hours)
    return bus_lanes


def _for_buses(allow: str | None, disallow: str | None) -> bool:
    return admits(allow, disallow, "bus") and not admits(allow, disallow, "passenger")


def _intervals(rerouters: Iterable[tuple[Element, Path]]) -> Iterator[Element]:
    for rerouter, path in rerouters:
        yield from rerouter.iterchildren("interval")
        names = [text(include, "href") for include in rerouter.iterchildren("include")]
        for name in filter(None, [*names, rerouter.get("file")]):
            included = with_includes(named_file(rerouter, name, path), "interval")
            yield from (interval for interval, _ in included)


def _between(spans: Hours) -> Hours:
    gaps, free_s = [], 0.0
    for start_s, end_s in [*sorted(spans), (math.inf, math.inf)]:
        if start_s > free_s:
            gaps.append((free_s, start_s))
        free_s = max(free_s, end_s)
    return gaps


def _bus_lane(lane: Lane, hours: Hours) -> BusLane:
    max_mps, min_mps = lane.speed_mps, MIN_SPEED_SHARE * lane.speed_mps
    if notes := lane.annotations:
        max_mps = notes.number(params.MAX_SPEED, max_mps, positive=True)
        min_mps = notes.number(params.MIN_SPEED, min(min_mps, max_mps), positive=True)
        if min_mps > max_mps:
            raise InputError(
                f'The network\'s lane "{lane.id}" has a {params.MIN_SPEED} of {min_mps:g}, '
                f"above its highest speed of {max_mps:g}"
            )
    limits_mps = min(min_mps, lane.speed_mps), min(max_mps, lane.speed_mps)
    return BusLane(lane.id, lane.shape, lane.width_m, *limits_mps, tuple(hours))
