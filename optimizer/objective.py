"""What the searches minimise: seconds of people's time, weighted."""

from typing import NamedTuple


class Weights(NamedTuple):
    """irregularity weighs the wait that uneven headways add, on top of `wait`."""

    wait: float
    ride: float
    car_delay: float
    irregularity: float


OBJECTIVES = {
    "passenger": Weights(wait=2.0, ride=1.0, car_delay=1.2, irregularity=6.0),
    "waiting": Weights(wait=1.0, ride=0.0, car_delay=0.0, irregularity=0.0),
}
