"""The real-number coding: from a snapshot to genes, and from genes to a plan.

As in Figure 6, each bus has a gene for its speed in every section with a bus lane, followed by
those for what ends the section: the extension and the early green that it may have at a signal,
or its hold at a stop. Genes lie in [0, 1], and 0.5 changes nothing.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizer import predictor
from optimizer.objective import Weights
from optimizer.outlook import cruise_s, usual_dwell_s
from optimizer.plan import CALL_REACH_S, Hold, Plan, PriorityCall, SpeedAdvice
from optimizer.problem import (
    BUS,
    CALL,
    CROSSING,
    CYCLES,
    LIMITS,
    MEAN_WAIT,
    NODE,
    NONE,
    STOP,
    TIMED_SIGNAL,
    WINDOW,
    Floats,
    Problem,
)
from optimizer.snapshot import (
    Bus,
    Queue,
    Section,
    SignalAhead,
    Snapshot,
    StopAhead,
    Vehicle,
)
from optimizer.windows import WindowTable, later_wait_s

NEUTRAL = 0.5
# Genes reach two of the paper's cycles ahead, and at least two intervals.
HORIZON_S = 300.0
# An arrival is uncertain by this much either way, and more so the further ahead it lies.
SPREAD_S = 3.0
SPREAD_PER_S = 0.1
MIN_GUIDED_M = 30.0
# No driver or signal can follow finer advice than this.
MIN_ADVICE_MPS = 0.1
MIN_SECONDS = 1.0
# What is mostly wanted: top speed, a long extension, a little early green and no hold.
USUAL_SPEED, USUAL_EXTENSION, USUAL_EARLY = 1.0, 0.8, 0.55


class _Owner(NamedTuple):
    bus: Bus
    section: Section


@dataclass(frozen=True)
class Encoding:
    """One decision's problem. owners has one entry a node, and `usual` is a good start."""

    problem: Problem
    owners: tuple[_Owner, ...]
    usual: Floats

    @property
    def genes(self) -> int:
        return len(self.usual)

    def asking_genes(self) -> list[int]:
        """Those for a priority or a hold."""
        ends = self.problem.nodes[["kind", "gene"]].tolist()
        return [
            gene + k
            for kind, gene in ends
            if gene != NONE
            for k in range(1 + (kind == TIMED_SIGNAL))
        ]

    def arrivals_s(self, genes: Floats) -> dict[tuple[str, int], float]:
        """When each bus is predicted to reach each stop, and each signal that is near."""
        predictor.cost(genes, self.problem)
        pairs = zip(self.owners, self.problem.nodes["arrival_s"].tolist(), strict=True)
        return {(bus.id, section.index): time_s for (bus, section), time_s in pairs}

    def decode(self, genes: Floats, evaluations: int = 0) -> Plan:
        """The plan that the predictor assumed when it priced these genes."""
        speeds, calls, holds = [], [], []
        nodes, shares = self.problem.nodes, np.maximum(2 * genes - 1, 0).tolist()
        for at in np.flatnonzero((nodes["speed_gene"] != NONE) | (nodes["gene"] != NONE)).tolist():
            node, (bus, section) = nodes[at], self.owners[at]
            kind, speed_gene, gene = node.item()[:3]
            if speed_gene != NONE:
                speed_mps = float(predictor.speed_mps(node, genes[speed_gene]))
                if abs(speed_mps - section.unguided_mps) >= MIN_ADVICE_MPS:
                    speeds.append(SpeedAdvice(bus.id, speed_mps, section.index))
            if gene == NONE:
                continue
            if isinstance(section.end, StopAhead):
                if (hold_s := section.end.max_hold_s * shares[gene]) >= MIN_SECONDS:
                    holds.append(Hold(bus.id, hold_s, section.index))
            elif kind == MEAN_WAIT:
                calls += [PriorityCall(section.end.signal_id, bus.id)] * (shares[gene] > 0)
            elif (
                max(most_s := [CALL_REACH_S * each for each in shares[gene : gene + 2]])
                >= MIN_SECONDS
            ):
                calls.append(PriorityCall(section.end.signal_id, bus.id, *most_s))
        return Plan(tuple(speeds), (), tuple(calls), evaluations, tuple(holds))


