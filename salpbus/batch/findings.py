"""A batch's answer in plain words: who gains, who pays, and how sure that is."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from salpbus.batch.analysis import Analysis
from salpbus.batch.statistics import BETTER, SAME, WORSE, Comparison
from salpbus.metrics.catalog import METRICS, percent
from salpbus.options import BASELINE
from salpbus.reports.text import NO_CARS

# Beyond this many, a controller's cases are summed up rather than told one by one.
MAX_TOLD = 6
MAX_SEEDS_ADVISED = 200
_SUBJECTS = {
    "wait_s": "passengers' wait",
    "bunching_wait_s": "the wait due to bunching",
    "excess_wait_s": "the excess wait",
    "ride_s": "their ride",
    "bus_trip_s": "a bus's trip",
    "car_delay_s": "a car's delay",
    "person_cost_h": "everybody's time",
}


def findings(analysis: Analysis) -> list[str]:
    if not analysis.rows:
        return ["No run has finished."]
    by_controller: dict[str, dict[str, list[Comparison]]] = defaultdict(lambda: defaultdict(list))
    for comparison in analysis.against_none:
        by_controller[comparison.controller][comparison.metric].append(comparison)
    is_few = len(analysis.batch.cases) * len(by_controller) <= MAX_TOLD
    sentences: list[str] = []
    for name, by_metric in by_controller.items():
        told = {key: by_metric[key] for key in _told_metrics(by_metric)}
        if is_few or len(analysis.batch.cases) == 1:
            sentences += _case_by_case(analysis, name, told)
        else:
            changes = "; ".join(_summed_up(key, each) for key, each in told.items())
            sentences.append(f"With {name}, {changes}.")
    if not sentences:
        sentences.append(f"To learn what control gains, compare it with the controller {BASELINE}.")
    sentences += _ranking(analysis)
    if "person_cost_h" in analysis.metrics and "car_delay_s" not in analysis.metrics:
        sentences.append(NO_CARS)
    return sentences


def _told_metrics(present: Mapping[str, object]) -> list[str]:
    riders = ["wait_s", "ride_s"] if "wait_s" in present else ["bunching_wait_s", "bus_trip_s"]
    return [key for key in (*riders, "car_delay_s", "person_cost_h") if key in present]


def _case_by_case(
    analysis: Analysis, name: str, by_metric: Mapping[str, Sequence[Comparison]]
) -> Iterator[str]:
    for case in analysis.batch.cases:
        own = [each for listed in by_metric.values() for each in listed if each.case == case]
        if own:
            yield _told(f"{analysis.label(case)} with {name}", own)


def _told(subject: str, comparisons: Sequence[Comparison]) -> str:
    seeds = comparisons[0].difference.count
    undecided = [each for each in comparisons if each.verdict == SAME]
    if len(undecided) == len(comparisons):
        opening = (
            "one seed is only an example" if seeds == 1 else f"nothing is decided by {seeds} seeds"
        )
        estimates = "; ".join(f"{_SUBJECTS[each.metric]} {_estimate(each)}" for each in comparisons)
        return f"On {subject}, {opening}. So far: {estimates}.{seeds_advice(undecided)}"
    changes = "; ".join(map(_change, comparisons))
    return f"On {subject}, {changes}. (95% intervals over {seeds} seeds.){seeds_advice(undecided)}"


def seeds_advice(undecided: Sequence[Comparison]) -> str:
    """A sentence, after a space, on how many seeds would decide these. Empty if there are none."""
    counts = {_SUBJECTS[c.metric]: c.seeds_to_decide or math.inf for c in undecided}
    within = {subject: count for subject, count in counts.items() if count <= MAX_SEEDS_ADVISED}
    advice = ""
    if within:
        what = "it" if len(within) == len(counts) else " and ".join(within)
        advice = f" About {max(within.values())} seeds would decide {what}."
    if beyond := [subject for subject in counts if subject not in within]:
        advice += (
            f" Any change in {' or '.join(beyond)} is too small for {MAX_SEEDS_ADVISED} seeds."
        )
    return advice


def _estimate(comparison: Comparison) -> str:
    metric, difference = METRICS[comparison.metric], comparison.difference
    return f"{metric.number(difference.mean)} {metric.unit}{_interval(comparison)}"


def _interval(comparison: Comparison) -> str:
    metric, interval = METRICS[comparison.metric], comparison.difference.interval
    return f" ({' to '.join(map(metric.number, interval))} {metric.unit})" if interval else ""


def _change(comparison: Comparison) -> str:
    metric, difference = METRICS[comparison.metric], comparison.difference
    subject = _SUBJECTS[metric.key]
    if comparison.verdict == SAME:
        return f"{subject} is undecided at {_estimate(comparison)}"
    verb = "falls" if difference.mean < 0 else "rises"
    share = f", or {abs(comparison.share):.1%}" if comparison.share else ""
    return f"{subject} {verb} by {metric.show(abs(difference.mean))}{share}{_interval(comparison)}"


def _summed_up(key: str, comparisons: Sequence[Comparison]) -> str:
    clear = [each.difference.mean for each in comparisons if each.verdict != SAME]
    falls, rises = sum(mean < 0 for mean in clear), sum(mean > 0 for mean in clear)
    shares = [each.share for each in comparisons if each.share is not None]
    span = f" ({percent(min(shares))} to {percent(max(shares))})" if shares else ""
    counts = [f"{verb} in {count}" for verb, count in (("falls", falls), ("rises", rises)) if count]
    told = " and ".join(counts) if counts else "is decided in none"
    return f"{_SUBJECTS[key]} {told} of {len(comparisons)} cases{span}"


def _ranking(analysis: Analysis) -> Iterator[str]:
    order = (
        ("wait_s",) if analysis.batch.settings.get("objective") == "waiting" else ("person_cost_h",)
    )
    for key in (*order, "bunching_wait_s", "excess_wait_s"):
        if verdicts := [each.verdict for each in analysis.against_rivals if each.metric == key]:
            better, worse = verdicts.count(BETTER), verdicts.count(WORSE)
            yield (
                f"On {_SUBJECTS[key]}, {analysis.champion} beats a rival in {better} of "
                f"{len(verdicts)} tests and loses {worse}; {len(verdicts) - better - worse} are "
                "undecided."
            )
            return
