"""Cars, drawn so that every approach carries its volume.

A car enters a link, and turns at each signal by the turning shares. Where fewer cars turn into a
link than it should carry, more enter at its start; where more do, the surplus leave there.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.draws import generator
from scenarios.geometry import Floats
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.corridors.roads import Link
from sumo_net.params import CROSS_STREET_TYPE
from sumo_net.traffic.cars import CAR_TYPE, car_types, draw_cars, speed_factors
from sumo_net.xmlio.writer import element

# The roads open filled as by traffic at this speed, so that a few cycles warm them up.
FILL_SPEED_MPS = 9.0
# A car that leaves at a link's start does so this far in.
LEAVE_M = 20


class _Routes:
    """Draws routes, and defines each the first time that it is drawn."""

    def __init__(self, links: Sequence[Link], volumes: LinkVolumes) -> None:
        self._onward = {
            link: (
                [m.target for m in movements],
                np.cumsum([m.car_share for m in movements]).tolist(),
            )
            for link, movements in volumes.onward.items()
        }
        self._ids: dict[tuple[tuple[Link, ...], int, bool], str] = {}
        self.volume = {link: volumes.on(link) for link in links if link.end is not None}
        inflow: dict[Link, Floats] = defaultdict(lambda: np.zeros(len(volumes.starts_s)))
        for link, movements in volumes.onward.items():
            for movement in movements:
                inflow[movement.target] += self.volume[link] * movement.car_share
        self.entering = {k: np.maximum(per_h - inflow[k], 0) for k, per_h in self.volume.items()}
        self._staying = {
            link: (per_h / np.maximum(inflow[link], 1e-9)).tolist()
            for link, per_h in self.volume.items()
        }

    def car(
        self, link: Link, first_edge: int, period: int, turn_seed: int, attributes: str
    ) -> Iterator[str]:
        links, leaves_early = self._draw(link, period, random.Random(turn_seed))
        key = (links, first_edge, leaves_early)
        if key not in self._ids:
            self._ids[key] = f"way#{len(self._ids)}#"
            edges = [edge.id for link in links for edge in link.edges]
            last_edge = len(edges) - (len(links[-1].edges) - 1 if leaves_early else 0)
            edge_ids = " ".join(edges[first_edge:last_edge])
            yield element("route", {"id": self._ids[key], "edges": edge_ids})
        kind = CROSS_STREET_TYPE if link.is_cross_street else CAR_TYPE
        arrival = f' arrivalPos="{LEAVE_M}"' if leaves_early else ""
        yield f'<vehicle {attributes} type="{kind}" route="{self._ids[key]}"{arrival}/>'

    def _draw(self, link: Link, period: int, turns: random.Random) -> tuple[tuple[Link, ...], bool]:
        links = [link]
        while links[-1] in self._onward:
            targets, shares = self._onward[links[-1]]
            target = turns.choices(targets, cum_weights=shares)[0]
            has_gone_round = target in links
            links.append(target)
            if target.end is None:
                break
            if has_gone_round or turns.random() >= self._staying[target][period]:
                return tuple(links), True
        return tuple(links), False


def car_elements(
    links: Sequence[Link], volumes: LinkVolumes, begin_s: int, end_s: int, seed: int
) -> Iterator[str]:
    yield from car_types()
    routes = _Routes(links, volumes)
    yield from _already_there(routes, volumes.period_at(begin_s), begin_s, generator(seed, "fill"))
    sources, per_h = list(routes.entering), np.array(list(routes.entering.values()))
    for car in draw_cars(volumes, lambda period: per_h[:, period], (begin_s, end_s), seed):
        attributes = f'id="{car.id}" depart="{car.depart_s}" speedFactor="{car.speed_factor:.2f}"'
        yield from routes.car(sources[car.source], 0, car.period, car.turn_seed, attributes)


def _already_there(
    routes: _Routes, period: int, begin_s: int, draws: np.random.Generator
) -> Iterator[str]:
    for link, per_h in routes.volume.items():
        for index, edge in enumerate(link.edges):
            if edge.has_left_lane:
                continue
            count = draws.poisson(per_h[period] / 3600 * edge.length_m / FILL_SPEED_MPS)
            for number, factor in enumerate(speed_factors(draws, count)):
                position_m = edge.length_m * (1 - (number + 0.5) / count)
                attributes = (
                    f'id="car#{edge.id}#{number}" depart="{begin_s}" departSpeed="0" '
                    f'departPos="{position_m:.0f}" speedFactor="{factor:.2f}" '
                    f'departLane="{edge.first_mixed + number % edge.mixed_lanes}"'
                )
                yield from routes.car(link, index, period, int(draws.integers(2**62)), attributes)
