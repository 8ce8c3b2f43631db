"""What the searches minimise: seconds of people's time, weighted."""

from typing import NamedTuple


class Weights(NamedTuple):
    """irregularity weighs the wait that uneven headways add, on top of `wait`."""

    wait: float
    ride: float
    car_delay: float
    irregularity: float


# What a second of each kind counts for in person_cost_h. A car has 1.2 people in it.
PERSON_COST = Weights(wait=2.0, ride=1.0, car_delay=1.2, irregularity=0.0)
OBJECTIVES = {
    # Tuned: the predictor leaves later buses unguided, so it overrates slowing a bus for them.
    "passenger": Weights(wait=2.0, ride=3.0, car_delay=2.4, irregularity=3.0),
    "waiting": Weights(wait=1.0, ride=0.0, car_delay=0.0, irregularity=0.0),
}
# A predictor that expects later control needs no such correction: these are person_cost_h's.
FORESIGHT_OBJECTIVES = OBJECTIVES | {"passenger": PERSON_COST._replace(irregularity=1.0)}
