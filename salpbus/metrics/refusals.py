"""The signals on the buses' way that can give no priority, and why not."""

from bridge.cycle import Cycle
from sumo_net.inventory import Inventory, SignalProgram


def refusals(inventory: Inventory) -> dict[str, str]:
    """By signal id. A signal that runs several programs refuses only if they all do."""
    found = {}
    for signal_id in inventory.met_signal_ids():
        programs = inventory.signals[signal_id].running_programs
        reasons = [_refusal(program, inventory.step_s) for program in programs]
        if all(reasons):
            found[signal_id] = reasons[0]
    return found


def _refusal(program: SignalProgram, step_s: float) -> str:
    if program.left_alone or program.kind != "static":
        return program.left_alone or ""
    cycle = Cycle(program, step_s)
    leeway = cycle.leeway([0.0] * len(cycle.greens), [0.0] * (len(cycle.greens) + 1))
    # Time can move from one green to a later one if no boundary between them is pinned.
    is_open = False
    for green in leeway:
        can_change = green.least_change_s < green.most_change_s
        if is_open and can_change:
            return ""
        is_open = (is_open or can_change) and green.earliest_end_s < green.latest_end_s
    return "its limits on green and red leave no green room to move"
