"""The real-number coding of Figure 6: from a snapshot to genes, and from genes to a plan.

Each bus has a speed gene for every section with a bus lane, then one gene for each green of the
signal that ends it. Genes lie in [0, 1], and 0.5 changes nothing.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optimizer import car_delay, predictor
from optimizer.leeway import EARLIEST, LATEST, Floats, repair, tabulate
from optimizer.objective import Weights
from optimizer.outlook import cruise_s, headway_delays_s, rough_arrivals_s
from optimizer.plan import Plan, PriorityCall, SpeedAdvice, Timing
from optimizer.problem import (
    BUS,
    CYCLES,
    GREEN,
    MEAN_WAIT,
    NODE,
    NONE,
    QUEUE,
    SIGNAL,
    STOP,
    TIMED_SIGNAL,
    Problem,
    Records,
)
from optimizer.snapshot import Bus, Queue, Section, Signal, SignalAhead, Snapshot, StopAhead

NEUTRAL = 0.5
# Genes reach two of the paper's cycles ahead, and at least two intervals.
HORIZON_S = 300.0
# An arrival is uncertain by this much either way, and more so the further ahead it lies.
SPREAD_S = 3.0
SPREAD_PER_S = 0.1
MIN_GUIDED_M = 30.0
# No driver can follow finer advice than this.
MIN_ADVICE_MPS = 0.1

Fields = dict[str, Any]
_BLANK_NODE: Fields = dict.fromkeys(NODE.names or (), 0) | {"speed_gene": NONE, "signal_gene": NONE}


@dataclass(frozen=True)
class Encoding:
    """One decision's problem, with what its genes stand for. owners has one entry a node."""

    problem: Problem
    genes: int
    owners: tuple[tuple[Bus, Section], ...]
    signals: tuple[Signal, ...]

    def signal_blocks(self) -> list[slice]:
        """The genes of each timing and each call."""
        nodes = self.problem.nodes
        return [
            slice(first, first + (len(self.signals[signal].greens) if kind == TIMED_SIGNAL else 1))
            for kind, first, signal in nodes[["kind", "signal_gene", "signal"]].tolist()
            if first != NONE
        ]

    def arrivals_s(self, genes: Floats) -> dict[tuple[str, int], float]:
        """When each bus is predicted to reach the end of each section."""
        predictor.cost(genes, self.problem)
        times_s = self.problem.nodes["arrival_s"].tolist()
        pairs = zip(self.owners, times_s, strict=True)
        return {(bus.id, section.index): time_s for (bus, section), time_s in pairs}

    def decode(self, genes: Floats, evaluations: int = 0) -> Plan:
        """The plan that the predictor assumed when it priced these genes."""
        problem = self.problem
        predictor.cost(genes, problem)
        speeds, calls = [], []
        for index in problem.claim_order:
            for at in range(problem.buses[index]["first"], problem.buses[index]["end"]):
                node, (bus, section) = problem.nodes[at], self.owners[at]
                if node["speed_gene"] != NONE:
                    speed_mps = float(predictor.speed_mps(node, genes[node["speed_gene"]]))
                    if abs(speed_mps - section.unguided_mps) >= MIN_ADVICE_MPS:
                        speeds.append(SpeedAdvice(bus.id, speed_mps, section.index))
                is_call = node["kind"] == MEAN_WAIT and predictor.is_called(node, genes)
                if is_call and isinstance(section.end, SignalAhead):
                    calls.append(PriorityCall(section.end.signal_id, bus.id))
        return Plan(tuple(speeds), self._timings(), tuple(calls), evaluations)

    def _timings(self) -> tuple[Timing, ...]:
        problem = self.problem
        timings = []
        for index, cycle in np.argwhere(problem.rows != problem.fixed_rows).tolist():
            signal = self.signals[index]
            changes_s = np.diff(problem.shifts[problem.rows[index, cycle]]).tolist()
            pairs = zip(signal.greens, changes_s, strict=False)
            greens_s = tuple(green.duration_s + change_s for green, change_s in pairs)
            timings.append(Timing(signal.id, signal.cycle + cycle, greens_s))
        return tuple(timings)


