"""What the public calls return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from salpbus.folders import read_json


@dataclass(frozen=True)
class RunResult:
    """A run folder. The dictionaries are the sections of its summary.json."""

    folder: Path
    metrics: dict[str, float | None]
    warnings: list[str]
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


def read_run(folder: Path) -> RunResult:
    summary = read_json(folder / "summary.json")
    sections = ("metrics", "warnings", "settings", "network", "timing")
    return RunResult(folder, **{name: summary[name] for name in sections})
