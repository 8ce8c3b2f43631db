"""The cars' types, and the draw of when they set off and how fast they drive."""

from collections.abc import Iterator

import numpy as np

from scenarios.geometry import Floats
from sumo_net.params import CROSS_STREET_TYPE
from sumo_net.xmlio.writer import element

CAR_TYPE = "car"
SPEED_DEVIATION = 0.1


def car_types() -> Iterator[str]:
    for kind in (CAR_TYPE, CROSS_STREET_TYPE):
        yield element("vType", {"id": kind, "vClass": "passenger", "color": "200,200,200"})


def speed_factors(draws: np.random.Generator, count: int) -> list[float]:
    """Drawn here, for SUMO's own draws would depend on what else happens in the run."""
    factors: list[float] = (1 + SPEED_DEVIATION * draws.standard_normal(count).clip(-2, 2)).tolist()
    return factors


def draw_cars(
    draws: np.random.Generator, per_h: Floats, from_s: int, to_s: int
) -> Iterator[tuple[int, int, float]]:
    """Poisson arrivals at each source: every car's source, time and speed factor, in order."""
    counts = draws.poisson(per_h * (to_s - from_s) / 3600)
    sources = draws.permutation(np.repeat(np.arange(len(per_h)), counts)).tolist()
    times_s = np.sort(draws.integers(from_s, to_s, len(sources))).tolist()
    return zip(sources, times_s, speed_factors(draws, len(sources)), strict=True)
