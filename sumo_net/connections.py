"""Which lane leads to which, along a road and across a junction."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sumo_net.junctions import Junction, Movement, Turn
from sumo_net.roads import Edge


@dataclass(frozen=True)
class Connection:
    source: Edge
    from_lane: int
    target: Edge
    to_lane: int
    is_for_buses: bool = False


@dataclass(frozen=True)
class SignalLink:
    """A connection across a junction, with the green that it has there if that has a signal."""

    connection: Connection
    phase: int
    gives_way: bool


def along_road(source: Edge, target: Edge) -> Iterator[Connection]:
    yield from _straight_on(source, target)
    if target.has_left_lane:
        yield Connection(source, source.lane_count - 1, target, target.lane_count - 1)
    if source.bus_lane or target.bus_lane:
        yield _kerb_to_kerb(source, target)


def across(junction: Junction) -> list[SignalLink]:
    """In the order of the signal's link indices."""
    pairs = [(m, connection) for m in junction.movements for connection in _connections(m)]
    arrivals = Counter((m.phase, c.target, c.to_lane) for m, c in pairs)
    links = []
    for movement, connection in pairs:
        merges = arrivals[movement.phase, connection.target, connection.to_lane] > 1
        crosses_bus_lane = movement.turn == Turn.RIGHT and connection.from_lane > 0
        yields_to_buses = (merges and not connection.is_for_buses) or crosses_bus_lane
        links.append(SignalLink(connection, movement.phase, yields_to_buses or junction.is_crowded))
    return links


def _connections(movement: Movement) -> Iterator[Connection]:
    source, target = movement.source.edges[-1], movement.target.edges[0]
    if movement.turn == Turn.THROUGH:
        yield from _straight_on(source, target)
        if (source.bus_lane or target.bus_lane) and (
            movement.has_buses or (source.bus_lane and target.bus_lane)
        ):
            yield _kerb_to_kerb(source, target)
        return
    from_lane, to_lane = source.first_mixed, target.first_mixed
    if movement.keeps_left:
        from_lane, to_lane = source.lane_count - 1, target.first_mixed + target.mixed_lanes - 1
    # A bus turns from its own lane where it has one, and always towards the kerb.
    bus_lanes = (0 if source.bus_lane else from_lane, 0)
    if movement.car_share or (from_lane, to_lane) == bus_lanes:
        yield Connection(source, from_lane, target, to_lane)
    if movement.has_buses and (from_lane, to_lane) != bus_lanes:
        yield Connection(source, bus_lanes[0], target, bus_lanes[1], is_for_buses=True)


def _straight_on(source: Edge, target: Edge) -> Iterator[Connection]:
    for lane in range(min(source.mixed_lanes, target.mixed_lanes)):
        yield Connection(source, source.first_mixed + lane, target, target.first_mixed + lane)


def _kerb_to_kerb(source: Edge, target: Edge) -> Connection:
    """Within a bus lane the lanes' own permissions decide, for those may change by the hour."""
    return Connection(source, 0, target, 0, not (source.bus_lane and target.bus_lane))
