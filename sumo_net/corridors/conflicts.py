"""Which movements meet at a crossing of four arms, where traffic keeps to the right."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations

from scenarios.errors import InputError
from scenarios.model import SignalProgram
from scenarios.phases import DIRECTIONS, direction_of, served
from scenarios.settings import SignalLimits
from sumo_net.signals.schedule import plan_label

# The direction of travel on the way in by each arm, anticlockwise from the eastern one.
ARMS = DIRECTIONS[4::2] + DIRECTIONS[:4:2]
_QUARTER_TURNS = {"R": 1, "T": 2, "L": 3}
_PRECEDENCE = "TRL"


@cache
def gives_way(movement: str, other: str) -> bool:
    """Whether it must, if both have green."""
    if not {direction_of(movement), direction_of(other)} <= set(ARMS):
        return False
    (start, end), (other_start, other_end) = _ends(movement), _ends(other)
    if start == other_start or _PRECEDENCE.index(movement[-1]) < _PRECEDENCE.index(other[-1]):
        return False
    is_inside = [0 < (point - start) % 8 < (end - start) % 8 for point in (other_start, other_end)]
    return end == other_end or is_inside[0] != is_inside[1]


def yielding(programs: Sequence[SignalProgram], limits: SignalLimits) -> frozenset[str]:
    """The movements that have to give way in some phase."""
    found = set()
    for program in programs:
        for green in served(program.phase_list(limits)):
            for movement, other in permutations(sorted(green), 2):
                if gives_way(movement, other):
                    if movement.endswith("T"):
                        raise InputError(
                            f"{plan_label(program)} gives green to {movement} and {other} at once, "
                            "and they cross."
                        )
                    found.add(movement)
    return frozenset(found)


def _ends(movement: str) -> tuple[int, int]:
    """Places round the junction's rim, where each arm has its way out and then its way in."""
    arm = ARMS.index(direction_of(movement))
    return 2 * arm + 1, 2 * (arm + _QUARTER_TURNS[movement[-1]]) % 8
