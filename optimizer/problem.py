"""A snapshot as the flat tables that the compiled predictor reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.leeway import Floats
from optimizer.objective import Weights

Records = NDArray[np.void]
Integers = NDArray[np.int64]

NONE = -1
# What ends a section: a stop, a signal whose phases can be foreseen, or a mean wait.
STOP, TIMED_SIGNAL, MEAN_WAIT = range(3)
# Cycles of a signal, from the present one, that a plan can retime.
CYCLES = 8


def _record(integers: str, floats: str) -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()]
    return np.dtype(fields + [(name, "f8") for name in floats.split()])


# A section takes fixed_s + bus_lane_m / v + ramp_s2pm * v; the last term is starting and braking.
# signal_gene is the first of a timing's genes, or the one gene of a call; row is where in
# Problem.shifts that timing goes. arrival_s and dwell_s are the predictor's latest result.
NODE = _record(
    "kind speed_gene signal_gene queue signal row opens_after closes_after",
    "fixed_s bus_lane_m ramp_s2pm unguided_mps min_mps max_mps unguided_s"
    " arrivals_per_s alighting_share headway_s min_dwell_s hold_until_s usual_dwell_s"
    " opens_s closes_s spread_s restart_s queue_ratio mean_wait_s called_wait_s"
    " arrival_s dwell_s",
)
# A bus's nodes are first to end; those that can claim a signal's cycle come before claims_end.
BUS = _record(
    "first claims_end end", "ready_s load capacity fixed_dwell_s busier_door_s one_door_s"
)
# The last three fields are the state during one prediction.
QUEUE = _record("", "waiting_now opens_s last_bus_now_s waiting counted_until_s last_bus_s")
SIGNAL = _record("greens", "cycle_s cycle_start_s")
# Car delay in seconds per squared second that a green's ends move, and that its length changes.
GREEN = _record("", "shift_cost change_cost")


class Problem(NamedTuple):
    """One decision. The predictor works inside these tables, so one thread at a time."""

    time_s: float
    weights: Weights
    nodes: Records
    buses: Records
    claim_order: Integers  # buses, the largest headway delay first
    queues: Records
    signals: Records
    greens: Records  # [signal, green]
    leeway: Floats  # [signal, cycle (this, next, later), green, column]
    shifts: Floats  # [row, green]: zeros, then timings already fixed, then the candidate's
    fixed_rows: Integers  # [signal, cycle]: the row in force if no bus claims the cycle
    rows: Integers  # the same, after the candidate's claims
