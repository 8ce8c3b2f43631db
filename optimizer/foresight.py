"""The default controller: it plans the next minutes knowing that control will go on after them.

The paper's predictor leaves buses to themselves beyond its horizon. It so expects each follower
later than it will come, and holds the leader back for nothing.
"""

from optimizer.descent import descent
from optimizer.encoding import Encoding, encode
from optimizer.groups import GroupPlanner
from optimizer.objective import Weights
from optimizer.problem import MEAN_WAIT, NONE
from optimizer.snapshot import Signal, SignalAhead, Snapshot

# The share of a signal's mean wait that later plans are taken to leave.
WAIT_LEFT = 0.3
# Dwells vary, so a plan aims this much further from the ends of a green.
MARGIN_S = 5.0


class ForesightPlanner(GroupPlanner):
    def __init__(self, weights: Weights, evaluations: int, seed: int) -> None:
        super().__init__(descent, weights, evaluations, seed)

    def _encode(self, snapshot: Snapshot) -> Encoding:
        return encode_with_foresight(snapshot, self._weights)


def encode_with_foresight(snapshot: Snapshot, weights: Weights) -> Encoding:
    encoding = encode(snapshot, weights)
    encoding.problem.nodes["spread_s"] += MARGIN_S
    spare_overloaded_signals(encoding)
    leave_holding_to_the_timetable(encoding)
    expect_later_guidance(encoding)
    expect_later_priority(encoding, snapshot)
    return encoding


def spare_overloaded_signals(encoding: Encoding) -> None:
    """Their queues spill into other junctions, at a cost that the predictor cannot see."""
    for at, (_, section) in enumerate(encoding.owners):
        if isinstance(section.end, SignalAhead) and section.end.is_overloaded:
            encoding.problem.nodes["signal_gene"][at] = NONE


def leave_holding_to_the_timetable(encoding: Encoding) -> None:
    """A bus that waits at its stops when early needs no slowing, which would block its lane."""
    nodes = encoding.problem.nodes
    for first, end in encoding.problem.buses[["first", "end"]].tolist():
        own = nodes[first:end]
        if own["hold_until_s"].any():
            own["min_mps"] = own["unguided_mps"]


def expect_later_guidance(encoding: Encoding) -> None:
    """Beyond the genes' reach, buses drive as fast as their lanes allow."""
    nodes = encoding.problem.nodes
    top_mps, is_later = nodes["max_mps"], nodes["speed_gene"] == NONE
    fastest_s = nodes["fixed_s"] + nodes["bus_lane_m"] / top_mps + nodes["ramp_s2pm"] * top_mps
    nodes["unguided_s"][is_later] = fastest_s[is_later]


def expect_later_priority(encoding: Encoding, snapshot: Snapshot) -> None:
    """Beyond the genes' reach, a signal that can give way costs a short wait at any moment."""
    nodes = encoding.problem.nodes
    movable = {signal.id for signal in snapshot.signals.values() if _has_room(signal)}
    genes = nodes["signal_gene"].tolist()
    waits_s = {}
    for at, (bus, section) in enumerate(encoding.owners):
        ahead = section.end
        if not isinstance(ahead, SignalAhead) or genes[at] != NONE or ahead.is_overloaded:
            continue
        if ahead.called_wait_s is not None or (ahead.window and ahead.signal_id in movable):
            restart_s = section.unguided_mps / (2 * bus.vehicle.acceleration_mps2)
            usual_s = ahead.mean_wait_s + ahead.red_share * restart_s
            waits_s[at] = max(WAIT_LEFT * usual_s, ahead.called_wait_s or 0.0)
    nodes["kind"][list(waits_s)] = MEAN_WAIT
    nodes["mean_wait_s"][list(waits_s)] = list(waits_s.values())


def _has_room(signal: Signal) -> bool:
    return any(green.earliest_end_s < green.latest_end_s for green in signal.leeway[-1])
