"""What a reader should know before trusting a run: what was assumed, and what went wrong."""

from bridge.records import Outcome
from salpbus.metrics.totals import Metrics
from salpbus.options import BASELINE, RunOptions
from scenarios.clock import format_clock
from scenarios.model import Scenario
from sumo_net.inventory import Inventory


def assumptions(scenario: Scenario | None, inventory: Inventory, options: RunOptions) -> list[str]:
    """The inputs that were assumed rather than observed, as phrases."""
    if scenario is None:
        has_rates = any(stop.arrivals_per_h for stop in inventory.stops.values())
        if has_rates or inventory.has_persons or options.controller == BASELINE:
            return []
        return ["the passenger arrival rates that the controller plans with"]
    return assumed_tables(scenario)


def assumed_tables(scenario: Scenario) -> list[str]:
    tables = {
        "signal positions": [row.source for row in scenario.signals],
        "signal timings": [row.source for row in scenario.programs],
        "bus lanes": [row.source for row in scenario.bus_lanes],
        "passenger demand": [row.source for row in scenario.demand],
        "car volumes": [row.source for row in scenario.car_volumes],
        "running speeds": [row.source for row in scenario.running_speeds],
    }
    timed = {program.signal_id for program in scenario.programs}
    tables["signal timings"] += ["assumed" for row in scenario.signals if row.id not in timed]
    return [
        topic if set(sources) == {"assumed"} else f"{topic} (in part)"
        for topic, sources in tables.items()
        if "assumed" in sources
    ]


def run_warnings(metrics: Metrics, outcome: Outcome, runs_to_last_bus: bool) -> list[str]:
    warnings = []
    if outcome.window_closed:
        warnings.append(
            f"The window was closed at {format_clock(outcome.end_s)}. "
            "The figures cover the run up to then."
        )
    elif runs_to_last_bus and metrics["buses_finished"] != metrics["buses"]:
        warnings.append(f"Only {metrics['buses_finished']} of {metrics['buses']} buses finished.")
    if outcome.faults:
        warnings.append(
            f"Controller faults: {len(outcome.faults)}. Nothing was moved in those intervals. "
            f"The first: {outcome.faults[0]}"
        )
    if metrics["teleports"]:
        warnings.append(
            f"Teleports: {metrics['teleports']}. SUMO lifted stuck vehicles out of jams, "
            "so delays are understated."
        )
    if metrics["collisions"]:
        warnings.append(f"Collisions: {metrics['collisions']}. See sumo/sumo.log.")
    return warnings
