"""Asks the controller every interval, and carries its plan out through the guards."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Sequence

from bridge.approaches import Approaches
from bridge.dwell import DwellRule
from bridge.imperfections import followed
from bridge.overflow import OverflowWatch, states_no_volumes
from bridge.plan_check import NonsenseError, check_plan
from bridge.process import Sumo
from bridge.records import LoopOptions, Outcome
from bridge.sensors import take_snapshot
from bridge.signal_guard import SignalGuard
from bridge.speed_guard import SpeedGuard
from bridge.tracker import Tracker
from optimizer.plan import Controller, Plan
from optimizer.snapshot import Snapshot
from sumo_net.inventory import Inventory


class Control:
    def __init__(
        self,
        sumo: Sumo,
        inventory: Inventory,
        options: LoopOptions,
        controller: Controller,
        tracker: Tracker,
        dwell: DwellRule,
        outcome: Outcome,
    ) -> None:
        self._sumo = sumo
        self._inventory = inventory
        self._options = options
        self._controller = controller
        self._tracker = tracker
        self._dwell = dwell
        self._outcome = outcome
        # A scenario decides by the clock, so that a window does as the whole day would.
        since_s = inventory.begin_s % options.interval_s if options.scope.is_named else 0.0
        self._next_decision_s = inventory.begin_s + -since_s % options.interval_s
        self._wake_s = -math.inf
        self._called: set[str] = set()
        self._on_the_way: deque[tuple[float, Plan]] = deque()
        self.speeds = SpeedGuard(sumo, inventory, options.seed, outcome.commands)
        met = inventory.met_signal_ids()
        self.signals = {
            signal_id: SignalGuard(
                sumo,
                signal,
                Approaches(signal_id, tracker, dwell),
                inventory.step_s,
                outcome,
            )
            for signal_id, signal in inventory.signals.items()
            if signal_id in met
        }
        for guard in self.signals.values():
            if inventory.has_cars and states_no_volumes(guard.signal):
                guard.overflow = OverflowWatch(sumo, guard.signal.id)

    def step(self, now_s: float) -> None:
        if now_s >= self._next_decision_s:
            self._next_decision_s += self._options.interval_s
            street = self._tracker, self._dwell, self.signals
            snapshot = take_snapshot(self._sumo, self._inventory, self._options, *street, now_s)
            plan = self._decide(snapshot) if snapshot.buses else Plan()
            self._on_the_way.append((now_s + self._options.latency_s, plan))
        while self._on_the_way and now_s >= self._on_the_way[0][0]:
            self._hand_out(self._on_the_way.popleft()[1])
        self.speeds.step(now_s, self._tracker)
        for passage in self._tracker.passed:
            if guard := self.signals.get(passage.signal_id):
                guard.note_passage(passage)
        near = self._tracker.next_signals
        if now_s >= self._wake_s or not near.isdisjoint(self._called):
            for signal_id, guard in self.signals.items():
                if now_s >= guard.wake_s or (signal_id in near and signal_id in self._called):
                    guard.step(now_s)
            self._wake_s = min((guard.wake_s for guard in self.signals.values()), default=math.inf)

    def close(self) -> None:
        for guard in self.signals.values():
            guard.close_ledger()

    def _decide(self, snapshot: Snapshot) -> Plan:
        # The controller gets a mapping of its own, so that it cannot change what we check against.
        shown = Snapshot(snapshot.time_s, snapshot.interval_s, snapshot.buses, {**snapshot.signals})
        started_s = time.perf_counter()
        try:
            plan = check_plan(self._controller.decide(shown), snapshot, self._inventory.signals)
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, NonsenseError) else f"{type(error).__name__}: "
            self._outcome.faults.append(f"at {snapshot.time_s:g} s, {kind}{str(error)[:300]}")
            plan = Plan()
        self._outcome.decisions_s.append(time.perf_counter() - started_s)
        self._outcome.evaluations.append(plan.evaluations)
        return plan

    def _hand_out(self, plan: Plan) -> None:
        if "speed" in self._options.levers:
            self.speeds.accept(followed(plan.speeds, self._options))
        if "signals" not in self._options.levers:
            return
        timings: dict[str, dict[int, Sequence[float]]] = defaultdict(dict)
        callers: dict[str, list[str]] = defaultdict(list)
        for timing in plan.timings:
            timings[timing.signal_id].setdefault(timing.cycle, timing.greens_s)
        for call in plan.calls:
            callers[call.signal_id].append(call.bus_id)
        self._called, self._wake_s = set(callers), -math.inf
        for signal_id, signal in self.signals.items():
            signal.accept(timings[signal_id], callers.get(signal_id, ()))
