"""From anybody's GTFS feed to a scenario, with what GTFS lacks assumed."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.errors import listing
from scenarios.gtfs.feed import open_feed
from scenarios.gtfs.reader import describe_twins, read_gtfs, twins
from scenarios.importing import assumptions
from scenarios.model import Scenario
from scenarios.settings import Settings, Vehicle

# Most cities run 12 m buses, and most streets are quieter than a Beijing corridor.
STANDARD_BUS = Vehicle(capacity=90, length_m=12)
CAR_SHARE = 0.6


def import_feed(
    path: Path,
    routes: Sequence[str],
    day: datetime.date | None,
    datum: str,
    *,
    assume_roads: bool = True,
) -> tuple[Scenario, list[str]]:
    """The scenario and warnings. Without assume_roads it has no signals or bus lanes."""
    sources = {"lines, stops and timetable": f"from the GTFS feed {path.resolve().name}"}
    settings = Settings(date=day, sources=sources, vehicle=STANDARD_BUS)
    with open_feed(path) as feed:
        scenario, warnings = read_gtfs(feed, settings, routes, datum)
    warnings += scenario.notices
    if copies := twins(scenario.trips):
        warnings.append(f"{describe_twins(copies)} The copies are left out.")
        scenario = scenario.with_trips(t for t in scenario.trips if t.id not in copies)
    names = list(dict.fromkeys(line.name for line in scenario.lines))
    if day is None:
        warnings.insert(0, f"No date was given, so this is {scenario.date:%A %Y-%m-%d}.")
    description = f"Route {listing(names)} on {scenario.date}"
    scenario = replace(
        scenario,
        name="+".join(names),
        settings=scenario.settings.model_copy(update={"description": description}),
        demand=assumptions.assume_demand(scenario),
        car_volumes=assumptions.assume_cars(CAR_SHARE),
    )
    if assume_roads:
        signals = assumptions.assume_signals(scenario)
        programs = assumptions.assume_programs(signals, settings.signals.cycle_s)
        lanes = assumptions.assume_bus_lanes(scenario)
        scenario = replace(scenario, signals=signals, programs=programs, bus_lanes=lanes)
    return scenario, warnings
