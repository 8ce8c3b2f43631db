"""What the public calls return. A table is a list of rows, which pandas.DataFrame takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from salpbus.api import notebook
from salpbus.api.notebook import (
    Table,
    paragraphs,
    table_html,
)
from salpbus.reports.text import assumed, metric_table
from salpbus.storage.files import SUMMARY_SECTIONS, read_json, read_summary

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from salpbus.batch.analysis import Analysis


PlaceTable = Literal["by_line", "by_stop", "by_signal"]
BatchTable = Literal["results", "means", "comparisons", "stop_deviations", "worth", "junctions"]


@dataclass(frozen=True)
class _Reported:
    folder: Path

    @property
    def report(self) -> Path:
        """The HTML file, which opens offline."""
        return self.folder / "report.html"


@dataclass(frozen=True)
class RunResult(_Reported):
    """A run folder. The dictionaries are the sections of its summary.json."""

    metrics: dict[str, float | None]
    warnings: list[str]
    assumptions: list[str]
    settings: dict[str, Any] = field(repr=False)
    network: dict[str, float] = field(repr=False)
    timing: dict[str, float | None] = field(repr=False)

    def table(self, name: Literal["stop_visits", "commands"] | PlaceTable) -> Table:
        """The rows of one of the folder's CSV files."""
        return notebook.read_rows(self.folder, name)

    def figures(self) -> "dict[str, Figure]":
        """The report's figures by title, as plotly's."""
        from salpbus.reports.run_report import titled_figures

        return notebook.drawn(titled_figures([self.folder]))

    def _repr_html_(self) -> str:
        return runs_html([self])


@dataclass(frozen=True)
class BatchResult(_Reported):
    """A batch folder. rows are those of results.csv, and findings open its report."""

    findings: list[str]
    warnings: list[str]
    failures: list[str]
    rows: Table = field(repr=False)
    assumptions: list[str] = field(default_factory=list)

    def table(self, name: BatchTable | PlaceTable) -> Table:
        """The rows of one of the folder's CSV files."""
        return notebook.read_rows(self.folder, name)

    def figures(self) -> "dict[str, Figure]":
        """The report's figures by title, as plotly's."""
        from salpbus.batch.report import titled_figures

        return notebook.drawn(titled_figures(self.folder))

    def _repr_html_(self) -> str:
        return notebook.paragraphs([*self.findings, *self.warnings, *self.failures])


@dataclass(frozen=True)
class DemoResult(_Reported):
    """The two runs of the demo's first seed, and the comparison over all its seeds.

    A demo that an earlier release wrote has the two runs alone.
    """

    uncontrolled: RunResult
    controlled: RunResult
    comparison: BatchResult | None = None

    def figures(self) -> "dict[str, Figure]":
        """The figures of the two runs by title, as plotly's."""
        from salpbus.reports.run_report import titled_figures

        return notebook.drawn(titled_figures([self.uncontrolled.folder, self.controlled.folder]))

    def _repr_html_(self) -> str:
        told = [*self.comparison.findings, "The first seed:"] if self.comparison else []
        return paragraphs(told) + runs_html([self.uncontrolled, self.controlled])


@dataclass(frozen=True)
class ImportResult:
    """A new scenario folder: what did not match, what was assumed, and what the map showed."""

    folder: Path
    lines: int
    stops: int
    trips: int
    warnings: list[str]
    assumptions: list[str] = field(default_factory=list)
    found: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CalibrationResult(_Reported):
    """A fitted scenario folder. details is all of its calibration.json."""

    criteria: list[dict[str, Any]]
    fitted: dict[str, str]
    details: dict[str, Any] = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What may be wrong with the records, or with how they were read."""
        return list(self.details["observations"].get("warnings", ()))

    def figures(self) -> "dict[str, Figure]":
        """The report's figures by title, as plotly's."""
        from salpbus.calibration.report import line_figures

        return notebook.drawn(
            (f"{title}, {line}", figure)
            for line, figures in line_figures(self.details).items()
            for title, figure in figures
        )

    def _repr_html_(self) -> str:
        from salpbus.calibration.report import criterion_table

        return notebook.table_html(criterion_table(self.details))


def read_run(folder: Path) -> RunResult:
    summary = read_summary(folder)
    return RunResult(folder, **{name: summary[name] for name in SUMMARY_SECTIONS})


def batch_result(folder: Path, analysis: "Analysis") -> BatchResult:
    from salpbus.batch.findings import findings

    answer = findings(analysis)
    return BatchResult(
        folder, answer, analysis.warnings, analysis.failures, analysis.rows, analysis.assumptions
    )


def read_batch(folder: Path) -> BatchResult:
    from salpbus.batch.analysis import read_analysis

    return batch_result(folder, read_analysis(folder))


def read_calibration(folder: Path) -> CalibrationResult:
    content = read_json(folder / "calibration.json")
    return CalibrationResult(folder, content["after"]["criteria"], content["fitted"], content)


def runs_html(runs: Sequence[RunResult]) -> str:
    notes = [assumed(runs[0].assumptions)] if runs[0].assumptions else []
    notes += [f"Warning: {warning}" for run in runs for warning in run.warnings]
    metrics = {run.settings["controller"]: run.metrics for run in runs}
    return table_html(metric_table(runs[0].settings["scenario"], metrics)) + paragraphs(notes)
