"""A signal's greens, and the cycles that lead safely from one program to the next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.errors import InputError
from scenarios.geometry import Floats
from scenarios.phases import Phase
from scenarios.settings import SignalLimits

# A cycle that brings a signal to its new offset is shortened by no more than this share.
MOST_SHORTENING = 0.3


@dataclass(frozen=True)
class Timing:
    """A cycle of these phases starts at offset_s, and every cycle_s on."""

    phases: tuple[Phase, ...]
    offset_s: int

    @property
    def greens_s(self) -> tuple[int, ...]:
        return tuple(phase.green_s for phase in self.phases)

    @property
    def cycle_s(self) -> int:
        return sum(phase.green_s + phase.change_s for phase in self.phases)

    def next_cycle_at(self, time_s: float) -> int:
        return self.offset_s + math.ceil((time_s - self.offset_s) / self.cycle_s) * self.cycle_s


def split_cycle(
    cycle_s: int, phases: Sequence[Phase], lane_cars: Floats, limits: SignalLimits
) -> tuple[Phase, ...]:
    """Greens in proportion to the cars on each one's busiest lane, as far as the limits allow."""
    total_s = cycle_s - sum(phase.change_s for phase in phases)
    for_red_s = [cycle_s - p.yellow_s - limits.max_red_s if p.movements else 0 for p in phases]
    least_s = np.maximum(_least_greens_s(phases, limits), for_red_s)
    if least_s.sum() > total_s:
        raise InputError(
            f"a signal cycle of {cycle_s} s cannot hold {len(phases)} greens of "
            f"{limits.min_green_s} s or more with no red over {limits.max_red_s} s; see [signals] "
            "in scenario.toml"
        )
    weights = np.maximum(lane_cars, 1e-9)
    is_free = np.ones(len(phases), dtype=bool)
    for _ in phases:
        spare_s = total_s - least_s[~is_free].sum()
        greens_s = np.where(is_free, spare_s * weights / weights[is_free].sum(), least_s)
        is_free &= greens_s > least_s - 1e-9
    return _with_greens(phases, _whole_seconds(greens_s, total_s))


def transition(
    old: Timing, new: Timing, start_s: int, limits: SignalLimits
) -> Iterator[tuple[int, Timing]]:
    """Single cycles from start_s, where one of the old program ends, and then the new program.

    Each comes with the time at which it takes over. A red spans two cycles, and is no longer than
    in one of the programs so long as no green of either cycle is longer than in that program.
    So the first cycle takes the shorter of each pair of greens, and the others shorten the new.
    """
    are_alike = [p.movements for p in old.phases] == [p.movements for p in new.phases]
    if are_alike and _longest_red_s(old, new) > limits.max_red_s:
        pairs = zip(old.phases, new.phases, strict=True)
        greens_s = [max(min(a.green_s, b.green_s), b.min_green_s) for a, b in pairs]
        shorter = Timing(_with_greens(new.phases, greens_s), start_s)
        yield start_s, shorter
        start_s += shorter.cycle_s
    spare_s = np.maximum(new.greens_s - _least_greens_s(new.phases, limits), 0)
    spare_s *= [bool(phase.movements) for phase in new.phases]
    most_s = int(min(spare_s.sum(), MOST_SHORTENING * new.cycle_s))
    late_s = (start_s - new.offset_s) % new.cycle_s
    if late_s and not most_s:
        yield from _waiting(new, start_s, limits)
        return
    for cycles_left in range(math.ceil(late_s / max(most_s, 1)), 0, -1):
        cut_s = math.ceil(late_s / cycles_left)
        cuts_s = _whole_seconds(cut_s * spare_s / spare_s.sum(), cut_s)
        greens_s = [green - cut for green, cut in zip(new.greens_s, cuts_s, strict=True)]
        shortened = Timing(_with_greens(new.phases, greens_s), start_s)
        yield start_s, shortened
        start_s, late_s = start_s + shortened.cycle_s, late_s - cut_s
    yield start_s, new


def _waiting(new: Timing, start_s: int, limits: SignalLimits) -> Iterator[tuple[int, Timing]]:
    """Where no green has time to give: a plain cycle, and then longer first greens."""
    yield start_s, Timing(new.phases, start_s)
    start_s += new.cycle_s
    room_s = limits.max_red_s - _longest_red_s(new, new)
    while early_s := (new.offset_s - start_s) % new.cycle_s:
        added_s = min(early_s, room_s) if room_s > 0 else early_s
        greens_s = [new.greens_s[0] + added_s, *new.greens_s[1:]]
        yield start_s, Timing(_with_greens(new.phases, greens_s), start_s)
        start_s += new.cycle_s + added_s
    yield start_s, new


def _least_greens_s(phases: Sequence[Phase], limits: SignalLimits) -> Floats:
    return np.array([max(phase.min_green_s, limits.min_green_s) for phase in phases], dtype=float)


def _with_greens(phases: Sequence[Phase], greens_s: Sequence[int]) -> tuple[Phase, ...]:
    return tuple(replace(p, green_s=green_s) for p, green_s in zip(phases, greens_s, strict=True))


def _longest_red_s(old: Timing, new: Timing) -> int:
    return max(
        own.all_red_s + sum(p.green_s + p.change_s for p in (*old.phases[i + 1 :], *new.phases[:i]))
        for i, own in enumerate(old.phases)
    )


def _whole_seconds(shares_s: Floats | Sequence[float], total_s: int) -> tuple[int, ...]:
    """Rounded so that they keep their total: the largest remainders round up."""
    whole_s = np.floor(np.add(shares_s, 1e-6)).astype(int)
    whole_s[np.argsort(whole_s - shares_s, kind="stable")[: total_s - whole_s.sum()]] += 1
    return tuple(whole_s.tolist())
