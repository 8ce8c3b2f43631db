"""A run's headway deviation at each stop, for the paper's Figures 16 and 17."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from salpbus.metrics.headways import Served, stop_headways
from sumo_net.inventory import Inventory

# The paper draws the buses that depart from 08:00 to 10:30.
MORNING_S = (8 * 3600, 10 * 3600 + 1800)
PERIODS = {"all": "all departures", "morning": "departures 08:00 to 10:30"}


def deviations_by_stop(
    inventory: Inventory, served: Mapping[str, Sequence[Served]]
) -> list[dict[str, Any]]:
    """For each period and line, the stops of its longest trip with their deviations.

    mean and worst are taken over the headways at a stop, and are None where it had none.
    """
    longest = {line: trip.route.stop_ids for line, trip in inventory.longest_trips().items()}
    morning = {
        trip.id: served[trip.id]
        for trip in inventory.trips
        if MORNING_S[0] <= trip.scheduled_depart_s <= MORNING_S[1]
    }
    periods = {"all": served} | ({"morning": morning} if len(morning) < len(served) else {})
    curves = []
    for period, calls in periods.items():
        found = {(s.line, s.stop_id, s.lap): s.deviations for s in stop_headways(calls)}
        for line, stop_ids in sorted(longest.items()):
            deviations = [
                found.get((line, stop_id, stop_ids[:index].count(stop_id)))
                for index, stop_id in enumerate(stop_ids)
            ]
            if any(deviations):
                curves.append(
                    {
                        "period": period,
                        "line": line,
                        "stops": [inventory.stops[id_].name or id_ for id_ in stop_ids],
                        "mean": [round(fmean(at), 6) if at else None for at in deviations],
                        "worst": [round(max(at), 6) if at else None for at in deviations],
                    }
                )
    return curves
