"""The call behind `salpbus report`."""

from pathlib import Path

from salpbus.folders import read_json
from scenarios.errors import InputError


def report(folder: str | Path) -> Path:
    """Write the report.html of a run, demo, batch or calibration again, and return its path."""
    folder = Path(folder).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder.")
    if (folder / "batch.json").exists():
        from salpbus.batch.report import write_batch_report

        return write_batch_report(folder)
    if (folder / "calibration.json").exists():
        from salpbus.calibration.report import write_calibration_report

        return write_calibration_report(folder)
    if (folder / "demo.json").exists():
        from salpbus.demonstration import CONTROLLERS
        from salpbus.run_report import write_demo_report

        read_json(folder / "demo.json")
        return write_demo_report(folder, *(folder / name for name in CONTROLLERS))
    if (folder / "summary.json").exists():
        from salpbus.run_report import write_run_report

        return write_run_report(folder)
    raise InputError(
        f"{folder} holds no finished result: it has no summary.json, demo.json, batch.json or "
        "calibration.json."
    )
