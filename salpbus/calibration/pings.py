"""Turns GPS pings into trips: finds the line and direction, and when each stop was passed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from salpbus.calibration.timestamps import Timestamps, day_of, midnight_s
from salpbus.calibration.traces import Observations, ObservedTrip
from scenarios.cells import Row
from scenarios.errors import InputError
from scenarios.geometry import Floats, Projection, passes
from scenarios.model import Line, Scenario, Trip

# The names under which each column is recognised, the likeliest first.
COLUMNS = {
    "vehicle": ("vehicle_id", "vehicle", "bus_id", "bus", "id"),
    "time": ("event_timestamp", "timestamp", "datetime", "date_time", "gps_time", "time"),
    "lat": ("latitude", "lat"),
    "lon": ("longitude", "lon", "lng", "long"),
}
_TRIP_COLUMNS = ("trip_id_scheduled", "trip_id_performed", "trip_id")
REACH_M = 60.0
FASTEST_MPS = 33.0
# A run ends after so many pings in a row that do not fit it, or so long without one that does.
MAX_MISFITS, MAX_SILENCE_S = 3, 900.0
# No passing time is read from between two pings further apart than this.
MAX_GAP_S = 180.0
# A run covers at least this share of its line.
LEAST_SHARE = 0.2
# A bus has left a stop once it is this far beyond it.
CLEAR_M = 30.0


class _Run(NamedTuple):
    """One passage along a line: indices of its pings, and the metres along at each."""

    line: Line
    pings: list[int]
    along_m: list[float]

    @property
    def length_m(self) -> float:
        return self.along_m[-1] - self.along_m[0]


def read_pings(rows: Iterable[Row], names: dict[str, str], scenario: Scenario) -> Observations:
    found = Observations("GPS pings")
    projection = Projection.around((stop.lon, stop.lat) for stop in scenario.stops.values())
    shapes = {line.id: projection.to_metres(line.patterns[0].shape) for line in scenario.lines}
    scheduled = {trip.id: trip for trip in scenario.trips}
    for (_, trip_id), pings in _by_vehicle(rows, names, Timestamps(scenario), found).items():
        times_s = np.array(sorted(pings))
        points = projection.to_metres([pings[time_s] for time_s in times_s])
        trip = scheduled.get(trip_id)
        runs: list[_Run] = []
        is_near = np.zeros(len(points), dtype=bool)
        for line in (
            each for each in scenario.lines if not trip or each.id == trip.pattern.line_id
        ):
            shape = shapes[line.id]
            near = shapely.dwithin(shapely.LineString(shape), shapely.points(points), REACH_M)
            places = [(i, passes(shape, points[i], REACH_M)) for i in np.flatnonzero(near).tolist()]
            runs += _runs(line, [place for place in places if place[1]], times_s)
            is_near |= near
        runs = _without_overlaps(runs)
        used = sum(len(run.pings) for run in runs)
        found.dropped[f"pings over {REACH_M:.0f} m from the lines"] += int((~is_near).sum())
        found.dropped["pings at layovers, or on no run along a line"] += int(is_near.sum()) - used
        found.traces += [_trace(run, times_s, trip) for run in runs]
    return found


def _by_vehicle(
    rows: Iterable[Row], names: dict[str, str], timestamps: Timestamps, found: Observations
) -> dict[tuple[str, str], dict[float, tuple[float, float]]]:
    """Each vehicle's positions by time, apart for each trip id that they carry."""
    groups: dict[tuple[str, str], dict[float, tuple[float, float]]] = defaultdict(dict)
    for row in rows:
        found.records += 1
        time_s = timestamps.moment_s(row, names["time"])
        try:
            point = row.number(names["lon"], -180, 180), row.number(names["lat"], -90, 90)
        except InputError:
            time_s = None
        if time_s is None:
            found.dropped["pings with no usable time or position"] += 1
            continue
        trip_id = next((row.text(name) for name in _TRIP_COLUMNS if row.has(name)), "")
        pings = groups[row.text(names["vehicle"], ""), trip_id]
        found.dropped["repeated pings"] += time_s in pings
        pings[time_s] = min(point, pings.get(time_s, point))
    return groups


def _runs(line: Line, places: Sequence[tuple[int, list[float]]], times_s: Floats) -> Iterator[_Run]:
    """Stretches of steady progress. A bus that goes the other way makes none."""
    at = 0
    while at < len(places):
        run, last_fit = _Run(line, [places[at][0]], [min(places[at][1])]), at
        while (at := at + 1) < len(places) and at - last_fit <= MAX_MISFITS:
            ping, choices_m = places[at]
            since_s, reached_m = times_s[ping] - times_s[run.pings[-1]], run.along_m[-1]
            if since_s > MAX_SILENCE_S:
                break
            furthest_m = FASTEST_MPS * since_s + REACH_M
            if fits_m := [m for m in choices_m if -REACH_M <= m - reached_m <= furthest_m]:
                run.pings.append(ping)
                run.along_m.append(max(min(fits_m), reached_m))
                last_fit = at
        at = last_fit + 1
        if run.length_m >= LEAST_SHARE * line.patterns[0].stop_along_m[-1]:
            yield run


def _without_overlaps(runs: Iterable[_Run]) -> list[_Run]:
    """Where lines share a road, a bus is on the one that it follows furthest."""
    kept, taken = [], set[int]()
    for run in sorted(runs, key=lambda run: -run.length_m):
        steps = zip(run.pings[1:], np.diff(run.along_m), strict=True)
        moving = [ping for ping, step_m in steps if step_m > 0]
        if sum(ping in taken for ping in moving) < len(moving) / 2:
            kept.append(run)
            taken.update(moving)
    return kept


def _trace(run: _Run, times_s: Floats, trip: Trip | None) -> ObservedTrip:
    along_m, times_s = np.array(run.along_m), times_s[run.pings]

    def passing_s(at_m: float) -> float:
        after = int(np.searchsorted(along_m, at_m, side="right"))
        if not 0 < after < len(along_m) or times_s[after] - times_s[after - 1] > MAX_GAP_S:
            return math.nan
        return float(
            np.interp(at_m, along_m[after - 1 : after + 1], times_s[after - 1 : after + 1])
        )

    day = day_of(float(np.median(times_s)))
    trace, stops_m = ObservedTrip.blank(run.line, day, trip), run.line.patterns[0].stop_along_m
    trace.departures_s[:-1] = [passing_s(at_m + CLEAR_M) - midnight_s(day) for at_m in stops_m[:-1]]
    trace.arrivals_s[-1] = passing_s(stops_m[-1] - CLEAR_M) - midnight_s(day)
    return trace
