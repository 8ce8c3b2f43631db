"""What the public calls return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from salpbus.folders import read_json
from scenarios.errors import InputError

_SECTIONS = ("metrics", "warnings", "assumptions", "settings", "network", "timing")


@dataclass(frozen=True)
class RunResult:
    """A run folder. The dictionaries are the sections of its summary.json."""

    folder: Path
    metrics: dict[str, float | None]
    warnings: list[str]
    assumptions: list[str]
    settings: dict[str, Any] = field(repr=False)
    network: dict[str, float] = field(repr=False)
    timing: dict[str, float | None] = field(repr=False)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


@dataclass(frozen=True)
class DemoResult:
    """The demo's two runs, which share their passengers and cars."""

    folder: Path
    uncontrolled: RunResult
    controlled: RunResult

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


@dataclass(frozen=True)
class BatchResult:
    """A batch folder. rows are those of results.csv, and findings open its report."""

    folder: Path
    findings: list[str]
    warnings: list[str]
    failures: list[str]
    rows: list[dict[str, Any]] = field(repr=False)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


@dataclass(frozen=True)
class ImportResult:
    """A new scenario folder, and what had to be estimated or did not match."""

    folder: Path
    lines: int
    stops: int
    trips: int
    warnings: list[str]


@dataclass(frozen=True)
class CalibrationResult:
    """A fitted scenario folder. figures is all of its calibration.json."""

    folder: Path
    criteria: list[dict[str, Any]]
    fitted: dict[str, str]
    figures: dict[str, Any] = field(repr=False)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


def read_run(folder: Path) -> RunResult:
    summary = read_summary(folder)
    return RunResult(folder, **{name: summary[name] for name in _SECTIONS})


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    summary = read_json(path)
    if missing := [name for name in _SECTIONS if name not in summary]:
        raise InputError(f"{path} is damaged: it has no {missing[0]}.")
    return summary