def encode(snapshot: Snapshot, weights: Weights) -> Encoding:
    """Lay out the genes of a snapshot, and the tables that price them."""
    layout = _Layout(snapshot)
    buses = [layout.add_bus(index, bus) for index, bus in enumerate(snapshot.buses)]
    windows = layout.windows
    problem = Problem(
        weights=weights,
        nodes=np.array(layout.nodes, dtype=NODE),
        buses=np.array(buses, dtype=BUS),
        calls=np.array(layout.calls, dtype=CALL),
        crossings=np.array([tuple(each) for each in layout.crossings], dtype=CROSSING),
        windows=np.array(windows.rows, dtype=WINDOW),
        limits=np.array(windows.limits, dtype=LIMITS).reshape(-1, CYCLES),
        priced=np.full(len(layout.usual), NEUTRAL),
        first_bus=np.array(layout.first_bus, dtype=np.int64),
    )
    usual = np.array(layout.usual, dtype=float)
    # Beyond the horizon, a bus keeps the times that the usual plan gives it. Otherwise a fuller
    # stop would delay the line's last bus, and with it the end of the count. Slowing the bus
    # before it would then seem to save the waits of those who fall beyond that end.
    predictor.cost(usual, problem)
    problem.calls["kept_dwell_s"][layout.far_calls] = problem.calls["dwell_s"][layout.far_calls]
    return Encoding(problem, tuple(layout.owners), usual)


