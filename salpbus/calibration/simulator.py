"""Runs a scenario with no control, and reads its stop visits as if they had been observed."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from shutil import rmtree

from salpbus.calibration.records.reader import read_observations
from salpbus.calibration.sample import Frame, Sample
from salpbus.options import RunOptions
from salpbus.progress import OnStatus
from salpbus.simulation.child_process import run_in_background
from salpbus.simulation.runner import simulate_into
from salpbus.simulation.sources import Source
from scenarios.model import Scenario
from sumo_net.inventory import Inventory

Run = dict[Frame, Sample]


class Simulator:
    """`inventory` is that of the latest run."""

    inventory: Inventory

    def __init__(self, frames: Sequence[Frame], options: RunOptions, scratch: Path) -> None:
        self._frames = frames
        self._options = options
        self._folders = (scratch / f"run{number}" for number in itertools.count())

    def run(self, scenario: Scenario, seed: int, on_status: OnStatus) -> Run:
        folder = self._new_folder()
        source, options = Source(scenario.name, folder, scenario), replace(self._options, seed=seed)
        self.inventory = simulate_into(source, options, folder, on_status).inventory
        return self._read(scenario, folder)

    @contextmanager
    def meanwhile(
        self, scenario: Scenario, options: RunOptions, on_status: OnStatus
    ) -> Iterator[Run]:
        """A run on another core, which fills the dictionary by the end of the block."""
        folder, run = self._new_folder(), Run()
        with run_in_background(Source(scenario.name, folder, scenario), options, folder, on_status):
            yield run
        run.update(self._read(scenario, folder))

    def _new_folder(self) -> Path:
        folder = next(self._folders)
        folder.mkdir(parents=True)
        return folder

    def _read(self, scenario: Scenario, folder: Path) -> Run:
        own_ids = {"trip_id_scheduled": "trip_id_performed"}
        traces = read_observations(folder / "stop_visits.csv", scenario, own_ids).traces
        rmtree(folder)
        return {f: f.sample([t for t in traces if t.line.id == f.line.id]) for f in self._frames}
