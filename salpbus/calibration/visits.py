"""Reads stop visits: TIDES stop_visits, or GTFS-ride board_alight."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from salpbus.calibration.timestamps import Timestamps, day_of, midnight_s
from salpbus.calibration.traces import Observations, ObservedTrip, align
from scenarios.cells import Row
from scenarios.clock import DAY_S
from scenarios.errors import InputError
from scenarios.model import Scenario, Trip

MAX_COUNT = 500
# A visit that is a day after its service date, or before it, is misdated.
_LATEST_S = 2 * DAY_S


class Layout(NamedTuple):
    kind: str
    trip: str
    sequence: str
    arrival: str
    departure: str
    boardings: tuple[str, ...]
    alightings: tuple[str, ...]


TIDES = Layout(
    "TIDES stop visits",
    "trip_id_performed",
    "trip_stop_sequence",
    "actual_arrival_time",
    "actual_departure_time",
    ("boarding_1", "boarding_2"),
    ("alighting_1", "alighting_2"),
)
RIDE = Layout(
    "GTFS-ride counts",
    "trip_id",
    "stop_sequence",
    "service_arrival_time",
    "service_departure_time",
    ("boardings",),
    ("alightings",),
)


class _Visit(NamedTuple):
    sequence: float
    stop_id: str
    arrival_s: float
    departure_s: float
    dwell_s: float
    boardings: float
    alightings: float


def read_visits(rows: Iterable[Row], layout: Layout, scenario: Scenario) -> Observations:
    found, timestamps = Observations(layout.kind), Timestamps(scenario)
    trips: dict[tuple[datetime.date | None, str], dict[float, _Visit]] = defaultdict(dict)
    for row in rows:
        found.records += 1
        is_skipped = row.text("schedule_relationship", "").lower() in ("skipped", "1", "2", "4")
        if is_skipped or not (row.has(layout.trip) and row.has(layout.sequence)):
            found.dropped["visits that were skipped or cancelled, or have no trip or sequence"] += 1
            continue
        visit = _visit(row, layout, timestamps, found)
        visits = trips[timestamps.service_day(row), row.text(layout.trip)]
        if visits.setdefault(visit.sequence, visit) is not visit:
            found.dropped["repeated visits"] += 1
    scheduled = {trip.id: trip for trip in scenario.trips}
    for (day, trip_id), visits in trips.items():
        if trace := _trace(sorted(visits.values()), day, scheduled.get(trip_id), scenario, found):
            found.traces.append(trace)
    return found


def _visit(row: Row, layout: Layout, timestamps: Timestamps, found: Observations) -> _Visit:
    def time_s(column: str) -> float:
        moment_s = timestamps.moment_s(row, column)
        found.dropped["unreadable times"] += moment_s is None and row.has(column)
        return math.nan if moment_s is None else moment_s

    def total(columns: Sequence[str], most: float) -> float:
        try:
            values = [row.number(column, 0, most) for column in columns if row.has(column)]
        except InputError:
            found.dropped["impossible counts or dwells"] += 1
            return math.nan
        return sum(values) if values else math.nan

    return _Visit(
        row.number(layout.sequence, 0),
        row.text("stop_id", ""),
        time_s(layout.arrival),
        time_s(layout.departure),
        total(["dwell"], 3600),
        total(layout.boardings, MAX_COUNT),
        total(layout.alightings, MAX_COUNT),
    )


def _trace(
    visits: Sequence[_Visit],
    day: datetime.date | None,
    scheduled: Trip | None,
    scenario: Scenario,
    found: Observations,
) -> ObservedTrip | None:
    """On its scheduled trip's line, failing that the line with most of its stops in order."""
    stop_ids = [visit.stop_id for visit in visits]
    if scheduled and not any(stop_ids) and len(visits) == len(scheduled.pattern.stop_ids):
        stop_ids = list(scheduled.pattern.stop_ids)
    lines = [
        each for each in scenario.lines if not scheduled or each.id == scheduled.pattern.line_id
    ]
    options = [(align(stop_ids, line.patterns[0].stop_ids), line) for line in lines]
    pairs, line = max(options, key=lambda option: len(option[0]))
    if len(pairs) < max(2, 0 if scheduled else 0.7 * len(visits)):
        found.dropped["trips that follow none of the scenario's lines"] += 1
        return None
    found.dropped["visits to stops off the line's main pattern"] += len(visits) - len(pairs)
    values = np.array([visits[index][2:] for index, _ in pairs], dtype=float)
    times_s = values[:, :2]
    if not np.isnan(times_s).all():
        day = day or day_of(float(np.nanmedian(times_s)))
        times_s -= midnight_s(day)
        # Times of day with no date start again from zero at midnight.
        times_s[times_s < times_s[~np.isnan(times_s)][0] - DAY_S / 2] += DAY_S
        is_misdated = (times_s < 0) | (times_s > _LATEST_S)
        found.dropped["times far from their service date"] += int(is_misdated.sum())
        times_s[is_misdated] = math.nan
    trace, stops = (
        ObservedTrip.blank(line, day or scenario.date, scheduled),
        [stop for _, stop in pairs],
    )
    columns = (
        trace.arrivals_s,
        trace.departures_s,
        trace.dwells_s,
        trace.boardings,
        trace.alightings,
    )
    for column, own in zip(columns, values.T, strict=True):
        column[stops] = own
    return trace
