"""Tells the kind of observations from their columns, and reads them."""

from collections.abc import Iterator
from pathlib import Path

from salpbus.calibration import pings, visits
from salpbus.calibration.traces import Observations, of_timetable
from scenarios.cells import Row
from scenarios.errors import InputError
from scenarios.model import Scenario
from scenarios.tables import TableFile, header_names, read_table

TIMETABLE = "the timetable"
MAX_RECORDS = 5_000_000


def read_observations(path: Path | None, scenario: Scenario) -> Observations:
    """Without a file, the feed's own times stand for observed ones."""
    if path is None:
        lines = {line.id: line for line in scenario.lines}
        traces = [of_timetable(lines[t.pattern.line_id], scenario.date, t) for t in scenario.trips]
        return Observations(TIMETABLE, len(traces), traces)
    file = TableFile.at(path)
    names = header_names(file)
    for layout in (visits.TIDES, visits.RIDE):
        values = {layout.arrival, layout.departure, *layout.boardings}
        if {layout.trip, layout.sequence} <= names and names & values:
            return visits.read_visits(_rows(file, [layout.trip, layout.sequence]), layout, scenario)
    chosen = {
        role: [name for name in each if name in names] for role, each in pings.COLUMNS.items()
    }
    if all(chosen.values()):
        columns = {role: each[0] for role, each in chosen.items()}
        return pings.read_pings(_rows(file, list(columns.values())), columns, scenario)
    raise InputError(
        f"{path}: its columns are those of no known kind of observation. It needs "
        "trip_id_performed, trip_stop_sequence, stop_id and actual_departure_time (TIDES); "
        "trip_id, stop_sequence, stop_id and boardings (GTFS-ride); "
        "or vehicle_id, timestamp, latitude and longitude (GPS)."
    )


def _rows(file: TableFile, required: list[str]) -> Iterator[Row]:
    for count, row in enumerate(read_table(file, required)):
        if count == MAX_RECORDS:
            raise row.fault(f"there are more than the limit of {MAX_RECORDS:,} records")
        yield row
