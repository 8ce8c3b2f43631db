"""The passengers of a run: Poisson arrivals at each stop, riding as the alighting shares say."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenarios.draws import generator
from scenarios.errors import InputError
from scenarios.model import Demand, Scenario, Trip

MAX_PASSENGERS = 2_000_000
USUAL_ALIGHTING_SHARE = 0.2
# People come from one headway before the first bus until one before the last, up to this long.
LONGEST_LEAD_S = 900.0
# On a frequent line they stop sooner, for a last bus that is early by this and a share of its run.
EARLY_S = 30.0
EARLY_SHARE = 0.15

Key = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Passenger:
    id: str
    line_id: str
    from_stop_id: str
    to_stop_id: str
    arrival_s: float
    # Of the trip that the timetable offers them.
    pattern_id: str


class _Boarding(NamedTuple):
    time_s: float
    trip: Trip
    call: int


def demand_in_service(scenario: Scenario, trips: Sequence[Trip], factor: float) -> list[Demand]:
    """The demand, scaled, and with arrivals only while these trips can still pick them up."""
    boardings = _boardings(trips)
    set_down = {
        (trip.pattern.line_id, stop_id)
        for trip in scenario.trips
        for call, stop_id in enumerate(trip.pattern.stop_ids)
        if call not in trip.no_drop_off
    }
    rows = []
    for stated in scenario.demand:
        is_exit = (stated.line_id, stated.stop_id) in set_down
        row = stated if is_exit else replace(stated, alighting_share=0.0)
        calls = boardings.get((row.line_id, row.stop_id))
        opens_s, closes_s = _window_s(scenario, calls) if calls else (0.0, 0.0)
        start_s = min(max(opens_s, row.start_s), row.end_s)
        end_s = min(max(closes_s, start_s), row.end_s)
        parts = (row.start_s, start_s, 0.0), (start_s, end_s, factor), (end_s, row.end_s, 0.0)
        rows += [
            replace(row, start_s=from_s, end_s=to_s, arrivals_per_h=row.arrivals_per_h * scale)
            for from_s, to_s, scale in parts
            if from_s < to_s
        ]
    return rows


def draw_passengers(
    scenario: Scenario, trips: Sequence[Trip], factor: float, seed: int
) -> list[Passenger]:
    """In order of arrival. Each rides to a stop of the next trip that the timetable offers."""
    rows = [row for row in demand_in_service(scenario, trips, factor) if row.arrivals_per_h]
    means = [row.arrivals_per_h * (row.end_s - row.start_s) / 3600 for row in rows]
    if sum(means) > MAX_PASSENGERS:
        raise InputError(
            f"demand.csv and --demand make {sum(means):,.0f} passengers; "
            f"the limit is {MAX_PASSENGERS:,}"
        )
    boardings = _boardings(trips)
    shares: dict[Key, list[Demand]] = defaultdict(list)
    for row in scenario.demand:
        shares[row.line_id, row.stop_id].append(row)
    drawn = []
    for row, mean in zip(rows, means, strict=True):
        random = generator(seed, "passengers", row.line_id, row.stop_id, f"{row.start_s:.0f}")
        calls = boardings[row.line_id, row.stop_id]
        for arrival_s in random.uniform(row.start_s, row.end_s, random.poisson(mean)).tolist():
            index = bisect_left(calls, arrival_s, key=lambda call: call.time_s)
            boarding = calls[min(index, len(calls) - 1)]
            ride = row.line_id, row.stop_id, _destination(boarding, shares, random)
            drawn.append((arrival_s, *ride, boarding.trip.pattern.id))
    return [
        Passenger(f"p{number}", line_id, from_id, to_id, arrival_s, pattern_id)
        for number, (arrival_s, line_id, from_id, to_id, pattern_id) in enumerate(sorted(drawn))
    ]


def _boardings(trips: Sequence[Trip]) -> dict[Key, list[_Boarding]]:
    """When each line leaves each stop with somewhere else still to go."""
    boardings: dict[Key, list[_Boarding]] = defaultdict(list)
    for trip in trips:
        for call, stop_id in enumerate(trip.pattern.stop_ids[:-1]):
            if trip.picks_up(call):
                boarding = _Boarding(trip.departures_s[call], trip, call)
                boardings[trip.pattern.line_id, stop_id].append(boarding)
    return {key: sorted(each, key=lambda b: b.time_s) for key, each in boardings.items()}


def _window_s(scenario: Scenario, calls: Sequence[_Boarding]) -> tuple[float, float]:
    times_s = sorted({call.time_s for call in calls})
    gaps_s = [min(later - earlier, LONGEST_LEAD_S) for earlier, later in pairwise(times_s)]
    lead_s, last_gap_s = (gaps_s[0], gaps_s[-1]) if gaps_s else (LONGEST_LEAD_S, 0.0)
    early_s = EARLY_S + 2 * scenario.settings.dispatch_of(calls[0].trip.pattern.line_id).spread_s
    early_s += EARLY_SHARE * (times_s[-1] - calls[-1].trip.departures_s[0])
    return max(round(times_s[0] - lead_s), 0), round(times_s[-1] - max(last_gap_s, early_s))


def _destination(
    boarding: _Boarding, shares: Mapping[Key, Sequence[Demand]], random: np.random.Generator
) -> str:
    pattern = boarding.trip.pattern
    for call in boarding.trip.destinations(boarding.call):
        destination = pattern.stop_ids[call]
        rows, time_s = shares.get((pattern.line_id, destination)), boarding.trip.arrivals_s[call]
        share = USUAL_ALIGHTING_SHARE
        if rows:
            nearest = min(rows, key=lambda row: max(row.start_s - time_s, time_s + 1 - row.end_s))
            share = nearest.alighting_share
        if random.random() < share:
            break
    return destination
