"""What a run starts from, a scenario or a user's .sumocfg, and its way into SUMO's files."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from salpbus.options import RunOptions
from scenarios.catalog import locate
from scenarios.clock import format_clock
from scenarios.errors import InputError

if TYPE_CHECKING:
    from scenarios.model import Scenario


@dataclass(frozen=True)
class Source:
    """path is a scenario folder, or a SUMO configuration, which has no scenario."""

    name: str
    path: Path
    scenario: "Scenario | None" = None

    def check(self, options: RunOptions) -> None:
        """Refuse options that make no sense for this source or this machine."""
        if options.gui and sys.platform == "linux" and not os.environ.get("DISPLAY"):
            raise InputError(
                "--gui needs a display, and DISPLAY is not set. Leave out --gui and open the "
                "report, connect with ssh -X, or run under xvfb-run."
            )
        if self.scenario is None:
            if options.demand != 1 or options.traffic != "cars":
                raise InputError(
                    f"{self.path} brings its own passengers and traffic, so --demand and "
                    "--traffic do not apply to it."
                )
        elif not self.scenario.trips_between(options.begin_s, options.end_s):
            first_s, last_s = (self.scenario.trips[index].departures_s[0] for index in (0, -1))
            raise InputError(
                f"No bus of {self.name} departs between --begin and --end. Its departures run "
                f"from {format_clock(first_s, brief=True)} to {format_clock(last_s, brief=True)}."
            )

    def write_sumo_files(self, folder: Path, options: RunOptions) -> Path:
        """Build or stage SUMO's inputs in folder, and return their configuration."""
        folder.mkdir(exist_ok=True)
        if self.scenario is None:
            from sumo_net.bundle.config import stage_config

            return stage_config(
                self.path, folder, seed=options.seed, begin_s=options.begin_s, end_s=options.end_s
            )
        from sumo_net.build import build_scenario

        return build_scenario(
            self.scenario,
            folder,
            seed=options.seed,
            begin_s=options.begin_s,
            end_s=options.end_s,
            demand=options.demand,
            traffic=options.traffic,
        )


def open_source(name_or_path: str | Path) -> Source:
    """Read a built-in scenario or a scenario folder, or take note of a .sumocfg."""
    path = locate(name_or_path).resolve()
    if path.is_file():
        if path.suffix.lower() == ".zip":
            raise InputError(
                f"{name_or_path} is not a scenario. If it is a GTFS feed, make one from it with "
                "salpbus import-gtfs."
            )
        if not path.name.lower().endswith((".sumocfg", ".sumo.cfg")):
            raise InputError(f"{name_or_path} is neither a scenario folder nor a .sumocfg file.")
        is_generic = path.stem.lower() in ("run", "osm", "sumo", "config")
        return Source(path.parent.name if is_generic else path.stem, path)
    configs = sorted(path.glob("*.sumocfg"))
    if configs and not (path / "scenario.toml").exists():
        example = Path(name_or_path, configs[0].name)
        raise InputError(f"{name_or_path} holds SUMO's files. Name the configuration: {example}")
    from scenarios.folder import read_scenario

    return Source(path.name, path, read_scenario(path))
