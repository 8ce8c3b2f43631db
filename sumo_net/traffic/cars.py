"""The cars' types, and the draw of when they set off and how fast they drive."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenarios.draws import generator
from scenarios.geometry import Floats
from sumo_net.params import CROSS_STREET_TYPE
from sumo_net.service.periods import repeated
from sumo_net.traffic.volumes import Volumes
from sumo_net.xmlio.writer import element

CAR_TYPE = "car"
SPEED_DEVIATION = 0.1
# Each such part of the day has draws of its own, so a run's begin and end change no car in it.
BLOCK_S = 900


class Car(NamedTuple):
    """source is the index of the place where it enters. turn_seed is for drawing its way."""

    id: str
    source: int
    depart_s: int
    period: int
    speed_factor: float
    turn_seed: int


def car_types() -> Iterator[str]:
    for kind in (CAR_TYPE, CROSS_STREET_TYPE):
        yield element("vType", {"id": kind, "vClass": "passenger", "color": "200,200,200"})


def draw_cars(
    volumes: Volumes, entering_per_h: Callable[[int], Floats], span_s: tuple[int, int], seed: int
) -> Iterator[Car]:
    """Poisson arrivals in order. entering_per_h gives each source's rate in a period of the day."""
    begin_s, end_s = span_s
    first_s, last_s = begin_s // BLOCK_S * BLOCK_S, math.ceil(end_s / BLOCK_S) * BLOCK_S
    changes_s = map(math.ceil, repeated(volumes.starts_s, first_s, last_s))
    for from_s, to_s in pairwise(sorted({*range(first_s, last_s + 1, BLOCK_S), *changes_s})):
        draws, period = generator(seed, "cars", str(from_s)), volumes.period_at(from_s)
        counts = draws.poisson(entering_per_h(period) * (to_s - from_s) / 3600)
        sources = draws.permutation(np.repeat(np.arange(len(counts)), counts)).tolist()
        times_s = np.sort(draws.integers(from_s, to_s, len(sources))).tolist()
        factors = speed_factors(draws, len(sources))
        seeds = draws.integers(2**62, size=len(sources)).tolist()
        for number, (source, time_s) in enumerate(zip(sources, times_s, strict=True)):
            if begin_s <= time_s < end_s:
                name = f"car#{from_s}#{number}"
                yield Car(name, source, time_s, period, factors[number], seeds[number])


def speed_factors(draws: np.random.Generator, count: int) -> list[float]:
    """Drawn here, for SUMO's own draws would depend on what else happens in the run."""
    factors: list[float] = (1 + SPEED_DEVIATION * draws.standard_normal(count).clip(-2, 2)).tolist()
    return factors
