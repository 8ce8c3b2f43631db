"""A scenario folder: a GTFS feed, scenario.toml and our own tables."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError, closest, listing
from scenarios.extras.columns import TABLES, columns
from scenarios.extras.reader import read_extra_tables
from scenarios.extras.writer import write_extra_tables
from scenarios.gtfs.feed import Feed, open_feed
from scenarios.gtfs.reader import describe_twins, read_gtfs, twins
from scenarios.gtfs.references import loose_references
from scenarios.gtfs.writer import write_gtfs
from scenarios.model import Scenario
from scenarios.settings import FORMAT, Settings
from scenarios.settings_file import read_settings, write_settings
from scenarios.tables import TableFile

SETTINGS_FILE = "scenario.toml"


def read_scenario(folder: Path) -> Scenario:
    """Read and check all of it, so that no fault waits for the middle of a run."""
    settings_files = [path for path in folder.iterdir() if path.name.lower() == SETTINGS_FILE]
    if not settings_files:
        raise InputError(
            f"{folder} has no {SETTINGS_FILE}. If it is a GTFS feed, make a scenario from it with "
            "salpbus import-gtfs."
        )
    with open_feed(folder) as feed:
        settings_file = TableFile.at(settings_files[0], feed.timezone)
        settings = read_settings(settings_file)
        _refuse_misnamed_tables(folder, feed)
        scenario = read_extra_tables(read_gtfs(feed, settings)[0], feed.files)
        notices = *settings_file.notices, *scenario.notices, *feed.notices(TABLES)
        notices += *loose_references(feed), *_bare_tables(feed)
    _refuse_unknown_ids(scenario, settings_files[0])
    name = settings.name or folder.name
    notices += tuple(_oddities(scenario))
    return replace(
        scenario, name=name, network_file=_network_file(folder, settings), notices=notices
    )


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Fill an empty folder. It stands alone: a network is copied in."""
    folder.mkdir(parents=True, exist_ok=True)
    write_gtfs(scenario, folder)
    write_extra_tables(scenario, folder)
    network = None
    if scenario.network_file is not None:
        network = Path(scenario.settings.network or scenario.network_file).name
        shutil.copyfile(scenario.network_file, folder / network)
    stated = {"format": FORMAT, "name": scenario.name, "date": scenario.date, "network": network}
    write_settings(scenario.settings.model_copy(update=stated), folder / SETTINGS_FILE)


def _refuse_unknown_ids(scenario: Scenario, file: Path) -> None:
    settings, lines = scenario.settings, {line.id: line for line in scenario.lines}
    holding_stops = settings.timetable.holding_stops
    for name, line_ids in (
        ("line_dispatch", settings.line_dispatch.keys()),
        ("line_variation", settings.line_variation.keys()),
        ("holding_stops", holding_stops.keys()),
    ):
        if unknown := sorted(line_ids - lines.keys()):
            raise InputError(
                f"{file}: {name} names {listing(unknown)}, but the lines are {listing(lines)}."
            )
    for line_id, stop_ids in holding_stops.items():
        served = (pattern.stop_ids for pattern in lines[line_id].patterns)
        if unknown := sorted(set(stop_ids).difference(*served)):
            raise InputError(
                f"{file}: holding_stops names {listing(unknown)}, where line {line_id} has no stop."
            )


def _bare_tables(feed: Feed) -> Iterator[str]:
    for table in TABLES:
        if table in feed.files and not any(feed.rows(table, columns(table)[0])):
            yield f"{feed.files[table].name} has no rows, so the scenario has none of these."


def _oddities(scenario: Scenario) -> Iterator[str]:
    """What is allowed, but seldom meant."""
    if copies := twins(scenario.trips):
        yield f"{describe_twins(copies)} Each runs as a bus of its own."
    calls = [(trip, *call) for trip in scenario.trips for call in enumerate(trip.pattern.stop_ids)]
    closed = {(t.pattern.line_id, stop_id) for t, call, stop_id in calls if call in t.no_pickup}
    closed -= {
        (t.pattern.line_id, stop_id) for t, call, stop_id in calls if closed and t.picks_up(call)
    }
    unmet = {
        r.stop_id for r in scenario.demand if r.arrivals_per_h and (r.line_id, r.stop_id) in closed
    }
    if unmet:
        yield (
            f"demand.csv has arrivals at {listing(sorted(unmet), 12)}, where by stop_times.txt no "
            "bus picks up. Nobody comes there."
        )


def _network_file(folder: Path, settings: Settings) -> Path | None:
    if not settings.network:
        return None
    if not (folder / settings.network).is_file():
        raise InputError(f"{folder / SETTINGS_FILE}: the network {settings.network} is not there")
    return folder / settings.network


def _refuse_misnamed_tables(folder: Path, feed: Feed) -> None:
    """A table that went unread would leave the run without it, and nobody the wiser."""
    absent = [table for table in TABLES if table not in feed.files]
    for path in folder.iterdir():
        stem = path.name.lower().partition(".")[0]
        is_unread = path.is_file() and stem not in feed.files.keys() & TABLES
        if is_unread and (meant := closest(stem, absent, 0.85)):
            raise InputError(f"{path} would not be read. Save it as CSV, named {meant}.csv.")
