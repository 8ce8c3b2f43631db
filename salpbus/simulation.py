"""One simulation, from its source to the files of a run folder."""

import math
import platform
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

from bridge.records import Command, LoopOptions, Outcome
from salpbus.caveats import assumptions, run_warnings
from salpbus.controllers import load_controller
from salpbus.folders import write_json
from salpbus.metrics import Measurement, car_window_s, measure, timetable_end_s
from salpbus.options import RunOptions
from salpbus.progress import Status
from salpbus.run_tables import write_commands, write_stop_visits
from salpbus.sources import Source
from scenarios.clock import format_clock
from sumo_net.discovery import describe, read_inventory
from sumo_net.install import check_libraries
from sumo_net.inventory import BusStop, Inventory, Point
from sumo_net.outputs import request_outputs

MAX_FAULTS_LISTED = 20
SAME_STOP_M = 400.0


@dataclass(frozen=True)
class Simulated:
    """A finished simulation. summary is the content of summary.json."""

    summary: dict[str, Any]
    inventory: Inventory
    outcome: Outcome
    measurement: Measurement


def simulate_into(
    source: Source,
    options: RunOptions,
    folder: Path,
    on_status: Callable[[Status], None] = lambda status: None,
) -> Simulated:
    """Fill an empty folder with sumo/, the two tables and summary.json, but no report."""
    started_s = time.perf_counter()
    source.check(options)
    controller = load_controller(options)
    check_libraries(gui=options.gui)
    from bridge.loop import simulate

    on_status(Status("writing SUMO's files"))
    sumo_folder = folder / "sumo"
    inventory = read_inventory(source.write_sumo_files(sumo_folder, options))
    is_ours = source.scenario is not None
    found = describe(inventory)
    on_status(Status("starting SUMO", notes=() if is_ours else tuple(found)))
    cars_due_s = car_window_s(inventory) if is_ours else None
    loop_options = LoopOptions(
        seed=options.seed,
        interval_s=options.interval_s,
        levers=options.levers,
        compliance=options.compliance,
        position_noise_m=options.position_noise_m,
        latency_s=options.latency_s,
        backend="traci" if options.gui else options.backend,
        gui=options.gui,
        until_last_bus=is_ours,
        cars_due_by_s=cars_due_s[1] if cars_due_s and inventory.has_cars else None,
        sumo_arguments=request_outputs(sumo_folder),
    )
    outcome = simulate(inventory, controller, loop_options, _progress(inventory, on_status))

    on_status(Status("measuring", 1.0))
    measurement = measure(sumo_folder, inventory, cars_due_s, cut_short=outcome.window_closed)
    write_stop_visits(folder / "stop_visits.csv", inventory, measurement.served, source.scenario)
    write_commands(folder / "commands.csv", outcome.commands)
    summary = {
        "settings": {"scenario": source.name, **options.as_settings()},
        "versions": versions() | {"python": platform.python_version()},
        "network": _network(inventory),
        "metrics": measurement.metrics,
        "timing": _timing(outcome, time.perf_counter() - started_s),
        "simulation": {
            "begin_s": inventory.begin_s,
            "end_s": outcome.end_s,
            "cars_due_s": cars_due_s if inventory.has_cars else None,
            "window_closed": outcome.window_closed,
            "controller_faults": len(outcome.faults),
            "first_faults": outcome.faults[:MAX_FAULTS_LISTED],
        },
        "commands": dict(Counter(_purpose(command) for command in outcome.commands)),
        "found": found,
        "assumptions": assumptions(source.scenario, inventory, options),
        "sources": source.scenario.settings.sources if source.scenario else {},
        "warnings": run_warnings(measurement.metrics, outcome, is_ours),
    }
    write_json(folder / "summary.json", summary)
    return Simulated(summary, inventory, outcome, measurement)


def versions() -> dict[str, str]:
    """What results depend on beside their inputs."""
    return {"salpbus": version("salpbus"), "sumo": version("eclipse-sumo")}


def _progress(
    inventory: Inventory, on_status: Callable[[Status], None]
) -> Callable[[float, int], None]:
    expected_s = min(timetable_end_s(inventory), inventory.end_s or float("inf"))
    length_s = max(expected_s - inventory.begin_s, 1.0)

    def on_progress(time_s: float, finished: int) -> None:
        text = f"{format_clock(time_s)[:-3]}, {finished} of {len(inventory.trips)} buses done"
        on_status(Status(text, min((time_s - inventory.begin_s) / length_s, 0.99)))

    return on_progress


def _network(inventory: Inventory) -> dict[str, float]:
    """What the buses use. The share is of the lines' length, each taken on its longest course."""
    courses = {trip.course for trip in inventory.trips}
    by_length = sorted(inventory.trips, key=lambda trip: len(trip.calls))
    longest = {trip.line: trip.course for trip in by_length}
    legs = [leg for course in longest.values() for leg in course.legs]
    reserved_m = sum(leg.length_m for leg in legs if leg.bus_lane_id)
    stop_ids = {stop_id for course in courses for stop_id in course.stop_ids}
    return {
        "lines": len(longest),
        "stops": _count_places(inventory.stops[stop_id] for stop_id in sorted(stop_ids)),
        "signals": len({signal_id for course in courses for signal_id in course.signal_ids}),
        "bus_lane_share": round(reserved_m / (sum(leg.length_m for leg in legs) or 1.0), 4),
    }


def _count_places(stops: Iterable[BusStop]) -> int:
    """Kerbs of one name near each other, such as the two sides of a road, are one stop."""
    places: dict[str, list[Point]] = defaultdict(list)
    for stop in stops:
        known = places[stop.name or stop.gtfs_id]
        if all(math.dist(stop.point, point) > SAME_STOP_M for point in known):
            known.append(stop.point)
    return sum(map(len, places.values()))


def _timing(outcome: Outcome, wall_s: float) -> dict[str, float | None]:
    decisions_s, evaluations = outcome.decisions_s, outcome.evaluations
    return {
        "wall_s": round(wall_s, 3),
        "decisions": len(decisions_s),
        "decision_s_median": round(median(decisions_s), 6) if decisions_s else None,
        "decision_s_max": round(max(decisions_s), 6) if decisions_s else None,
        "evaluations_per_decision": max(evaluations, default=0) or None,
    }


def _purpose(command: Command) -> str:
    return command.reason if command.kind == "phase" else command.kind