def encode(snapshot: Snapshot, weights: Weights) -> Encoding:
    """Lay out the genes of a snapshot, and the tables that price them."""
    layout = _Layout(snapshot)
    buses = [layout.add_bus(bus) for bus in snapshot.buses]
    delays_s = headway_delays_s(snapshot)
    order = sorted(range(len(buses)), key=lambda index: -delays_s[snapshot.buses[index].id])
    signals = tuple(snapshot.signals[signal_id] for signal_id in layout.signals)
    queues = [
        (
            queue.waiting,
            max(queue.opens_s, snapshot.time_s),
            -math.inf if queue.last_bus_s is None else queue.last_bus_s,
            *(0.0, 0.0, 0.0),
        )
        for queue in layout.queues
    ]
    problem = Problem(
        time_s=float(snapshot.time_s),
        weights=weights,
        nodes=np.array([tuple(node.values()) for node in layout.nodes], dtype=NODE),
        buses=np.array(buses, dtype=BUS),
        claim_order=np.array(order, dtype=np.int64),
        queues=np.array(queues, dtype=QUEUE),
        **_signal_tables(signals, layout.rows),
    )
    # Cycles are claimed before any dwell is known, so that pass uses the uncontrolled dwells.
    predictor.cost(np.full(layout.genes, NEUTRAL), problem)
    problem.nodes["usual_dwell_s"] = problem.nodes["dwell_s"]
    return Encoding(problem, layout.genes, tuple(layout.owners), signals)


def horizon_s(snapshot: Snapshot) -> float:
    """The time up to which a plan has genes."""
    return snapshot.time_s + max(HORIZON_S, 2 * snapshot.interval_s)


def _signal_tables(signals: tuple[Signal, ...], rows: int) -> Fields:
    width = max((len(signal.greens) for signal in signals), default=0)
    greens: Records = np.zeros((len(signals), width), dtype=GREEN)
    leeway = np.zeros((len(signals), 3, width, 4))
    shifts = [np.zeros(width + 1)] * rows
    fixed_rows = np.zeros((len(signals), CYCLES), dtype=np.int64)
    for index, signal in enumerate(signals):
        count = len(signal.greens)
        greens[index, :count] = [
            (car_delay.shift_cost(green), car_delay.change_cost(green, signal.cycle_s))
            for green in signal.greens
        ]
        for cycle, limits in enumerate(signal.leeway):
            table = leeway[index, cycle, :count] = tabulate(limits)
            if (table[:, EARLIEST] == table[:, LATEST]).all():
                fixed_rows[index, cycle] = len(shifts)
                shifts.append(np.zeros(width + 1))
                repair(shifts[-1], table, count)
    records = [(len(signal.greens), signal.cycle_s, signal.cycle_start_s) for signal in signals]
    return {
        "signals": np.array(records, dtype=SIGNAL),
        "greens": greens,
        "leeway": leeway,
        "shifts": np.array(shifts),
        "fixed_rows": fixed_rows,
        "rows": fixed_rows.copy(),
    }


