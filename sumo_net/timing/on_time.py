"""Sets a scenario's speeds so that its uncontrolled buses keep to their timetable."""

import math
import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.errors import listing
from scenarios.importing.speed_fit import (
    CAPS_KMH,
    CRAWL_KMH,
    TOWN_KMH,
    Fit,
    RunningTimes,
    fit_trip,
    section_times_s,
    speed_rows,
)
from scenarios.importing.timetable import open_roads
from scenarios.model import Scenario, Section, SpeedLimit, Trip
from scenarios.settings import Settings
from sumo_net.corridors.layout import lay_corridors
from sumo_net.inputs.network import read_network
from sumo_net.service.stops import pattern_key
from sumo_net.streets.layout import lay_streets
from sumo_net.timing.course import Course

# A stop costs this much more than its dwell and a smooth halt would, as measured in SUMO.
STOP_LOSS_S = 1.0
# The highest limits that a built corridor is given, in town and on an open road.
TOWN_LIMIT_KMH, OPEN_ROAD_LIMIT_KMH = 60.0, 130.0
# Half of the time that buses cruising at TOWN_KMH would have to spare goes into the stops.
LONGEST_DOORS_S = 20
# Bus lanes are slowed to one of these, rather than have the usual bus go under CRAWL_KMH elsewhere.
LANE_LIMITS_KMH = (40.0, 30.0, 25.0, 20.0, 15.0, 10.0)
# A trip that no speed brings within this share of its timetable is reported.
TOLERANCE = 0.1
_SAMPLED_TRIPS = 200


class Streetscape:
    """The running times of a scenario's patterns, under any settings."""

    def __init__(self, scenario: Scenario) -> None:
        is_real = scenario.network_file is not None
        with tempfile.TemporaryDirectory(prefix="salpbus-") as name:
            streets = (lay_streets if is_real else lay_corridors)(scenario, Path(name), (0, 1), 0)
            network = read_network([Path(name, streets.network)])
        self._courses = {
            key: Course(network, streets, way, is_real) for key, way in streets.ways.items()
        }

    def running_times(self, settings: Settings, lane_kmh: float | None = None) -> RunningTimes:
        return lambda pattern, at_s: self._courses[pattern_key(pattern)].times_s(
            settings, lane_kmh, at_s
        )


def follow_timetable(scenario: Scenario, passengers_per_call: float) -> tuple[Scenario, list[str]]:
    """The scenario with running speeds, and warnings of trips that cannot keep their times.

    passengers_per_call is the mean at the busier door. What the speeds cannot do is left to the
    doors' time, the limits of built roads and the speeds on bus lanes.
    """
    open_sections, _ = open_roads(scenario)
    is_built = scenario.network_file is None
    widest = tuple(_widest_limits(scenario, open_sections)) if is_built else scenario.speed_limits
    streets = Streetscape(replace(scenario, speed_limits=widest))
    sample = scenario.trips[:: math.ceil(len(scenario.trips) / _SAMPLED_TRIPS)]
    settings, lane_kmh = _with_doors(scenario.settings, streets, sample, passengers_per_call), None
    if not is_built:
        settings = _with_haste(settings, streets, sample, passengers_per_call)
    if scenario.bus_lanes:
        lane_kmh = _lane_limit_kmh(settings, streets, sample, passengers_per_call)
    fits = _fits(
        settings, streets.running_times(settings, lane_kmh), scenario.trips, passengers_per_call
    )
    scenario = replace(
        scenario, settings=settings, running_speeds=tuple(speed_rows(fits, open_sections))
    )
    if is_built:
        scenario = replace(scenario, speed_limits=tuple(_needed_limits(scenario, widest)))
    if lane_kmh:
        slowed = (
            replace(lane, min_kmh=lane_kmh / 2, max_kmh=lane_kmh) for lane in scenario.bus_lanes
        )
        scenario = replace(scenario, bus_lanes=tuple(slowed))
    return scenario, list(_misfits(fits))


def _dwell_s(settings: Settings, passengers: float) -> float:
    return settings.dwell.fixed_s + settings.dwell.per_passenger_s * passengers + STOP_LOSS_S


