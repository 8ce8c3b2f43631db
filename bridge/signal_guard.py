"""Stands between a plan and one of SUMO's signals, whichever program that is running."""

from collections.abc import Mapping, Sequence

from bridge.actuated import ActuatedGuard
from bridge.approaches import Approaches
from bridge.cycle import Cycle
from bridge.fixed_time import FixedTimeGuard, Order, Reason
from bridge.overflow import OverflowWatch
from bridge.process import Sumo
from bridge.records import Command
from sumo_net.inventory import Signal

# A hold or a cut at an actuated signal is shown for this long.
_SHOWN_S = 10.0


class SignalGuard:
    """`cycle` is None while SUMO runs a program that the files do not describe."""

    def __init__(
        self, sumo: Sumo, signal: Signal, buses: Approaches, step_s: float, log: list[Command]
    ) -> None:
        self.signal = signal
        self.cycle: Cycle | None = None
        self.fixed: FixedTimeGuard | None = None
        self.actuated: ActuatedGuard | None = None
        self.overflow: OverflowWatch | None = None
        self._lights = sumo.trafficlight
        self._buses = buses
        self._step_s = step_s
        self._log = log
        self._callers: Sequence[str] = ()
        self._program_id = ""
        # The debts of a program that is not running, by the states of its greens.
        self._debts: dict[tuple[str, ...], tuple[list[float], bool]] = {}
        self._synchronise(sumo.simulation.getTime())

    def accept(self, greens_s: Mapping[int, Sequence[float]], callers: Sequence[str]) -> None:
        self._callers = callers
        if self.fixed:
            self.fixed.request(greens_s)

    def activity(self, now_s: float) -> Reason | None:
        if self.actuated and now_s < self.actuated.busy_until_s + _SHOWN_S:
            return "priority"
        return self.fixed.activity if self.fixed else None

    def step(self, now_s: float) -> None:
        if (
            self.signal.switch_times_s
            and self._lights.getProgram(self.signal.id) != self._program_id
        ):
            self._synchronise(now_s)
        if self.overflow:
            self.overflow.step(now_s)
        self._buses.now_s = now_s
        is_next = self._callers and self.signal.id in self._buses.tracker.next_signals
        call = self._first_call(now_s) if is_next else None
        if self.fixed:
            if order := self.fixed.step(now_s, self._buses, call):
                self._send_order(now_s, order)
        elif self.actuated and call:
            signal_id, lights = self.signal.id, self._lights
            state = lights.getPhase(signal_id), lights.getSpentDuration(signal_id)
            check_s = lights.getNextSwitch(signal_id)
            remaining_s = self.actuated.remaining_s(now_s, *state, check_s, *call)
            if remaining_s is not None:
                self._send(now_s, remaining_s, "priority")

    def _first_call(self, now_s: float) -> tuple[int, float] | None:
        running = self._buses.tracker.running
        calls = (self._buses.call_of(running[each]) for each in self._callers if each in running)
        reach_s = self.cycle.length_s if self.cycle else 0.0
        return next((call for call in calls if call and call[1] < now_s + reach_s), None)

    def _send_order(self, now_s: float, order: Order) -> None:
        """SUMO would stretch a yellow as readily as a green, so ask it which one is showing."""
        switch_s = self._lights.getNextSwitch(self.signal.id)
        is_in_step = abs(switch_s - order.natural_end_s) < self._step_s
        if is_in_step and self._lights.getPhase(self.signal.id) == order.phase_index:
            self._send(now_s, max(round(switch_s - now_s + order.change_s, 3), 0.0), order.reason)
        else:
            self.fixed = None
            self._debts.clear()
            self._synchronise(now_s)

    def _send(self, now_s: float, remaining_s: float, reason: Reason) -> None:
        self._lights.setPhaseDuration(self.signal.id, float(remaining_s))
        self._log.append(Command(now_s, "phase", self.signal.id, "", remaining_s, reason))

    def _synchronise(self, now_s: float) -> None:
        if self.fixed:
            self._debts[_states(self.fixed.cycle)] = self.fixed.owed_s, self.fixed.must_repay
        self._program_id = self._lights.getProgram(self.signal.id)
        program = self.signal.programs.get(self._program_id)
        self.cycle = self.fixed = self.actuated = None
        if program is None or not program.phases:
            return
        self.cycle = Cycle(program, self._step_s)
        if program.left_alone:
            return
        if program.kind == "actuated":
            self.actuated = ActuatedGuard(self.cycle, now_s, self._step_s)
            return
        start_s = self._cycle_start_s(self.cycle)
        if start_s is not None:
            self.fixed = FixedTimeGuard(
                self.cycle, start_s, now_s, self._step_s, self.signal.switch_times_s
            )
            if debt := self._debts.get(_states(self.cycle)):
                self.fixed.owed_s, self.fixed.must_repay = debt

    def _cycle_start_s(self, cycle: Cycle) -> float | None:
        """By SUMO's clock. Phases that only lead into the cycle put its start in the future."""
        index = self._lights.getPhase(self.signal.id)
        end_s: float = self._lights.getNextSwitch(self.signal.id)
        order = [phase.index for phase in cycle.program.phases]
        logics = self._lights.getAllProgramLogics(self.signal.id)
        written = next(logic.phases for logic in logics if logic.programID == self._program_id)
        for _ in written:
            if index in order:
                return end_s - cycle.starts_s[order.index(index) + 1]
            jumps = [to for to in written[index].next if to >= 0]
            index = jumps[0] if jumps else (index + 1) % len(written)
            end_s += written[index].duration
        return None


def _states(cycle: Cycle) -> tuple[str, ...]:
    return tuple(green.state for green in cycle.greens)
