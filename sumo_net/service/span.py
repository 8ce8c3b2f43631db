"""The time that a run must cover for its buses."""

import math
from collections.abc import Sequence

from scenarios.model import Scenario, Trip
from sumo_net.service.buses import FURTHEST_DEVIATION

WARM_UP_S = 450
# A bus is taken to have finished by this speed, or by half as long again as its timetable.
SLOWEST_TRIP_MPS = 12 / 3.6
SPARE_S = 900


def service_span_s(scenario: Scenario, trips: Sequence[Trip]) -> tuple[int, int]:
    """From the warm-up before the first bus until the last can have finished."""
    spread_s = max(scenario.settings.dispatch_of(line.id).spread_s for line in scenario.lines)
    deviation_s = FURTHEST_DEVIATION * spread_s
    last_s = max(
        trip.departures_s[0]
        + max(
            1.5 * (trip.arrivals_s[-1] - trip.departures_s[0]),
            trip.pattern.stop_along_m[-1] / SLOWEST_TRIP_MPS,
        )
        for trip in trips
    )
    first_s = trips[0].departures_s[0] - deviation_s - WARM_UP_S
    return max(math.floor(first_s), 0), math.ceil(last_s + deviation_s + SPARE_S)
