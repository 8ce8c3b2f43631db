"""Opens a finished folder again: the calls `load` and `report`."""

from pathlib import Path

from salpbus.api.results import (
    BatchResult,
    CalibrationResult,
    DemoResult,
    RunResult,
    read_batch,
    read_calibration,
    read_run,
)
from salpbus.storage.files import read_json
from scenarios.errors import InputError

_INDEX_FILES = ("batch.json", "calibration.json", "demo.json", "summary.json")


def load(folder: str | Path) -> RunResult | DemoResult | BatchResult | CalibrationResult:
    """What the run, demo, batch or calibration that wrote this folder returned. Writes nothing."""
    folder = Path(folder).expanduser()
    index = _index_file(folder)
    if index == "batch.json":
        return read_batch(folder)
    if index == "calibration.json":
        return read_calibration(folder)
    if index == "demo.json":
        return DemoResult(folder, *map(read_run, _demo_runs(folder)))
    return read_run(folder)


def report(folder: str | Path) -> Path:
    """Write the report.html of a run, demo, batch or calibration again, and return its path."""
    folder = Path(folder).expanduser()
    index = _index_file(folder)
    if index == "batch.json":
        from salpbus.batch.report import write_batch_report

        return write_batch_report(folder)
    if index == "calibration.json":
        from salpbus.calibration.report import write_calibration_report

        return write_calibration_report(folder)
    from salpbus.reports.run_report import write_demo_report, write_run_report

    if index == "demo.json":
        return write_demo_report(folder, *_demo_runs(folder))
    return write_run_report(folder)


def _index_file(folder: Path) -> str:
    """The file that says what kind of result the folder holds."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder.")
    for name in _INDEX_FILES:
        if (folder / name).exists():
            return name
    raise InputError(
        f"{folder} holds no finished result: it has no summary.json, demo.json, batch.json or "
        "calibration.json."
    )


def _demo_runs(folder: Path) -> list[Path]:
    return [folder / name for name in read_json(folder / "demo.json")["runs"]]
