"""What a changed timing costs the cars, together with the timing that pays it back."""

import math

from optimizer.snapshot import Green

MAX_FLOW_RATIO = 0.8
# The overflow is priced by a parabola through a change of this size.
TYPICAL_CHANGE_S = 10.0


def shift_cost(green: Green) -> float:
    """Seconds of delay per squared second that one end of a green moves.

    A red of r costs q r² / 2(1 - y). One red grows and one shrinks, so only the square is left.
    """
    return green.cars_per_s / (1.0 - min(green.flow_ratio, MAX_FLOW_RATIO))


def change_cost(green: Green, cycle_s: float) -> float:
    """Seconds of delay per squared second of green moved, for cars that miss their cycle."""
    if green.cars_per_s <= 0.0 or green.flow_ratio <= 0.0:
        return 0.0
    arrivals = green.cars_per_s * cycle_s

    def overflow(change_s: float) -> float:
        # A smooth stand-in for the mean excess of Poisson arrivals over what the green serves.
        excess = arrivals - (green.duration_s + change_s) * green.cars_per_s / green.flow_ratio
        return 0.5 * (excess + math.sqrt(excess**2 + 2.0 / math.pi * arrivals))

    extra_cars = overflow(TYPICAL_CHANGE_S) + overflow(-TYPICAL_CHANGE_S) - 2.0 * overflow(0.0)
    return extra_cars * cycle_s / TYPICAL_CHANGE_S**2
