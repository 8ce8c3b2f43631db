"""A run's metrics, from SUMO's outputs alone. docs/formats.md defines each."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from optimizer.objective import PERSON_COST
from salpbus.metrics import headways
from salpbus.metrics.headways import Served, StopHeadways
from salpbus.metrics.passengers import Journey, Service
from sumo_net import outputs
from sumo_net.inventory import Inventory
from sumo_net.params import CROSS_STREET_TYPE

Metrics = dict[str, float | None]

# Cars that set off later than this before the last bus is due in will hardly meet a bus.
LAST_CARS_S = 900.0


@dataclass(frozen=True)
class Measurement:
    """The metrics, and the tables that they were worked out from."""

    metrics: Metrics
    served: dict[str, list[Served]]
    headways: list[StopHeadways]


@dataclass
class _Delay:
    cars: int = 0
    total_s: float = 0.0

    def add(self, delay_s: float) -> None:
        self.cars += 1
        self.total_s += delay_s

    @property
    def mean_s(self) -> float | None:
        return self.total_s / self.cars if self.cars else None


def timetable_end_s(inventory: Inventory) -> float:
    """When the last bus is due in, or due out where stops have no times."""
    return max(
        max([trip.scheduled_depart_s, *(call.scheduled_s or 0.0 for call in trip.calls)])
        for trip in inventory.trips
    )


def car_window_s(inventory: Inventory) -> tuple[float, float]:
    """When the counted cars of a scenario are due to set off.

    The timetable alone fixes it, so that runs which end at different times count the same cars.
    """
    departures_s = [trip.scheduled_depart_s for trip in inventory.trips]
    end_s = timetable_end_s(inventory)
    last_trip_s = end_s - max(departures_s)
    return min(departures_s), end_s - min(LAST_CARS_S, last_trip_s / 2)


def measure(
    folder: Path, inventory: Inventory, cars_due_s: tuple[float, float] | None, *, cut_short: bool
) -> Measurement:
    """Measure the run whose outputs are in folder. Without cars_due_s every car counts."""
    statistics = outputs.read_statistics(folder)
    end_s = statistics.end_s
    bus_ids = {trip.id for trip in inventory.trips}
    visits = outputs.read_visits(folder, bus_ids)
    served = {
        trip.id: headways.served_calls(trip, visits.get(trip.id, ())) for trip in inventory.trips
    }
    by_stop = headways.stop_headways(served)
    ends_at_a_set_time = cut_short or (cars_due_s is None and inventory.end_s is not None)
    horizon_s = end_s if ends_at_a_set_time else timetable_end_s(inventory)
    rides = outputs.read_rides(folder) if inventory.has_persons else ()
    journeys = list(Service(inventory, visits).journeys(rides, horizon_s, end_s))
    trips = outputs.read_vehicle_trips(folder, end_s)
    cars, cross_street, buses, finished = _tally(trips, bus_ids, cars_due_s)

    cost_s = sum(PERSON_COST.wait * j.wait_s + PERSON_COST.ride * j.ride_s for j in journeys)
    cost_s += PERSON_COST.car_delay * cars.total_s
    metrics: Metrics = {
        **_passenger_counts(journeys),
        "wait_s": _mean(journey.wait_s for journey in journeys),
        "excess_wait_s": headways.excess_wait_s(by_stop),
        "ahdr": headways.ahdr(by_stop),
        "ride_s": _mean(journey.ride_s for journey in journeys if journey.alighted),
        "bus_trip_s": _mean(_trip_times_s(served.values())),
        "car_delay_s": cars.mean_s,
        "cross_street_delay_s": cross_street.mean_s,
        "person_cost_h": cost_s / 3600 if journeys or cars.cars else None,
        "cars": cars.cars,
        "buses": buses,
        "buses_finished": finished,
        "teleports": statistics.teleports,
        "collisions": statistics.collisions,
    }
    rounded = {key: value if value is None else round(value, 6) for key, value in metrics.items()}
    return Measurement(rounded, served, by_stop)


def _tally(
    trips: Iterable[outputs.VehicleTrip],
    bus_ids: Collection[str],
    cars_due_s: tuple[float, float] | None,
) -> tuple[_Delay, _Delay, int, int]:
    """The delay of all cars and of those from cross streets; the buses due, and finished."""
    first_s, last_s = cars_due_s or (-math.inf, math.inf)
    cars, cross_street = _Delay(), _Delay()
    buses = finished = 0
    for trip in trips:
        if trip.id in bus_ids:
            buses += 1
            finished += trip.finished
        elif first_s <= trip.due_s < last_s:
            cars.add(trip.delay_s)
            if trip.type_id == CROSS_STREET_TYPE:
                cross_street.add(trip.delay_s)
    return cars, cross_street, buses, finished


def _passenger_counts(journeys: Sequence[Journey]) -> Metrics:
    if not journeys:
        return dict.fromkeys(("passengers", "unserved", "left_behind"))
    return {
        "passengers": len(journeys),
        "unserved": sum(not journey.boarded for journey in journeys),
        "left_behind": sum(journey.left_behind for journey in journeys),
    }


def _trip_times_s(served: Iterable[Sequence[Served]]) -> Iterable[float]:
    """From leaving the first stop to reaching the last, for each bus that did both."""
    for calls in served:
        if len(calls) > 1 and (calls[0].index, calls[-1].index) == (
            0,
            len(calls[0].trip.calls) - 1,
        ):
            yield calls[-1].visit.arrived_s - calls[0].visit.left_s


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None
