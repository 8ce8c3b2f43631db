"""Writes the built-in scenario folders."""

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from salpbus import calibrate, terminal
from scenarios.catalog import BUILTIN_FOLDER
from scenarios.folder import write_scenario
from scenarios.importing.feed_import import import_feed
from scenarios.settings import Settings
from studies import beijing

LINE_355 = Settings(
    name="beijing-355",
    description="Line 355, calibrated against a ride check of 94 trips: the most real case",
    sources={
        "stops and shape": "observed: the line of 2012 (ibz/bjbus, MIT, © 2012 Ioan Bizău)",
        "departures and ride check": "observed on one undated weekday "
        "(Xin-Jiaqi/BeijingBusNo355_usingMatLab); the timetable's running times are assumed",
    },
)


def main() -> None:
    """The one argument is the folder of Beijing data."""
    data = Path(sys.argv[1])
    problems = [beijing.paper_problem(data, name) for name in beijing.PROBLEMS]
    for scenario in [*problems, beijing.line_1(data)]:
        write_scenario(scenario, _cleared(scenario.name))
    _write_line_355(data / "line355")


def _write_line_355(data: Path) -> None:
    scenario, _ = import_feed(data / "gtfs", ["355"], None, "wgs84")
    with tempfile.TemporaryDirectory() as name:
        guess, fitted = Path(name, "guess"), Path(name, "fitted")
        write_scenario(replace(scenario, name=LINE_355.name, settings=LINE_355), guess)
        result = calibrate(guess, observed=data / "stop_visits.csv", out=fitted, progress=True)
        terminal.show_calibration(result)
        left_out = shutil.ignore_patterns("report.html", ".*")
        shutil.copytree(fitted, _cleared(LINE_355.name), ignore=left_out)


def _cleared(name: str) -> Path:
    shutil.rmtree(BUILTIN_FOLDER / name, ignore_errors=True)
    return BUILTIN_FOLDER / name


if __name__ == "__main__":
    main()