def _fits(
    settings: Settings, times: RunningTimes, trips: Sequence[Trip], passengers: float
) -> list[Fit]:
    dwell_s, holds = _dwell_s(settings, passengers), settings.timetable.hold_at_timepoints
    return [fit_trip(trip, times, dwell_s, holds) for trip in trips]


def _spare_s(
    settings: Settings, times: RunningTimes, trip: Trip, kmh: float, passengers: float
) -> float:
    """What a trip has left of its time if it cruises at this speed on the mixed lanes."""
    layovers_s = [
        trip.departures_s[call] - trip.arrivals_s[call] for call in trip.waits_until_s(False)
    ]
    halts_s = sum(layovers_s) + _dwell_s(settings, passengers) * (
        len(trip.arrivals_s) - 2 - len(layovers_s)
    )
    running_s = section_times_s(trip, times)[CAPS_KMH.index(kmh)].sum()
    return float(trip.arrivals_s[-1] - trip.departures_s[0] - halts_s - running_s)


def _with_doors(
    settings: Settings, streets: Streetscape, trips: Sequence[Trip], passengers: float
) -> Settings:
    """As much fixed dwell as even the quicker trips have time for."""
    times = streets.running_times(settings)
    spare_s = [
        _spare_s(settings, times, trip, TOWN_KMH, passengers) / max(len(trip.arrivals_s) - 2, 1)
        for trip in trips
    ]
    fixed_s = float(np.clip(round(np.quantile(spare_s, 0.2) / 2), 0, LONGEST_DOORS_S))
    return settings.model_copy(
        update={"dwell": settings.dwell.model_copy(update={"fixed_s": fixed_s})}
    )


def _with_haste(
    settings: Settings, streets: Streetscape, trips: Sequence[Trip], passengers: float
) -> Settings:
    """Drivers go nearer to a map's speed limits if the timetable leaves them no choice."""
    speed = settings.speed
    for kmh in np.linspace(speed.unguided_kmh, speed.max_kmh, 3).tolist():
        settings = settings.model_copy(
            update={"speed": speed.model_copy(update={"unguided_kmh": kmh})}
        )
        fits = _fits(settings, streets.running_times(settings), trips, passengers)
        if np.quantile([fit.late_share for fit in fits], 0.9) <= TOLERANCE / 4:
            break
    return settings


def _lane_limit_kmh(
    settings: Settings, streets: Streetscape, trips: Sequence[Trip], passengers: float
) -> float | None:
    for lane_kmh in (None, *LANE_LIMITS_KMH):
        times = streets.running_times(settings, lane_kmh)
        if (
            np.median([_spare_s(settings, times, trip, CRAWL_KMH, passengers) for trip in trips])
            <= 0
        ):
            break
    return lane_kmh


def _widest_limits(scenario: Scenario, open_sections: Collection[Section]) -> Iterator[SpeedLimit]:
    for section in dict.fromkeys(each for p in scenario.patterns for each, _, _ in p.sections()):
        yield SpeedLimit(
            *section, OPEN_ROAD_LIMIT_KMH if section in open_sections else TOWN_LIMIT_KMH
        )


def _needed_limits(scenario: Scenario, widest: Sequence[SpeedLimit]) -> Iterator[SpeedLimit]:
    """Where the usual limit would hold the buses back, the lowest round one that does not."""
    speed = scenario.settings.speed
    fastest_kmh: dict[Section, float] = {}
    for row in sorted(scenario.running_speeds, key=lambda row: row.speed_kmh):
        fastest_kmh[row.section] = row.speed_kmh
    for limit in widest:
        kmh = 10.0 * math.ceil(fastest_kmh[limit.section] * speed.max_kmh / speed.unguided_kmh / 10)
        if kmh > speed.mixed_limit_kmh:
            yield replace(limit, limit_kmh=min(kmh, limit.limit_kmh))


def _misfits(fits: Sequence[Fit]) -> Iterator[str]:
    for sign, cause in ((1, "faster than the roads allow"), (-1, "slower than any traffic")):
        if odd := [fit for fit in fits if sign * fit.late_share > TOLERANCE]:
            worst_s = max(abs(fit.late_s) for fit in odd)
            yield (
                f"The timetable of {len(odd)} of {len(fits)} trips is {cause}, by up to "
                f"{worst_s / 60:.0f} min: {listing((fit.trip.id for fit in odd), 3)}."
            )
