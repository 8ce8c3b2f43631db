"""A batch folder's stored runs: one file each, written the moment that the run ends."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from salpbus.batch.plan import Batch, Run
from salpbus.cluster.archives import unpack
from salpbus.cluster.messages import Answer
from salpbus.reports.sketch import read_sketch
from salpbus.simulation.job import Failed
from salpbus.storage.files import read_json, write_json
from scenarios.errors import InputError

_SECTIONS = {"metrics": dict, "warnings": list, "stop_deviations": list}


@dataclass(frozen=True)
class Store:
    folder: Path
    batch: Batch

    def record(self, run: Run) -> dict[str, Any] | None:
        """A finished run's record. A damaged one counts as missing, and so is run again."""
        record = _read(self._path("runs", run))
        is_whole = all(isinstance(record.get(name), kind) for name, kind in _SECTIONS.items())
        return record if is_whole and record["format"] == self.batch.format else None

    def failure(self, run: Run) -> Failed | None:
        """Why the latest attempt at a run failed, if it did."""
        content = _read(self._path("failures", run))
        return Failed(content["error"], log=content.get("log", "")) if "error" in content else None

    def sketch(self, run: Run) -> dict[str, Any] | None:
        """What the report draws of a run. Only those of the first seed have one."""
        return read_sketch(self._path("sketches", run))

    def has(self, run: Run, *, kept: bool) -> bool:
        """Whether the run is stored with its sketch, and with kept, its whole run folder too."""
        return (
            self.record(run) is not None
            and (not kept or self.kept_folder(run).is_dir())
            and (run.seed != self.batch.first_seed or self.sketch(run) is not None)
        )

    def count_others(self) -> int:
        """How many stored runs are no part of this batch."""
        ours = {self._path("runs", run) for run in self.batch.runs()}
        return sum(path not in ours for path in self.folder.glob("runs/*.json"))

    def save(self, run: Run, answer: Answer) -> None:
        path = self._path("failures" if isinstance(answer, Failed) else "runs", run)
        path.parent.mkdir(exist_ok=True)
        if isinstance(answer, Failed):
            write_json(path, run._asdict() | {"error": answer.error, "log": answer.log})
            return
        if answer.run_folder:
            self._keep(answer.run_folder, self.kept_folder(run))
        if answer.sketch:
            (self.folder / "sketches").mkdir(exist_ok=True)
            write_json(self._path("sketches", run), answer.sketch, indent=None)
        write_json(path, answer.record)
        self._path("failures", run).unlink(missing_ok=True)

    def remove_drafts(self) -> None:
        """Remove what a killed batch left half written."""
        for pattern in (".*.part", "runs/.*.part", "failures/.*.part", "sketches/.*.part"):
            for path in self.folder.glob(pattern):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()

    def _path(self, kind: str, run: Run) -> Path:
        return self.folder / kind / f"{self.batch.stored_name(run)}.json"

    def kept_folder(self, run: Run) -> Path:
        return self.folder / "runs" / self.batch.stored_name(run)

    def _keep(self, archive: bytes, folder: Path) -> None:
        if not folder.exists():
            draft = folder.with_name(f".{folder.name}.part")
            unpack(archive, draft)
            draft.rename(folder)


def _read(path: Path) -> dict[str, Any]:
    try:
        return read_json(path)
    except InputError:
        return {}