@dataclass
class _Layout:
    """Numbers the genes, queues, signals and rows as the buses are added."""

    snapshot: Snapshot
    genes: int = 0
    rows: int = 1
    nodes: list[Fields] = field(default_factory=list)
    owners: list[tuple[Bus, Section]] = field(default_factory=list)
    queues: dict[Queue, int] = field(default_factory=dict)
    signals: dict[str, int] = field(default_factory=dict)

    def add_bus(self, bus: Bus) -> tuple[float, ...]:
        until_s = horizon_s(self.snapshot)
        first = claims_end = len(self.nodes)
        entry_s, entry_mps = bus.ready_s, bus.speed_mps
        for section, arrival_s in zip(bus.sections, rough_arrivals_s(bus), strict=True):
            node = _BLANK_NODE | _driving(bus, section, entry_mps)
            can_guide = section.bus_lane_m >= MIN_GUIDED_M and section.min_mps < section.max_mps
            if can_guide and entry_s < until_s:
                node["speed_gene"] = self._take_genes(1)
            if isinstance(section.end, StopAhead):
                node |= self._stop(section.end)
                entry_mps = 0.0
            else:
                restart_s = _cruise_mps(section) / (2 * bus.vehicle.acceleration_mps2)
                node |= self._signal(section.end, restart_s, arrival_s, arrival_s < until_s)
                entry_mps = math.inf
            self.nodes.append(node)
            self.owners.append((bus, section))
            if node["signal_gene"] != NONE:
                claims_end = len(self.nodes)
            entry_s = arrival_s
        vehicle = bus.vehicle
        dwell = (vehicle.fixed_dwell_s, vehicle.busier_door_s, vehicle.one_door_s)
        return (first, claims_end, len(self.nodes), bus.ready_s, bus.load, vehicle.capacity, *dwell)

    def _take_genes(self, count: int) -> int:
        self.genes += count
        return self.genes - count

    def _stop(self, stop: StopAhead) -> Fields:
        return {
            "kind": STOP,
            "queue": self.queues.setdefault(stop.queue, len(self.queues)),
            "arrivals_per_s": stop.arrivals_per_s,
            "alighting_share": stop.alighting_share,
            "headway_s": stop.scheduled_headway_s,
            "min_dwell_s": stop.min_dwell_s,
            "hold_until_s": stop.hold_until_s,
        }

    def _signal(
        self, ahead: SignalAhead, restart_s: float, arrival_s: float, is_near: bool
    ) -> Fields:
        spread_s = SPREAD_S + SPREAD_PER_S * (arrival_s - self.snapshot.time_s)
        signal = self.snapshot.signals.get(ahead.signal_id)
        is_blurred = signal is None or (not is_near and 2 * spread_s >= signal.cycle_s)
        if signal is None or ahead.window is None or is_blurred:
            node: Fields = {
                "kind": MEAN_WAIT,
                "mean_wait_s": ahead.mean_wait_s + ahead.red_share * restart_s,
            }
            if is_near and ahead.called_wait_s is not None:
                node |= {"signal_gene": self._take_genes(1), "called_wait_s": ahead.called_wait_s}
            return node
        node = {
            "kind": TIMED_SIGNAL,
            "signal": self.signals.setdefault(signal.id, len(self.signals)),
            "spread_s": spread_s,
            "restart_s": restart_s,
            "queue_ratio": ahead.queue_ratio,
            **vars(ahead.window),
        }
        if is_near:
            node |= {"signal_gene": self._take_genes(len(signal.greens)), "row": self.rows}
            self.rows += 1
        return node


def _cruise_mps(section: Section) -> float:
    time_s = cruise_s(section)
    return section.length_m / time_s if time_s > 0 else 0.0


def _driving(bus: Bus, section: Section, entry_mps: float) -> Fields:
    """Split the time lost to starting and braking between the bus lane and the rest."""
    cruise_mps = _cruise_mps(section)
    ramp_s2pm = 0.0
    if entry_mps < cruise_mps:
        ramp_s2pm += (1 - entry_mps / cruise_mps) ** 2 / (2 * bus.vehicle.acceleration_mps2)
    if isinstance(section.end, StopAhead):
        ramp_s2pm += 1 / (2 * bus.vehicle.deceleration_mps2)
    guided_share = section.bus_lane_m / section.length_m if section.length_m > 0 else 0.0
    fixed_s = section.mixed_s + (1 - guided_share) * ramp_s2pm * cruise_mps
    ramp_s2pm *= guided_share
    unguided_mps = section.unguided_mps
    return {
        "fixed_s": fixed_s,
        "bus_lane_m": section.bus_lane_m,
        "ramp_s2pm": ramp_s2pm,
        "unguided_mps": unguided_mps,
        "min_mps": section.min_mps,
        "max_mps": section.max_mps,
        "unguided_s": fixed_s + section.bus_lane_m / unguided_mps + ramp_s2pm * unguided_mps,
    }
