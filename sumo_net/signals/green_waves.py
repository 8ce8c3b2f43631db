"""Offsets with which cars that pass in the middle of one green reach the middle of the next."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scenarios.phases import Phase, served

_ROUNDS = 20


class Block(NamedTuple):
    """One way along the street between two signals. `end` should start its cycle later_s later."""

    start: str
    end: str
    later_s: float
    weight: float


def coordinated_offsets_s(blocks: Iterable[Block], cycle_s: int) -> dict[str, int]:
    """Where two directions, or the ways round a ring, want different ones, they meet by weight."""
    # A time in the cycle is an angle, so that wishes can be added.
    wishes: dict[str, dict[str, complex]] = defaultdict(lambda: defaultdict(complex))
    for start, end, later_s, weight in blocks:
        if start != end:
            wishes[start][end] += cmath.rect(weight, -math.tau * later_s / cycle_s)
            wishes[end][start] += cmath.rect(weight, math.tau * later_s / cycle_s)
    order: list[str] = []
    for first in wishes:
        reached = [] if first in order else [first]
        for signal in reached:
            reached += [other for other in wishes[signal] if other not in reached]
        order += reached
    angles: dict[str, float] = {}
    for signal in order * _ROUNDS:
        pulls = (w * cmath.rect(1, angles[k]) for k, w in wishes[signal].items() if k in angles)
        angles[signal] = cmath.phase(sum(pulls))
    return {key: round(angle / math.tau * cycle_s) % cycle_s for key, angle in angles.items()}


def middle_of_green_s(phases: Sequence[Phase], movement: str) -> float:
    """From the start of the cycle to the middle of the first green that the movement has."""
    index = next(index for index, green in enumerate(served(phases)) if movement in green)
    return sum(p.green_s + p.change_s for p in phases[:index]) + phases[index].green_s / 2
