"""Writes a scenario into our own tables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from pathlib import Path

from scenarios.clock import format_clock
from scenarios.extras.columns import GREENS, PHASE_COLUMNS, column_names
from scenarios.model import Scenario, SignalProgram
from scenarios.phases import WALK
from scenarios.tables import write_table

_YES_NO = {True: "yes", False: "no"}


def write_extra_tables(scenario: Scenario, folder: Path) -> None:
    # Of the two ways to state a plan, the table has those that it uses.
    has_phases = {bool(program.phases) for program in scenario.programs}
    unused = {
        *(() if True in has_phases else PHASE_COLUMNS),
        *(() if False in has_phases else GREENS),
    }
    for table, rows in _rows(scenario).items():
        if rows:
            is_used = [name not in unused for name in column_names(table)]
            names, *cells = (list(compress(row, is_used)) for row in (column_names(table), *rows))
            write_table(folder / f"{table}.csv", list(map(str, names)), cells)


def _rows(scenario: Scenario) -> dict[str, Sequence[Sequence[object]]]:
    line = {line.id: (line.route_id, line.direction_id) for line in scenario.lines}
    names = {signal.id: signal.name for signal in scenario.signals}
    return {
        "signals": [
            (r.id, r.name, round(r.lon, 7), round(r.lat, 7), _YES_NO[r.gives_priority], r.source)
            for r in scenario.signals
        ],
        "signal_programs": [
            (r.signal_id, names[r.signal_id], *_clocks(r.start_s), *timing, r.source)
            for r in scenario.programs
            for timing in _timings(r)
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
        "speed_limits": [
            (*line[r.line_id], r.from_stop_id, r.to_stop_id, r.limit_kmh, r.source)
            for r in scenario.speed_limits
        ],
    }


def _timings(program: SignalProgram) -> Iterator[Sequence[object]]:
    """A plan's rows, from cycle_s on. The cycle is left out where the phases add up to it."""
    no_greens = [None] * len(GREENS)
    if not program.phases:
        no_phase = [None] * len(PHASE_COLUMNS)
        yield program.cycle_s, program.offset_s, *no_phase, *(program.greens_s or no_greens)
    for number, phase in enumerate(program.phases, 1):
        plan = None if phase.green_s else program.cycle_s, program.offset_s
        times_s = phase.green_s or None, phase.yellow_s, phase.all_red_s, phase.min_green_s or None
        movements = " ".join(phase.movements) or WALK
        yield *(plan if number == 1 else (None, None)), number, movements, *times_s, *no_greens


def _clocks(*times_s: float) -> list[str]:
    return [format_clock(time_s, brief=True) for time_s in times_s]


def _hours(periods_s: Iterable[tuple[float, float]]) -> str:
    return " ".join("-".join(_clocks(*period_s)) for period_s in periods_s)
