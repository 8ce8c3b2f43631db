"""The second and third promises at a fixed-time signal. It keeps its own clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal, Protocol

import numpy as np

from bridge.cycle import MAX_OWED_S, Cycle
from optimizer.leeway import repair, tabulate
from optimizer.snapshot import Leeway

Reason = Literal["priority", "compensation"]
# A call holds or hastens a green by as much as a search may, and aims this far clear of the bus.
CALL_REACH_S = 30.0
CALL_MARGIN_S = 3.0
_TINY_S = 1e-6
# A bus may cross this long into the yellow.
_CLEARING_S = 4.0


class Approaches(Protocol):
    """What is known of the buses on their way to one signal."""

    def could_arrive(self, by_s: float) -> bool: ...

    def is_expected(self, by_s: float) -> bool: ...


@dataclass(frozen=True)
class Order:
    """Make the phase that would end at natural_end_s longer by change_s."""

    phase_index: int
    natural_end_s: float
    change_s: float
    reason: Reason
    green: int


class FixedTimeGuard:
    """Orders go out as late as they can. The first one commits the cycle to its timing."""

    def __init__(
        self,
        cycle: Cycle,
        cycle_start_s: float,
        now_s: float,
        step_s: float,
        switch_times_s: Sequence[float] = (),
    ) -> None:
        self.cycle = cycle
        self.cycle_start_s = cycle_start_s
        self.number = 0
        self.owed_s = [0.0] * len(cycle.greens)
        self.must_repay = False
        self._step_s = step_s
        # What came before now is unknown, and a program switch drops an order.
        self._breaks_s = [now_s, *switch_times_s]
        self._unshifted = [0.0] * (len(cycle.greens) + 1)
        self._previous_s = self._shifts_s = self._unshifted
        self._reason: Reason | None = None
        self._is_committed = self._is_stale = False
        self._next_green = 0
        self._wishes_s: Mapping[int, Sequence[float]] = {}
        self._was_called = False

    @property
    def activity(self) -> Reason | None:
        """Why this cycle differs from the program, once it does."""
        return self._reason if self._is_committed else None

    def request(self, greens_s: Mapping[int, Sequence[float]]) -> None:
        """Timings by cycle number, in place of all earlier ones."""
        self._wishes_s = {number: self._as_shifts(each) for number, each in greens_s.items()}
        self._is_stale = True

    def step(
        self, now_s: float, buses: Approaches, call: tuple[int, float] | None = None
    ) -> Order | None:
        """The order to send now, if any. call is a link, and when a bus will reach it."""
        while now_s + _TINY_S >= self.cycle_start_s + self.cycle.length_s + self._step_s:
            self._begin_cycle()
        if not self._is_committed and (self._is_stale or call or self._was_called):
            self._choose(now_s, buses, call)
            self._is_stale, self._was_called = False, call is not None
        return self._due_order(now_s) if self._reason else None

    def wake_s(self, now_s: float) -> float:
        """Until then it has nothing to do, unless a request or a call comes."""
        if self._was_called and not self._is_committed:
            return now_s
        wake_s = self.cycle_start_s + self.cycle.length_s + self._step_s
        if self._reason and (order := self._next_order()):
            wake_s = min(wake_s, order.natural_end_s + min(order.change_s, 0.0) - self._step_s)
        return wake_s - 2 * _TINY_S

    def has_served(self, link: int, time_s: float, has_stood: bool) -> bool:
        """Whether a bus that crossed then went on green that a priority gave it."""
        window = self.cycle.window(link)
        if window is None or self.activity != "priority":
            return False
        since_s = time_s - self.cycle_start_s
        opens_s = window.opens_s + (self.cycle.length_s if window.opens_s < 0 else 0.0)
        early_s, late_s = -self._shifts_s[window.opens_after], self._shifts_s[window.closes_after]
        # One that stood in the queue gains by an early green, whenever it gets to the line.
        in_time_s = (
            (self.cycle.length_s if window.opens_s < 0 else window.closes_s)
            if has_stood
            else opens_s
        )
        is_early = early_s > 0 and opens_s - early_s <= since_s <= in_time_s + _CLEARING_S
        return is_early or (late_s > 0 and 0 < since_s - window.closes_s <= late_s + _CLEARING_S)

    def cancel(self, order: Order) -> None:
        """Take an order that could not be sent out of the debts."""
        self.owed_s[order.green] = round(self.owed_s[order.green] + order.change_s, 6)

    def leeway(self, now_s: float) -> tuple[tuple[Leeway, ...], ...]:
        """The room in this cycle, the next and any later one, for a controller to plan with."""
        fixed = self._is_committed or self.must_repay
        this = _pinned(self._shifts_s) if fixed else self._room(now_s)
        owed_s, previous_s = list(self.owed_s), self._shifts_s if fixed else self._unshifted
        for green in range(self._next_green, len(owed_s) if fixed else 0):
            owed_s[green] -= self._shifts_s[green + 1] - self._shifts_s[green]
        following = self.cycle.leeway(owed_s, previous_s)
        if self._is_disturbed(self.cycle_start_s + self.cycle.length_s):
            following = _pinned(self._unshifted)
        elif any(owed_s) and (self.must_repay or self._is_at_cap(owed_s)):
            following = _pinned(self._repayment(owed_s, following))
        return tuple(this), tuple(following), tuple(self.cycle.leeway(owed_s, self._unshifted))

    def _begin_cycle(self) -> None:
        self.cycle_start_s += self.cycle.length_s
        self.number += 1
        self._previous_s = self._shifts_s if self._is_committed else self._unshifted
        self._shifts_s, self._reason, self._next_green = self._unshifted, None, 0
        self._is_committed, self._is_stale = False, True
        self.must_repay = self._is_at_cap(self.owed_s) or (self.must_repay and any(self.owed_s))

    def _choose(self, now_s: float, buses: Approaches, call: tuple[int, float] | None) -> None:
        self._shifts_s, self._reason = self._unshifted, None
        wish_s = self._wishes_s.get(self.number)
        if not (wish_s or call or any(self.owed_s)):
            return
        room, end_s = self._room(now_s), self.cycle_start_s + self.cycle.length_s
        if not self.must_repay:
            if wish_s and buses.could_arrive(end_s):
                self._shifts_s, self._reason = self._repaired(wish_s, room), "priority"
            elif call:
                self._shifts_s, self._reason = self._answer(*call, room), "priority"
        if not any(self._shifts_s) and (self.must_repay or not buses.is_expected(end_s)):
            self._shifts_s, self._reason = self._repayment(self.owed_s, room), "compensation"

    def _due_order(self, now_s: float) -> Order | None:
        order = self._next_order()
        if (
            not order
            or now_s + self._step_s < order.natural_end_s + min(order.change_s, 0) + _TINY_S
        ):
            return None
        self._is_committed, self._next_green = True, order.green + 1
        self.owed_s[order.green] = round(self.owed_s[order.green] - order.change_s, 6)
        return order

    def _next_order(self) -> Order | None:
        greens, shifts_s = self.cycle.greens, self._shifts_s
        for green in range(self._next_green, len(greens)):
            change_s = shifts_s[green + 1] - shifts_s[green]
            if abs(change_s) > _TINY_S and self._reason:
                natural_s = self.cycle_start_s + self.cycle.green_ends_s[green] + shifts_s[green]
                return Order(greens[green].index, natural_s, change_s, self._reason, green)
        return None

    def _room(self, now_s: float) -> list[Leeway]:
        """This cycle's leeway while no order has gone out: what has ended cannot change."""
        if self._is_disturbed(self.cycle_start_s):
            return _pinned(self._unshifted)
        rows = self.cycle.leeway(self.owed_s, self._previous_s)
        for green, end_s in enumerate(self.cycle.green_ends_s):
            left_s = self.cycle_start_s + end_s - now_s
            earliest_s = max(rows[green].earliest_end_s, -self.cycle.whole_s(left_s))
            has_ended = left_s < -_TINY_S
            rows[green] = (
                Leeway(0, 0, 0, 0) if has_ended else replace(rows[green], earliest_end_s=earliest_s)
            )
        return rows

    def _is_disturbed(self, start_s: float) -> bool:
        """Whether a red that this cycle could lengthen has its other end beyond a break."""
        length_s = self.cycle.length_s
        return self._breaks_s[0] > start_s + _TINY_S or any(
            start_s - length_s < time_s < start_s + 2 * length_s for time_s in self._breaks_s[1:]
        )

    def _is_at_cap(self, owed_s: Sequence[float]) -> bool:
        return max(map(abs, owed_s)) > MAX_OWED_S - self.cycle.quantum_s + _TINY_S

    def _repayment(self, owed_s: Sequence[float], room: Sequence[Leeway]) -> list[float]:
        """As much as fits, with no green moving away from its due or beyond it."""
        toward = [
            replace(
                row,
                least_change_s=max(row.least_change_s, min(due_s, 0.0)),
                most_change_s=min(row.most_change_s, max(due_s, 0.0)),
            )
            for row, due_s in zip(room, owed_s, strict=True)
        ]
        return self._repaired([0.0, *accumulate(owed_s)], toward)

    def _answer(self, link: int, arrival_s: float, room: Sequence[Leeway]) -> list[float]:
        """Green extension if that gets the bus through, or early green."""
        window = self.cycle.window(link)
        if window is None:
            return self._unshifted
        since_s = arrival_s - self.cycle_start_s
        opens_s = window.opens_s + (self.cycle.length_s if window.opens_s < 0 else 0.0)
        wish_s = list(self._unshifted)
        late_s = since_s + CALL_MARGIN_S - window.closes_s
        if 0 < late_s <= CALL_REACH_S:
            wish_s[window.closes_after] = late_s + self.cycle.quantum_s / 2
            shifts_s = self._repaired(wish_s, room)
            if shifts_s[window.closes_after] >= late_s - CALL_MARGIN_S:
                return shifts_s
        if since_s < opens_s and (window.opens_s >= 0 or late_s > 0):
            early_s = min(opens_s - since_s + CALL_MARGIN_S, CALL_REACH_S)
            wish_s = [-early_s if k <= window.opens_after else 0.0 for k in range(len(wish_s))]
            shifts_s = self._repaired(wish_s, room)
            if shifts_s[window.opens_after] < 0:
                return shifts_s
        return self._unshifted

    def _as_shifts(self, greens_s: Sequence[float]) -> list[float]:
        pairs = zip(greens_s, self.cycle.greens, strict=True)
        limit_s = self.cycle.length_s
        return [
            0.0,
            *accumulate(min(max(s, 0.0), limit_s) - green.duration_s for s, green in pairs),
        ]

    def _repaired(self, wish_s: Sequence[float], room: Sequence[Leeway]) -> list[float]:
        quantum_s = self.cycle.quantum_s
        shifts_s = np.round(np.array(wish_s) / quantum_s) * quantum_s
        repair(shifts_s, tabulate(room), len(room))
        return list(shifts_s.round(6).tolist())


def _pinned(shifts_s: Sequence[float]) -> list[Leeway]:
    """Leeway that allows this one timing."""
    return [
        Leeway(end_s, end_s, end_s - start_s, end_s - start_s)
        for start_s, end_s in pairwise(shifts_s)
    ]
