"""What the command line prints at the end."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table

from salpbus.api.results import BatchResult, CalibrationResult, ImportResult, RunResult
from salpbus.reports.text import NO_CARS, assumed, metric_table, what_changed


def say(text: str = "", *, style: str | None = None, stderr: bool = False) -> None:
    _console(stderr).print(text, style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", style="yellow", stderr=True)


def show_scenarios(descriptions: Mapping[str, str]) -> None:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="bold", no_wrap=True)
    for name, description in descriptions.items():
        table.add_row(name, description)
    _console().print(table)


def show_runs(runs: Sequence[RunResult], report: Path) -> None:
    """The metrics of one run, or of two with the change from the first to the second."""
    metrics = {run.settings["controller"]: run.metrics for run in runs}
    _show_table(metric_table(runs[0].settings["scenario"], metrics), "right")
    for sentence in what_changed(runs[0].metrics, runs[-1].metrics) if len(runs) > 1 else ():
        say(sentence, style="bold")
    if runs[0].metrics["car_delay_s"] is None and runs[0].metrics["person_cost_h"] is not None:
        say(NO_CARS)
    if runs[0].assumptions:
        say(assumed(runs[0].assumptions))
    for run in runs:
        prefix = f"{run.settings['controller']}: " if len(runs) > 1 else ""
        warn(prefix + warning for warning in run.warnings)
    say(f"Report: {report}")


def show_batch(result: BatchResult) -> None:
    for sentence in result.findings:
        say(sentence + "\n")
    warn([*result.warnings, *(f"failed: {failure}" for failure in result.failures)])
    say(f"Results: {result.folder / 'results.csv'}")
    say(f"Report: {result.report}")


def show_import(result: ImportResult) -> None:
    warn(result.warnings)
    for sentence in result.found:
        say(f"Found: {sentence}")
    say("Assumed, until you edit these files:")
    for sentence in result.assumptions:
        say(f"- {sentence}")
    say(f"Wrote {result.folder}: {result.lines} lines, {result.stops} stops, {result.trips} trips.")


def show_calibration(result: CalibrationResult) -> None:
    from salpbus.calibration.records.observations import account_lines
    from salpbus.calibration.report import criterion_table

    _show_table(criterion_table(result.details), "left")
    for topic, note in result.fitted.items():
        say(f"{topic.capitalize()}: {note}.")
    for line in account_lines(result.details["observations"]):
        say(line)
    warn(result.warnings)
    say(f"Scenario: {result.folder}")
    say(f"Report: {result.report}")


def _show_table(rows: Sequence[Sequence[str]], justify: JustifyMethod) -> None:
    table = Table(rows[0][0], box=box.SIMPLE_HEAD)
    for heading in rows[0][1:]:
        table.add_column(heading, justify=justify)
    for row in rows[1:]:
        table.add_row(*row)
    _console().print(table)


def _console(stderr: bool = False) -> Console:
    # Users' text is printed as it is, never read as markup.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)