class _Layout:
    """Numbers the genes and the rows as the buses are added."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._horizon_s = snapshot.time_s + max(HORIZON_S, 2 * snapshot.interval_s)
        self._latest_call: dict[tuple[str, str, int], int] = {}
        self._bus = 0
        self.windows = WindowTable()
        self.nodes: list[tuple[float, ...]] = []
        self.owners: list[_Owner] = []
        self.calls: list[tuple[float, ...]] = []
        self.far_calls: list[int] = []
        self.crossings: list[list[float]] = []
        self.usual: list[float] = []
        self.first_bus: list[int] = []

    def add_bus(self, index: int, bus: Bus) -> tuple[float, ...]:
        self._bus, first, vehicle = index, len(self.nodes), bus.vehicle
        # A bus that waits at its stops when early needs no slowing, which would block its lane.
        is_timed = any(isinstance(s.end, StopAhead) and s.end.hold_until_s for s in bus.sections)
        time_s, entry_mps, carried_s = bus.ready_s, bus.speed_mps, 0.0
        for section in bus.sections:
            end = section.end
            fixed_s, ramp_s2pm, cruise_mps = _driving(bus, section, entry_mps)
            can_guide = section.bus_lane_m >= MIN_GUIDED_M and section.min_mps < section.max_mps
            speed_gene = (
                self._genes(USUAL_SPEED) if can_guide and time_s < self._horizon_s else NONE
            )
            # Later plans will mostly have it drive as fast as its lanes allow.
            top_mps = section.max_mps if can_guide else section.unguided_mps
            fastest_s = fixed_s + section.bus_lane_m / top_mps + ramp_s2pm * top_mps
            time_s += fastest_s
            if isinstance(end, StopAhead):
                ending: tuple[int, int, int] | None = self._stop(vehicle, end, time_s)
                time_s, entry_mps = _rough_departure_s(bus, end, time_s), 0.0
            else:
                restart_s = cruise_mps / (2 * vehicle.acceleration_mps2)
                wait_s = later_wait_s(self._snapshot, end, restart_s)
                ending = self._signal(end, restart_s, time_s, wait_s, speed_gene != NONE)
                time_s, entry_mps = time_s + wait_s, math.inf
                if ending is None:
                    carried_s += fastest_s + wait_s
                    continue
            assert ending
            kind, gene, row = ending
            lowest_mps = section.unguided_mps if is_timed else section.min_mps
            speeds_mps = section.unguided_mps, lowest_mps, section.max_mps
            fixed_s = carried_s + (fastest_s if speed_gene == NONE else fixed_s)
            self.nodes.append(
                (
                    kind,
                    speed_gene,
                    gene,
                    row,
                    fixed_s,
                    section.bus_lane_m,
                    ramp_s2pm,
                    *speeds_mps,
                    0.0,
                )
            )
            self.owners.append(_Owner(bus, section))
            carried_s = 0.0
        dwell = vehicle.fixed_dwell_s, vehicle.busier_door_s, vehicle.one_door_s
        return first, len(self.nodes), bus.ready_s, bus.load, vehicle.capacity, *dwell, math.nan

    def _genes(self, *usual: float) -> int:
        self.usual += usual
        self.first_bus += [self._bus] * len(usual)
        return len(self.usual) - len(usual)

    def _stop(self, vehicle: Vehicle, stop: StopAhead, arrival_s: float) -> tuple[int, int, int]:
        queue = stop.queue
        key = queue.line, queue.stop_id, queue.visit
        before = self._latest_call.get(key)
        if before is None:
            before = len(self.calls)
            self.calls.append(_queue_now(queue, self._snapshot.time_s))
        rates = stop.arrivals_per_s, stop.alighting_share
        halts_s = stop.min_dwell_s, usual_dwell_s(vehicle, stop), stop.hold_until_s, stop.max_hold_s
        row = self._latest_call[key] = len(self.calls)
        self.calls.append((before, *rates, *halts_s, NONE, 0.0, 0.0, 0.0))
        if arrival_s >= self._horizon_s:
            self.far_calls.append(row)
        can_hold = stop.max_hold_s > 0 and arrival_s < self._horizon_s
        return STOP, self._genes(NEUTRAL) if can_hold else NONE, row

    def _signal(
        self, ahead: SignalAhead, restart_s: float, arrival_s: float, wait_s: float, has_speed: bool
    ) -> tuple[int, int, int] | None:
        """None for one that only adds wait_s to the way to the next node."""
        signal, row = self._snapshot.signals.get(ahead.signal_id), len(self.crossings)
        is_near = arrival_s < self._horizon_s
        if signal and ahead.window and (is_near or has_speed):
            window = self.windows.index(signal, ahead.window)
            spread_s = SPREAD_S + SPREAD_PER_S * (arrival_s - self._snapshot.time_s)
            self.crossings.append([window, spread_s, restart_s, ahead.queue_ratio, 0.0, 0.0])
            gene = (
                self._genes(USUAL_EXTENSION, USUAL_EARLY) if self.windows.can_move[window] else NONE
            )
            return TIMED_SIGNAL, gene, row
        can_call = is_near and ahead.called_wait_s is not None
        if not (can_call or has_speed):
            return None
        if can_call:
            wait_s = ahead.mean_wait_s + ahead.red_share * restart_s
        self.crossings.append([NONE, 0.0, 0.0, 0.0, wait_s, ahead.called_wait_s or 0.0])
        return MEAN_WAIT, self._genes(1.0) if can_call else NONE, row


def _queue_now(queue: Queue, now_s: float) -> tuple[float, ...]:
    return NONE, *(0.0,) * 8, queue.waiting, max(queue.opens_s, now_s)


def _rough_departure_s(bus: Bus, stop: StopAhead, arrival_s: float) -> float:
    return max(arrival_s + usual_dwell_s(bus.vehicle, stop), stop.hold_until_s)


def _driving(bus: Bus, section: Section, entry_mps: float) -> tuple[float, float, float]:
    """fixed_s and ramp_s2pm of the section's node, and its mean speed unguided.

    The time lost to starting and braking is split between the bus lane and the rest.
    """
    if section.length_m <= 0:
        return 0.0, 0.0, 0.0
    cruise_mps, ramp_s2pm = section.length_m / cruise_s(section), 0.0
    if entry_mps < cruise_mps:
        ramp_s2pm += (1 - entry_mps / cruise_mps) ** 2 / (2 * bus.vehicle.acceleration_mps2)
    if isinstance(section.end, StopAhead):
        ramp_s2pm += 1 / (2 * bus.vehicle.deceleration_mps2)
    guided_share = section.bus_lane_m / section.length_m
    fixed_s = section.mixed_s + (1 - guided_share) * ramp_s2pm * cruise_mps
    return fixed_s, ramp_s2pm * guided_share, cruise_mps
