"""The metrics in plain words, for the terminal and the reports alike."""

from collections.abc import Mapping, Sequence

from salpbus.metrics.catalog import METRICS


def assumed(assumptions: Sequence[str]) -> str:
    return f"Assumed, not observed: {'; '.join(assumptions)}."


NO_CARS = (
    "No cars were simulated, so everybody's time is that of the passengers alone. "
    "--traffic meso adds the cars' cost, and is nearly as quick."
)


EXAMPLE = (
    "This is one pair of runs, so it is an example and decides nothing. "
    "salpbus compare says how sure a change is."
)


def metric_table(scenario: str, runs: Mapping[str, Mapping[str, float | None]]) -> list[list[str]]:
    """A header and a row a metric, for one controller's run, or two and the change between them."""
    rows = [[scenario, *runs, *["change"] * (len(runs) - 1)]]
    for metric in METRICS.values():
        values = [metrics.get(metric.key) for metrics in runs.values()]
        if any(value is not None for value in values):
            changes = [metric.show_change(values[0], value) for value in values[1:]]
            rows.append([metric.label, *map(metric.show, values), *changes])
    return rows


def what_changed(
    before: Mapping[str, float | None], after: Mapping[str, float | None]
) -> list[str]:
    """A sentence each for passengers, cars and everybody, from two runs' metrics."""

    def change(key: str, less: str, more: str) -> str | None:
        old, new = before[key], after[key]
        if old is None or new is None:
            return None
        return f"{METRICS[key].show(abs(new - old))} {more if new > old else less}"

    wait, ride = change("wait_s", "less", "longer"), change("ride_s", "less", "longer")
    delay, total = change("car_delay_s", "less", "more"), change("person_cost_h", "less", "more")
    sentences = [
        wait and ride and f"With control, the average passenger waits {wait} and rides {ride}.",
        delay and f"The average car is delayed {delay}.",
        total and f"In all, with waiting counted double, people spend {total} on the way.",
    ]
    told = [sentence for sentence in sentences if sentence]
    return [*told, EXAMPLE] if told else []
