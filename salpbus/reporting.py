"""Opens a finished folder again: the calls `load` and `report`."""

from pathlib import Path

from salpbus.files import read_json
from salpbus.results import (
    BatchResult,
    CalibrationResult,
    DemoResult,
    RunResult,
    read_calibration,
    read_run,
)
from scenarios.errors import InputError


def load(folder: str | Path) -> RunResult | DemoResult | BatchResult | CalibrationResult:
    """What the run, demo, batch or calibration that wrote this folder returned. Writes nothing."""
    folder = Path(folder).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder.")
    if (folder / "batch.json").exists():
        from salpbus.batch.report import read_batch

        return read_batch(folder)
    if (folder / "calibration.json").exists():
        return read_calibration(folder)
    if (folder / "demo.json").exists():
        names = read_json(folder / "demo.json")["runs"]
        return DemoResult(folder, *(read_run(folder / name) for name in names))
    if (folder / "summary.json").exists():
        return read_run(folder)
    raise InputError(
        f"{folder} holds no finished result: it has no summary.json, demo.json, batch.json or "
        "calibration.json."
    )


def report(folder: str | Path) -> Path:
    """Write the report.html of a run, demo, batch or calibration again, and return its path."""
    result = load(folder)
    from salpbus.run_report import write_demo_report, write_run_report

    if isinstance(result, BatchResult):
        from salpbus.batch.report import write_batch_report

        return write_batch_report(result.folder)
    if isinstance(result, CalibrationResult):
        from salpbus.calibration.report import write_calibration_report

        return write_calibration_report(result.folder)
    if isinstance(result, DemoResult):
        runs = result.uncontrolled, result.controlled
        return write_demo_report(result.folder, *(run.folder for run in runs))
    return write_run_report(result.folder)
