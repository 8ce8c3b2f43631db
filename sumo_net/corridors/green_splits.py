"""A signal's greens, and the cycles that lead safely from one program to the next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError
from scenarios.geometry import Floats
from scenarios.settings import SignalLimits

# A cycle that brings a signal to its new offset is shortened by no more than this share.
MOST_SHORTENING = 0.3


@dataclass(frozen=True)
class Timing:
    """Four greens, each followed by yellow. A cycle starts at offset_s, and every cycle_s on."""

    greens_s: tuple[int, ...]
    yellow_s: int
    offset_s: int

    @property
    def cycle_s(self) -> int:
        return sum(self.greens_s) + 4 * self.yellow_s

    def next_cycle_at(self, time_s: float) -> int:
        return self.offset_s + math.ceil((time_s - self.offset_s) / self.cycle_s) * self.cycle_s


def split_cycle(cycle_s: int, lane_cars: Floats, limits: SignalLimits) -> tuple[int, ...]:
    """Greens in proportion to the cars on each one's busiest lane, as far as the limits allow."""
    total_s = cycle_s - 4 * limits.yellow_s
    least_s = max(limits.min_green_s, cycle_s - limits.yellow_s - limits.max_red_s)
    if 4 * least_s > total_s:
        raise InputError(
            f"a signal cycle of {cycle_s} s cannot hold four greens of {limits.min_green_s} s or "
            f"more with no red over {limits.max_red_s} s; see [signals] in scenario.toml"
        )
    weights = np.maximum(lane_cars, 1e-9)
    is_free = np.ones(4, dtype=bool)
    for _ in range(4):
        spare_s = total_s - least_s * (~is_free).sum()
        greens_s = np.where(is_free, spare_s * weights / weights[is_free].sum(), least_s)
        is_free &= greens_s > least_s - 1e-9
    return _whole_seconds(greens_s, total_s)


def transition(
    old: Timing, new: Timing, start_s: int, limits: SignalLimits
) -> Iterator[tuple[int, Timing]]:
    """Single cycles from start_s, where one of the old program ends, and then the new program.

    Each comes with the time at which it takes over. A red spans two cycles, and is no longer than
    in one of the programs so long as no green of either cycle is longer than in that program.
    So the first cycle takes the shorter of each pair of greens, and the others shorten the new.
    """
    if _longest_red_s(old, new) > limits.max_red_s:
        shorter = Timing(tuple(map(min, old.greens_s, new.greens_s)), new.yellow_s, start_s)
        yield start_s, shorter
        start_s += shorter.cycle_s
    spare_s = np.maximum(np.array(new.greens_s, dtype=float) - limits.min_green_s, 0)
    most_s = int(min(spare_s.sum(), MOST_SHORTENING * new.cycle_s))
    if not most_s:
        yield start_s, Timing(new.greens_s, new.yellow_s, start_s)
        return
    late_s = (start_s - new.offset_s) % new.cycle_s
    for cycles_left in range(math.ceil(late_s / most_s), 0, -1):
        cut_s = math.ceil(late_s / cycles_left)
        cuts_s = _whole_seconds(cut_s * spare_s / spare_s.sum(), cut_s)
        greens_s = tuple(green - cut for green, cut in zip(new.greens_s, cuts_s, strict=True))
        shortened = Timing(greens_s, new.yellow_s, start_s)
        yield start_s, shortened
        start_s, late_s = start_s + shortened.cycle_s, late_s - cut_s
    yield start_s, new


def _longest_red_s(old: Timing, new: Timing) -> int:
    others_s = max(sum(old.greens_s[i + 1 :]) + sum(new.greens_s[:i]) for i in range(4))
    return others_s + 3 * new.yellow_s


def _whole_seconds(shares_s: Floats | Sequence[float], total_s: int) -> tuple[int, ...]:
    """Rounded so that they keep their total: the largest remainders round up."""
    whole_s = np.floor(np.add(shares_s, 1e-6)).astype(int)
    whole_s[np.argsort(whole_s - shares_s, kind="stable")[: total_s - whole_s.sum()]] += 1
    return tuple(whole_s.tolist())
