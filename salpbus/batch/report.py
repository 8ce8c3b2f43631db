"""Turns a batch's stored runs into its tables and its report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from salpbus.batch import figures
from salpbus.batch.analysis import Analysis, analyse, read_analysis
from salpbus.batch.findings import findings
from salpbus.batch.plan import Batch, Case
from salpbus.batch.statistics import Comparison
from salpbus.batch.store import Store
from salpbus.batch.tables import write_tables
from salpbus.metrics.catalog import METRICS, percent
from salpbus.metrics.stops import PERIODS
from salpbus.reports.pages import write_page
from salpbus.reports.text import assumed

MAX_LINE_FIGURES = 12
_HEADLINE = (
    "wait_s",
    "ride_s",
    "bunching_wait_s",
    "excess_wait_s",
    "ahdr",
    "on_time_share",
    "bus_trip_s",
    "car_delay_s",
    "person_cost_h",
)

Titled = tuple[str, figures.Figure]


def titled_figures(folder: Path) -> list[Titled]:
    analysis = read_analysis(folder)
    return [*_overviews(analysis, _headlines(analysis)), *_lines(analysis)]


def write_batch_report(folder: Path) -> Path:
    report_on(Store(folder, Batch.read(folder)))
    return folder / "report.html"


def report_on(store: Store) -> Analysis:
    analysis = analyse(store)
    write_tables(store.folder, analysis)
    batch, keys = store.batch, _headlines(analysis)
    names = list(batch.scenarios)
    topics = list(dict.fromkeys(topic for each in batch.assumed.values() for topic in each))
    write_page(
        store.folder / "report.html",
        "batch.html",
        title=", ".join(names) if len(names) <= 3 else f"{len(names)} scenarios compared",
        analysis=analysis,
        batch=batch,
        cautions=analysis.warnings,
        findings=findings(analysis),
        assumed=assumed(topics) if topics else "",
        metrics=[METRICS[key] for key in keys],
        against_none=_by_row(analysis.against_none),
        against_rivals=_by_row(analysis.against_rivals),
        overviews=list(_overviews(analysis, keys)),
        lines=list(_lines(analysis)),
        percent=percent,
    )
    return analysis


def _headlines(analysis: Analysis) -> list[str]:
    return [key for key in _HEADLINE if key in analysis.metrics]


def _by_row(comparisons: Sequence[Comparison]) -> dict[Any, dict[str, Comparison]]:
    rows: dict[tuple[Case, str, str], dict[str, Comparison]] = defaultdict(dict)
    for each in comparisons:
        rows[each.case, each.controller, each.against][each.metric] = each
    return rows


def _overviews(analysis: Analysis, keys: Sequence[str]) -> Iterator[Titled]:
    """Each metric by scenario at the demand nearest 1, and by demand where there are several."""
    by_name: dict[str, list[Case]] = defaultdict(list)
    for case in analysis.batch.cases:
        by_name[case.scenario].append(case)
    usual = [min(cases, key=lambda case: abs(case.demand - 1)) for cases in by_name.values()]
    wait = "wait_s" if "wait_s" in keys else "bunching_wait_s"
    notes = {wait: " (the paper's Figure 13)", "ahdr": " (Figure 15)"}
    for key in (key for key in keys if key != "bus_trip_s" or "ride_s" not in keys):
        title = f"{METRICS[key].label} at demand {usual[0].demand:g}{notes.get(key, '')}"
        yield title, figures.by_scenario(analysis, key, usual)
    for name, cases in by_name.items():
        if len(cases) > 1 and wait in keys:
            title = f"{METRICS[wait].label} by demand on {name} (Figure 14)"
            yield title, figures.by_demand(analysis, wait, sorted(cases))


def _lines(analysis: Analysis) -> Iterator[Titled]:
    """Each line at the demand nearest 1 and at the highest, in the morning if that is set apart."""
    demands: dict[str, list[float]] = defaultdict(list)
    for case in analysis.batch.cases:
        demands[case.scenario].append(case.demand)
    chosen = [
        curve
        for curve in analysis.deviations
        for own in [demands[curve.case.scenario]]
        if curve.case.demand in (min(own, key=lambda demand: abs(demand - 1)), max(own))
        and (
            curve.period == "morning" or curve._replace(period="morning") not in analysis.deviations
        )
    ]
    for curve in chosen[:MAX_LINE_FIGURES]:
        title = f"Line {curve.line}, {analysis.label(curve.case)}, {PERIODS[curve.period]}"
        yield title, figures.along_line(analysis, curve)
