"""One simulation, from its source to the files of a run folder."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bridge.records import LoopOptions, Outcome, levers_named
from salpbus.metrics.totals import Measurement, car_window_s, measure, timetable_end_s
from salpbus.options import RunOptions
from salpbus.progress import OnStatus, Status
from salpbus.simulation.controllers import load_controller
from salpbus.simulation.sources import Source
from salpbus.simulation.summary import summarise
from salpbus.simulation.tables import write_commands, write_stop_visits
from salpbus.storage.files import write_json
from scenarios.clock import format_clock
from sumo_net.inputs.reader import describe, read_inventory
from sumo_net.install import check_libraries
from sumo_net.inventory import Inventory
from sumo_net.outputs import request_outputs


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
    on_status: OnStatus = lambda status: None,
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
    on_status(Status("starting SUMO", notes=() if is_ours else tuple(describe(inventory))))
    cars_due_s = car_window_s(inventory) if is_ours else None
    loop_options = LoopOptions(
        seed=options.seed,
        interval_s=options.interval_s,
        levers=levers_named(options.levers),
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
    wall_s = time.perf_counter() - started_s
    summary = summarise(
        source, options, inventory, outcome, measurement.metrics, cars_due_s, wall_s
    )
    write_json(folder / "summary.json", summary)
    return Simulated(summary, inventory, outcome, measurement)


def _progress(inventory: Inventory, on_status: OnStatus) -> Callable[[float, int], None]:
    expected_s = min(timetable_end_s(inventory), inventory.end_s or float("inf"))
    length_s = max(expected_s - inventory.begin_s, 1.0)

    def on_progress(time_s: float, finished: int) -> None:
        text = f"{format_clock(time_s)[:-3]}, {finished} of {len(inventory.trips)} buses done"
        on_status(Status(text, min((time_s - inventory.begin_s) / length_s, 0.99)))

    return on_progress
