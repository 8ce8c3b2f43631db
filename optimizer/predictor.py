"""The cost of one candidate: every bus is run to the end of its line (Eq 4 to 10)."""

import math

import numpy as np

from optimizer import leeway
from optimizer.jit import kernel
from optimizer.leeway import Floats
from optimizer.problem import CYCLES, NONE, STOP, TIMED_SIGNAL, Problem

# A timing gene at 0 or 1 asks for this much less or more green.
GREEN_REACH_S = 30.0
# A call gene above this makes the call, which is taken to delay the cars by CALL_COST_S.
CALL_THRESHOLD = 0.6
CALL_COST_S = 100.0

_repair = kernel(leeway.repair)


@kernel
def speed_mps(node: np.void, gene: float) -> float:
    """Map a gene onto the lane's range (Eq 11), with the unguided speed in the middle."""
    limit_mps = node["max_mps"] if gene > 0.5 else node["min_mps"]
    return node["unguided_mps"] + abs(2.0 * gene - 1.0) * (limit_mps - node["unguided_mps"])


@kernel
def _drive_s(node: np.void, genes: Floats) -> float:
    if node["speed_gene"] == NONE:
        return node["unguided_s"]
    speed = speed_mps(node, genes[node["speed_gene"]])
    return node["fixed_s"] + node["bus_lane_m"] / speed + node["ramp_s2pm"] * speed


@kernel
def is_called(node: np.void, genes: Floats) -> bool:
    return node["signal_gene"] != NONE and genes[node["signal_gene"]] > CALL_THRESHOLD


@kernel
def _shift_s(problem: Problem, signal: int, cycle: int, after: int) -> float:
    row = problem.rows[signal, cycle] if 0 <= cycle < CYCLES else 0
    return problem.shifts[row, after]


@kernel
def _timed_wait_s(problem: Problem, node: np.void, arrival_s: float) -> float:
    """T_int of Eq 4, averaged over arrivals within spread_s, so that plans keep a margin."""
    index = node["signal"]
    cycle_s = problem.signals[index]["cycle_s"]
    first_s = arrival_s - problem.signals[index]["cycle_start_s"] - node["spread_s"]
    last_s = first_s + 2.0 * node["spread_s"]
    opens_before = 1 if node["opens_s"] < 0.0 else 0
    flowing = 1.0 - node["queue_ratio"]
    cycle = math.floor(first_s / cycle_s) - 1
    closed_s = cycle * cycle_s + node["closes_s"]
    closed_s += _shift_s(problem, index, cycle, node["closes_after"])
    total = 0.0
    while closed_s < last_s:
        cycle += 1
        opens_s = cycle * cycle_s + node["opens_s"]
        opens_s += _shift_s(problem, index, cycle - opens_before, node["opens_after"])
        closes_s = cycle * cycle_s + node["closes_s"]
        closes_s += _shift_s(problem, index, cycle, node["closes_after"])
        # The cars that came during the red leave first.
        clear_s = min(closed_s + (opens_s - closed_s) / flowing, closes_s)
        from_s, to_s = max(first_s, closed_s), min(last_s, clear_s)
        if to_s > from_s:
            mean_s = flowing * (clear_s - 0.5 * (from_s + to_s)) + node["restart_s"]
            total += (to_s - from_s) * mean_s
        closed_s = closes_s
    return total / (2.0 * node["spread_s"])


@kernel
def _wait_s(problem: Problem, node: np.void, genes: Floats, arrival_s: float) -> float:
    if node["kind"] == TIMED_SIGNAL:
        return _timed_wait_s(problem, node, arrival_s)
    return node["called_wait_s"] if is_called(node, genes) else node["mean_wait_s"]


@kernel
def _write_timing(problem: Problem, node: np.void, genes: Floats, cycle: int) -> None:
    """Turn a node's genes into whole seconds that keep the cycle (Eq 2), and repair them."""
    greens = problem.signals[node["signal"]]["greens"]
    first = node["signal_gene"]
    shifts = problem.shifts[node["row"]]
    mean = 0.0
    for green in range(greens):
        mean += genes[first + green] / greens
    shift_s = 0.0
    for green in range(greens):
        shift_s += 2.0 * GREEN_REACH_S * (genes[first + green] - mean)
        shifts[green + 1] = np.floor(shift_s + 0.5)
    _repair(shifts, problem.leeway[node["signal"], min(cycle, 2)], greens)


@kernel
def _car_delay_s(problem: Problem, signal: int, row: int) -> float:
    delay_s = 0.0
    for index in range(problem.signals[signal]["greens"]):
        green = problem.greens[signal, index]
        start_s, end_s = problem.shifts[row, index], problem.shifts[row, index + 1]
        delay_s += green["shift_cost"] * (start_s * start_s + end_s * end_s)
        delay_s += green["change_cost"] * (end_s - start_s) * (end_s - start_s)
    return delay_s


