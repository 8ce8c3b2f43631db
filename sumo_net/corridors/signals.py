"""The signals of built corridors: who gives way to whom there, and the cars that come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.geometry import Floats
from scenarios.model import Scenario
from sumo_net.corridors.conflicts import gives_way
from sumo_net.corridors.connections import SignalLink, Wiring, meet
from sumo_net.corridors.junctions import Junction, Turn, programs_at
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.signals.schedule import Schedule, schedule_signal
from sumo_net.signals.site import Site
from sumo_net.xmlio.writer import sumo_id


def schedule_signals(
    scenario: Scenario, junctions: Sequence[Junction], wiring: Wiring, volumes: LinkVolumes
) -> dict[int, Schedule]:
    """By place."""
    signals = {signal.id: signal for signal in scenario.signals}
    schedules = {}
    for junction in junctions:
        if junction.signal_id is not None:
            links = wiring.across[junction.place]
            site = Site(
                sumo_id(junction.signal_id),
                signals[junction.signal_id],
                [link.movement.code for link in links],
                [frozenset(_foes(link, links, junction)) for link in links],
                frozenset(m.code for m in junction.movements if m.is_driven),
                _cars_per_h(links, volumes),
                _lane_shares(links),
            )
            programs = programs_at(scenario, junction.signal_id)
            schedules[junction.place] = schedule_signal(scenario, site, programs, volumes)
    return schedules


def _foes(link: SignalLink, links: Sequence[SignalLink], junction: Junction) -> Iterator[int]:
    """One that always gives way has itself among them."""
    movement, connection = link
    crosses_bus_lane = movement.turn == Turn.RIGHT and connection.from_lane > 0
    for index, other in enumerate(links):
        if other is link:
            is_foe = crosses_bus_lane or junction.is_crowded
        else:
            is_bus = other.connection.goes_first and not connection.goes_first
            is_foe = is_bus and meet(connection, other.connection)
        if is_foe or gives_way(movement.code, other.movement.code):
            yield index


def _cars_per_h(links: Sequence[SignalLink], volumes: LinkVolumes) -> Floats:
    """A movement's cars are counted on its first link, for all its links have green together."""
    per_h = np.zeros((len(volumes.starts_s), len(links)))
    firsts = {link.movement: index for index, link in reversed(list(enumerate(links)))}
    for movement, index in firsts.items():
        per_h[:, index] = volumes.on(movement.source) * movement.car_share
    return per_h


def _lane_shares(links: Sequence[SignalLink]) -> Floats:
    """Left turns have a lane. The rest spread over the others, but right turns have only one."""
    lanes: dict[object, Floats] = defaultdict(lambda: np.zeros(len(links)))
    for index, (movement, _) in enumerate(links):
        count = 1 if movement.keeps_left else movement.source.edges[-1].mixed_lanes
        lanes[movement.source, movement.keeps_left][index] = 1 / count
        if movement.turn == Turn.RIGHT:
            lanes[movement][index] = 1
    return np.array(list(lanes.values()))
