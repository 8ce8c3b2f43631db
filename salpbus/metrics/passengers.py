"""What each bus passenger went through, from SUMO's rides and the buses' halts."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from sumo_net.inventory import BusTrip, Inventory
from sumo_net.outputs import Ride, Visit, edge_of

_left_s = attrgetter("left_s")


@dataclass(frozen=True, slots=True)
class Journey:
    """One ride on a bus, or the vain wait for one. A ride still under way counts so far."""

    wait_s: float
    ride_s: float
    boarded: bool
    alighted: bool
    left_behind: bool


class Service:
    """The buses of a run, as a waiting passenger meets them."""

    def __init__(self, inventory: Inventory, visits: Mapping[str, Sequence[Visit]]) -> None:
        self._trips = {trip.id: trip for trip in inventory.trips}
        self._visits = visits
        self._stop_edges = {stop.id: edge_of(stop.lane_id) for stop in inventory.stops.values()}
        self._visits_on: dict[str, list[Visit]] = {}
        for visit in sorted((visit for made in visits.values() for visit in made), key=_left_s):
            self._visits_on.setdefault(visit.edge_id, []).append(visit)
        self._trips_on: dict[str, list[BusTrip]] = {}
        for trip in inventory.trips:
            for edge_id in {self._stop_edges[call.stop_id] for call in trip.calls}:
                self._trips_on.setdefault(edge_id, []).append(trip)

    def journeys(self, rides: Iterable[Ride], horizon_s: float, end_s: float) -> Iterator[Journey]:
        """The journeys by bus among the rides. Those who never board wait until horizon_s."""
        for ride in rides:
            if ride.vehicle_id in self._trips:
                yield self._served(ride, end_s)
            elif ride.vehicle_id is None:
                edge_id = self._stop_edges.get(ride.from_stop_id, ride.from_edge_id)
                if any(_is_wanted(trip, ride) for trip in self._trips_on.get(edge_id, ())):
                    yield self._unserved(ride, edge_id, horizon_s)

    def _served(self, ride: Ride, end_s: float) -> Journey:
        halts = self._visits.get(ride.vehicle_id or "", ())
        index = bisect_left(halts, ride.left_s, key=_left_s)
        if math.isinf(ride.left_s):
            index = len(halts) - 1
        if 0 <= index < len(halts) and halts[index].arrived_s <= ride.left_s:
            boarded = halts[index]
            start_s = max(ride.came_s, boarded.arrived_s)
            passed = self._passed(ride, boarded.edge_id, boarded.stop_id, boarded.left_s)
        else:  # Aboard from the bus's start, with no halt.
            start_s, passed = min(ride.left_s, end_s), []
        return Journey(
            wait_s=start_s - ride.came_s,
            ride_s=min(ride.alighted_s, end_s) - start_s,
            boarded=True,
            alighted=math.isfinite(ride.alighted_s),
            left_behind=any(map(self._is_full, passed)),
        )

    def _unserved(self, ride: Ride, edge_id: str, horizon_s: float) -> Journey:
        passed = self._passed(ride, edge_id, ride.from_stop_id, math.inf)
        until_s = max(horizon_s, ride.came_s, *(visit.arrived_s for visit in passed))
        return Journey(
            wait_s=until_s - ride.came_s,
            ride_s=0.0,
            boarded=False,
            alighted=False,
            left_behind=any(map(self._is_full, passed)),
        )

    def _passed(self, ride: Ride, edge_id: str, stop_id: str, until_s: float) -> list[Visit]:
        """The buses that would have done, and left the stop while the passenger stood there."""
        visits = self._visits_on.get(edge_id, [])
        first, last = (bisect_left(visits, time, key=_left_s) for time in (ride.came_s, until_s))
        return [
            visit
            for visit in visits[first:last]
            if stop_id in ("", visit.stop_id)
            and visit.left_s > ride.came_s
            and _is_wanted(self._trips[visit.vehicle_id], ride)
            and self._goes_to(visit, ride.to_edge_id)
        ]

    def _goes_to(self, visit: Visit, edge_id: str) -> bool:
        trip = self._trips[visit.vehicle_id]
        onward = trip.calls[self._visits[trip.id].index(visit) + 1 :]
        edge_ids = {trip.route.legs[-1].edge_id, *(self._stop_edges[c.stop_id] for c in onward)}
        return not edge_id or edge_id in edge_ids

    def _is_full(self, visit: Visit) -> bool:
        return visit.load >= self._trips[visit.vehicle_id].type.capacity


def _is_wanted(trip: BusTrip, ride: Ride) -> bool:
    return not ride.lines.isdisjoint(("ANY", trip.sumo_line, trip.id))
