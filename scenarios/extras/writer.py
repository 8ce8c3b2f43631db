"""The columns of our own tables, and how a scenario is written into them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from scenarios.clock import format_clock
from scenarios.model import Scenario
from scenarios.tables import write_table

GREENS = ("ew_left_s", "ew_through_s", "ns_left_s", "ns_through_s")
# Every table also has `source`. A name that ends in "?" may be left out.
_COLUMNS = {
    "signals": "signal_id lon lat",
    "signal_programs": f"signal_id start? cycle_s offset_s? {'? '.join(GREENS)}?",
    "bus_lanes": "route_id direction_id? from_m to_m hours? min_kmh? max_kmh?",
    "demand": "route_id direction_id? stop_id start end arrivals_per_h alighting_share",
    "car_volumes": "signal_id? start end main_per_h cross_per_h",
    "running_speeds": "route_id direction_id? from_stop_id to_stop_id start end speed_kmh spread?",
}
TABLES = tuple(_COLUMNS)


def columns(table: str) -> tuple[list[str], list[str]]:
    """The required columns and the optional ones."""
    names = [*_COLUMNS[table].split(), "source?"]
    return [n for n in names if not n.endswith("?")], [n[:-1] for n in names if n.endswith("?")]


def write_extra_tables(scenario: Scenario, folder: Path) -> None:
    for table, rows in _rows(scenario).items():
        if rows:
            names = [*_COLUMNS[table].replace("?", "").split(), "source"]
            write_table(folder / f"{table}.csv", names, rows)


def _rows(scenario: Scenario) -> dict[str, Sequence[Sequence[object]]]:
    line = {line.id: (line.route_id, line.direction_id) for line in scenario.lines}
    return {
        "signals": [(r.id, round(r.lon, 7), round(r.lat, 7), r.source) for r in scenario.signals],
        "signal_programs": [
            (r.signal_id, *_clocks(r.start_s), r.cycle_s, r.offset_s, *greens, r.source)
            for r in scenario.programs
            for greens in [r.greens_s or [None] * len(GREENS)]
        ],
        "bus_lanes": [
            (*line[r.line_id], r.from_m, r.to_m, _hours(r.hours_s), r.min_kmh, r.max_kmh, r.source)
            for r in scenario.bus_lanes
        ],
        "demand": [
            (*line[r.line_id], r.stop_id, *period, r.arrivals_per_h, r.alighting_share, r.source)
            for r in scenario.demand
            for period in [_clocks(r.start_s, r.end_s)]
        ],
        "car_volumes": [
            (r.signal_id, *_clocks(r.start_s, r.end_s), r.main_per_h, r.cross_per_h, r.source)
            for r in scenario.car_volumes
        ],
        "running_speeds": [
            (
                *line[r.line_id],
                r.from_stop_id,
                r.to_stop_id,
                *period,
                r.speed_kmh,
                r.spread,
                r.source,
            )
            for r in scenario.running_speeds
            for period in [_clocks(r.start_s, r.end_s)]
        ],
    }


def _clocks(*times_s: float) -> list[str]:
    return [format_clock(time_s, brief=True) for time_s in times_s]


def _hours(periods_s: Iterable[tuple[float, float]]) -> str:
    return " ".join("-".join(_clocks(*period_s)) for period_s in periods_s)
