"""A scenario folder: a GTFS feed, scenario.toml and our own tables."""

import shutil
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError, closest, listing
from scenarios.extras.reader import read_extra_tables
from scenarios.extras.writer import TABLES, write_extra_tables
from scenarios.gtfs.feed import Feed, open_feed
from scenarios.gtfs.reader import read_gtfs
from scenarios.gtfs.writer import write_gtfs
from scenarios.model import Scenario
from scenarios.settings import Settings
from scenarios.settings_file import read_settings, write_settings

SETTINGS_FILE = "scenario.toml"


def read_scenario(folder: Path) -> Scenario:
    """Read and check all of it, so that no fault waits for the middle of a run."""
    settings_files = [path for path in folder.iterdir() if path.name.lower() == SETTINGS_FILE]
    if not settings_files:
        raise InputError(
            f"{folder} has no {SETTINGS_FILE}. If it is a GTFS feed, make a scenario from it with "
            "salpbus import-gtfs."
        )
    settings = read_settings(settings_files[0])
    with open_feed(folder) as feed:
        _refuse_misnamed_tables(folder, feed)
        scenario = read_extra_tables(read_gtfs(feed, settings)[0], feed.files)
    line_ids = [line.id for line in scenario.lines]
    if unknown := sorted(settings.line_dispatch.keys() - line_ids):
        raise InputError(
            f"{settings_files[0]}: line_dispatch names {listing(unknown)}, but the lines are "
            f"{listing(line_ids)}."
        )
    name = settings.name or folder.name
    return replace(scenario, name=name, network_file=_network_file(folder, settings))


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Fill an empty folder. It stands alone: a network is copied in."""
    folder.mkdir(parents=True, exist_ok=True)
    write_gtfs(scenario, folder)
    write_extra_tables(scenario, folder)
    network = None
    if scenario.network_file is not None:
        network = Path(scenario.settings.network or scenario.network_file).name
        shutil.copyfile(scenario.network_file, folder / network)
    stated = {"name": scenario.name, "date": scenario.date, "network": network}
    write_settings(scenario.settings.model_copy(update=stated), folder / SETTINGS_FILE)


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
