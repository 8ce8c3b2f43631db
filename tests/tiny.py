"""Tiny scenarios in metres east and north, whose right answers can be worked out on paper."""

import datetime
from dataclasses import replace

import numpy as np

from scenarios.geometry import Projection, distances_along, point_at
from scenarios.model import (
    BusLane,
    CarVolume,
    Demand,
    Line,
    Pattern,
    Scenario,
    Signal,
    SignalProgram,
    Stop,
    Trip,
)
from scenarios.settings import Settings

PROJECTION = Projection(116.4, 39.9)
SIX = 6 * 3600
DAY_S = 86_400


def lon_lat(x, y):
    return tuple(PROJECTION.to_lon_lat((x, y)).tolist())


def network(
    lines,
    *,
    signals=(),
    departures_s=(SIX,),
    timetable_kmh=20.0,
    arrivals_per_h=0.0,
    alighting_share=0.5,
    cars_per_h=None,
    **settings,
):
    """Any lines: {line id: (shape as [(x, y), ...], {stop id: metres along})}.

    A stop that is visited twice takes a list of (stop id, metres along) in place of the dict.
    signals are points, named J0, J1, ...; trips are named "<line>-0", "<line>-1", ...;
    cars_per_h is (main, cross); settings are sections of scenario.toml, as dicts.
    """
    stops, built, trips, demand = {}, [], [], []
    for line_id, (points, calls) in lines.items():
        shape = np.array(points, dtype=float)
        stop_ids, along_m = zip(*(calls.items() if isinstance(calls, dict) else calls), strict=True)
        for stop_id, at_m in zip(stop_ids, along_m, strict=True):
            stops.setdefault(stop_id, Stop(stop_id, stop_id, *lon_lat(*point_at(shape, at_m))))
        corners_m = [m for m in distances_along(shape) if along_m[0] < m < along_m[-1]]
        cut = point_at(shape, [along_m[0], *corners_m, along_m[-1]])
        along_m = tuple(float(at_m - along_m[0]) for at_m in along_m)
        pattern = Pattern(line_id, line_id, stop_ids, tuple(lon_lat(*p) for p in cut), along_m)
        built.append(Line(line_id, line_id, line_id, 0, (pattern,)))
        for number, depart_s in enumerate(departures_s):
            times_s = tuple(depart_s + round(at_m * 3.6 / timetable_kmh) for at_m in along_m)
            trips.append(Trip(f"{line_id}-{number}", pattern, times_s, times_s))
        for stop_id in dict.fromkeys(stop_ids if arrivals_per_h else ()):
            rate = arrivals_per_h if stop_id in stop_ids[:-1] else 0.0
            demand.append(Demand(line_id, stop_id, 0, DAY_S, rate, alighting_share))
    return Scenario(
        name="tiny",
        date=datetime.date(2024, 5, 13),
        timezone="Asia/Shanghai",
        settings=Settings(**settings),
        stops=stops,
        lines=tuple(built),
        trips=tuple(sorted(trips, key=lambda trip: trip.departures_s[0])),
        signals=tuple(Signal(f"J{i}", *lon_lat(*point)) for i, point in enumerate(signals)),
        demand=tuple(demand),
        car_volumes=(CarVolume(None, 0, DAY_S, *cars_per_h),) if cars_per_h else (),
    )


def corridor(
    *,
    stops_m=(0, 800, 1600),
    signals_m=(),
    bus_lanes_m=(),
    greens_s=None,
    offset_s=0,
    **options,
):
    """Line "A" running east, with stops S0, S1, ... It has green in phase 2, the second green.

    bus_lanes_m are (from, to) pairs; the other options are those of network().
    """
    calls = {f"S{number}": at_m for number, at_m in enumerate(stops_m)}
    lines = {"A": ([(0, 0), (stops_m[-1], 0)], calls)}
    scenario = network(lines, signals=[(x, 0) for x in signals_m], **options)
    limits = scenario.settings.signals
    cycle_s = sum(greens_s) + 4 * limits.yellow_s if greens_s else limits.cycle_s
    programs = (SignalProgram(s.id, 0, cycle_s, offset_s, greens_s) for s in scenario.signals)
    bus_lanes = (BusLane("A", *stretch_m) for stretch_m in bus_lanes_m)
    return replace(scenario, programs=tuple(programs), bus_lanes=tuple(bus_lanes))


def crossing(*, bus_lanes=True, **options):
    """Line "A" running east and "B" north, 1,200 m each, which meet halfway at signal J0."""
    lines = {
        "A": ([(-600, 0), (600, 0)], {"A0": 0, "A1": 800, "A2": 1200}),
        "B": ([(0, -600), (0, 600)], {"B0": 0, "B1": 800, "B2": 1200}),
    }
    scenario = network(lines, **{"signals": [(0, 0)], **options})
    lanes = tuple(BusLane(line_id, 0, 1200) for line_id in lines if bus_lanes)
    return replace(scenario, bus_lanes=lanes)
