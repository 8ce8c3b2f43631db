"""A batch's stored runs, gathered into means and comparisons."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from salpbus.batch.places import Places, Row
from salpbus.batch.plan import Batch, Case, Run
from salpbus.batch.statistics import Comparison, Estimate, compare_pair, holm, seeds_needed
from salpbus.batch.store import Store
from salpbus.metrics.catalog import METRICS
from salpbus.options import BASELINE, DEFAULT_CONTROLLER, PAPER_CONTROLLER

COSTS = tuple(key for key, metric in METRICS.items() if metric.is_cost)
# Warnings that begin alike for so many letters, numbers aside, are of one kind.
_KIND_LENGTH = 48


class Curve(NamedTuple):
    """Headway deviation along one line, for the departures of one period."""

    case: Case
    period: str
    line: str


@dataclass
class Analysis:
    batch: Batch
    rows: list[dict[str, Any]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    means: dict[tuple[Case, str, str], Estimate] = field(default_factory=dict)
    against_none: list[Comparison] = field(default_factory=list)
    against_rivals: list[Comparison] = field(default_factory=list)
    stop_names: dict[Curve, list[str]] = field(default_factory=dict)
    # For each curve and controller, the mean over the seeds at each stop.
    deviations: dict[Curve, dict[str, list[float | None]]] = field(default_factory=dict)

    # by_line, by_stop and by_signal, with each figure's change from no control.
    places: dict[str, list[Row]] = field(default_factory=dict)

    @property
    def controlled(self) -> list[str]:
        return [name for name in self.batch.controllers if name != BASELINE]

    @property
    def champion(self) -> str | None:
        """The controller that the others are tested against, as TSSA is in the paper."""
        names = self.controlled
        return next((n for n in (DEFAULT_CONTROLLER, PAPER_CONTROLLER, *names) if n in names), None)

    @property
    def metrics(self) -> list[str]:
        """The costs that some run has."""
        present = {metric for _, _, metric in self.means}
        return [key for key in COSTS if key in present]

    def label(self, case: Case) -> str:
        has_one_demand = all(each.demand == 1 for each in self.batch.cases)
        return case.scenario if has_one_demand else str(case)


def read_analysis(folder: Path) -> Analysis:
    return analyse(Store(folder, Batch.read(folder)))


def analyse(store: Store) -> Analysis:
    analysis = Analysis(store.batch)
    values: dict[tuple[Case, str, str], dict[int, float]] = defaultdict(dict)
    curves: dict[Curve, dict[str, list[Sequence[float | None]]]] = defaultdict(dict)
    warned: list[tuple[Run, str]] = []
    places = Places()
    for run in _in_table_order(store.batch):
        record = store.record(run)
        if record is None:
            if failure := store.failure(run):
                analysis.failures.append(f"{run}: {failure.error}")
            continue
        analysis.rows.append(run._asdict() | record["metrics"])
        warned += [(run, warning) for warning in record["warnings"]]
        places.add(run, record)
        for metric in COSTS:
            if (value := record["metrics"].get(metric)) is not None:
                values[run.case, run.controller, metric][run.seed] = value
        for entry in record["stop_deviations"]:
            curve = Curve(run.case, entry["period"], entry["line"])
            if analysis.stop_names.setdefault(curve, entry["stops"]) == entry["stops"]:
                curves[curve].setdefault(run.controller, []).append(entry["mean"])
    analysis.means = {key: Estimate.of(list(by_seed.values())) for key, by_seed in values.items()}
    analysis.deviations = {
        curve: {name: [_mean(at) for at in zip(*runs, strict=True)] for name, runs in each.items()}
        for curve, each in curves.items()
    }
    analysis.places = places.tables()
    champion = analysis.champion
    rivals = [(champion, name) for name in analysis.controlled if champion and name != champion]
    analysis.against_none = _tested(
        store.batch, values, [(n, BASELINE) for n in analysis.controlled]
    )
    analysis.against_rivals = _tested(store.batch, values, rivals)
    analysis.warnings = _warnings(analysis, warned)
    return analysis


def _in_table_order(batch: Batch) -> Iterable[Run]:
    for scenario, demand in batch.cases:
        for controller in batch.controllers:
            for seed in range(batch.first_seed, batch.first_seed + batch.seeds):
                yield Run(scenario, controller, demand, seed)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _tested(
    batch: Batch,
    values: Mapping[tuple[Case, str, str], Mapping[int, float]],
    pairs: Sequence[tuple[str, str]],
) -> list[Comparison]:
    """The tests of one metric, over all cases and pairs, are one family."""
    comparisons = []
    for metric in COSTS:
        family = []
        for case in batch.cases:
            for pair in pairs:
                own, other = (values.get((case, name, metric), {}) for name in pair)
                family.append(compare_pair(case, metric, pair, (own, other)))
        comparisons += holm([comparison for comparison in family if comparison])
    return comparisons


def _warnings(analysis: Analysis, warned: Sequence[tuple[Run, str]]) -> list[str]:
    warnings = []
    total, stored = len(analysis.batch), len(analysis.rows)
    if stored < total:
        warnings.append(
            f"Only {stored} of {total} runs are in, and {len(analysis.failures)} failed. "
            "Each comparison uses the seeds that both of its controllers finished."
        )
    warnings += _repeated(warned, stored)
    tables = {"no control": analysis.against_none, "the rivals": analysis.against_rivals}
    for against, comparisons in tables.items():
        tests = max(Counter(each.metric for each in comparisons).values(), default=0)
        seeds = max((each.difference.count for each in comparisons), default=0)
        if tests and seeds < seeds_needed(tests):
            warnings.append(
                f"Too few seeds: with {seeds}, nothing can be decided against {against}, "
                f"whatever the effect. Use --seeds {seeds_needed(tests)} or more."
            )
    return warnings


def _repeated(warned: Iterable[tuple[Run, str]], runs: int) -> list[str]:
    """Each kind of warning once for each scenario, in the words of the first run that gave it."""
    kinds: dict[tuple[str, str], list[tuple[Run, str]]] = defaultdict(list)
    for run, warning in warned:
        kinds[run.scenario, re.sub(r"[\d,.]+", "", warning)[:_KIND_LENGTH]].append((run, warning))
    return [
        f"In {len(each)} of {runs} runs, first {each[0][0]}: {each[0][1]}"
        for each in kinds.values()
    ]