@kernel
def _claim(problem: Problem, node: np.void, genes: Floats, arrival_s: float) -> float:
    """Give a bus's timing to the cycle in which it crosses (Eq 13), unless that is taken."""
    index = node["signal"]
    cycle_s = problem.signals[index]["cycle_s"]
    since_s = arrival_s - problem.signals[index]["cycle_start_s"]
    arrival_cycle = math.floor(since_s / cycle_s)
    for cycle in range(arrival_cycle, min(arrival_cycle + 2, CYCLES)):
        row = problem.rows[index, cycle]
        is_free = row == 0
        if is_free:
            row = node["row"]
            _write_timing(problem, node, genes, cycle)
        closes_s = cycle * cycle_s + node["closes_s"] + problem.shifts[row, node["closes_after"]]
        if since_s <= closes_s or node["opens_s"] < 0.0:
            if not is_free:
                break
            problem.rows[index, cycle] = row
            return _car_delay_s(problem, index, row)
    return 0.0


@kernel
def _settle_timings(problem: Problem, genes: Floats) -> float:
    """Let the buses claim cycles, the largest headway delay first (Eq 14). Gives the car delay."""
    for signal in range(len(problem.signals)):
        for cycle in range(CYCLES):
            problem.rows[signal, cycle] = problem.fixed_rows[signal, cycle]
    car_delay_s = 0.0
    for index in problem.claim_order:
        bus = problem.buses[index]
        time_s = bus["ready_s"]
        for at in range(bus["first"], bus["claims_end"]):
            node = problem.nodes[at]
            time_s += _drive_s(node, genes)
            if node["kind"] == STOP:
                time_s = max(time_s + node["usual_dwell_s"], node["hold_until_s"])
                continue
            if node["kind"] == TIMED_SIGNAL and node["signal_gene"] != NONE:
                car_delay_s += _claim(problem, node, genes, time_s)
            elif is_called(node, genes):
                car_delay_s += CALL_COST_S
            if at + 1 < bus["claims_end"]:
                time_s += _wait_s(problem, node, genes, time_s)
    return car_delay_s


@kernel
def _run_bus(problem: Problem, bus: np.void, genes: Floats) -> float:
    """Drive one bus to its terminus. Gives the weighted time of those who wait for it or ride."""
    time_s, load = bus["ready_s"], bus["load"]
    counted_s = time_s
    wait_s = ride_s = irregularity_s = 0.0
    for at in range(bus["first"], bus["end"]):
        node = problem.nodes[at]
        time_s += _drive_s(node, genes)
        node["arrival_s"] = time_s
        if node["kind"] != STOP:
            time_s += _wait_s(problem, node, genes, time_s)
            continue
        ride_s += load * (time_s - counted_s)
        counted_s = time_s

        queue = problem.queues[node["queue"]]
        gap_s = max(time_s - queue["counted_until_s"], 0.0)
        newcomers = node["arrivals_per_s"] * gap_s
        wait_s += (queue["waiting"] + 0.5 * newcomers) * gap_s  # Eq 10
        if queue["last_bus_s"] > -np.inf:
            error_s = time_s - queue["last_bus_s"] - node["headway_s"]
            irregularity_s += 0.5 * node["arrivals_per_s"] * error_s * error_s

        waiting = queue["waiting"] + newcomers  # Eq 7
        alighting = node["alighting_share"] * load
        boarding = min(max(bus["capacity"] - load + alighting, 0.0), waiting)  # Eq 5
        load += boarding - alighting  # Eq 6
        queue["waiting"] = waiting - boarding  # Eq 8
        queue["counted_until_s"] += gap_s
        queue["last_bus_s"] = max(queue["last_bus_s"], time_s)

        dwell_s = bus["fixed_dwell_s"] + bus["busier_door_s"] * max(boarding, alighting)  # Eq 4
        dwell_s = max(dwell_s + bus["one_door_s"] * (boarding + alighting), node["min_dwell_s"])
        node["dwell_s"] = dwell_s
        time_s = max(time_s + dwell_s, node["hold_until_s"])
    weights = problem.weights
    return weights.wait * wait_s + weights.ride * ride_s + weights.irregularity * irregularity_s


@kernel
def cost(genes: Floats, problem: Problem) -> float:
    """The objective (Eq 9) in weighted seconds. Leaves its timings and arrivals in `problem`."""
    total = problem.weights.car_delay * _settle_timings(problem, genes)
    for index in range(len(problem.queues)):
        queue = problem.queues[index]
        queue["waiting"] = queue["waiting_now"]
        queue["counted_until_s"] = queue["opens_s"]
        queue["last_bus_s"] = queue["last_bus_now_s"]
    for index in range(len(problem.buses)):
        total += _run_bus(problem, problem.buses[index], genes)
    return total
