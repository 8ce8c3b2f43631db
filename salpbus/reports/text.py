"""The metrics in plain words, for the terminal and the reports alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Metric:
    """How to name and show one. Where is_cost, lower is better and runs are compared on it."""

    key: str
    label: str
    meaning: str
    unit: str = ""
    decimals: int = 0
    is_cost: bool = True
    scale: float = 1.0

    def show(self, value: float | None) -> str:
        if value is None:
            return "–"
        return f"{value * self.scale:,.{self.decimals}f} {self.unit}".strip().replace("-", "−")

    def number(self, difference: float, extra_decimals: int = 0) -> str:
        """A difference, with its sign."""
        decimals = self.decimals + extra_decimals
        return f"{difference * self.scale:+z,.{decimals}f}".replace("-", "−")

    def show_change(self, before: float | None, after: float | None) -> str:
        if before is None or after is None or before == after:
            return ""
        unit = "points" if self.unit == "%" else self.unit
        change = f"{self.number(after - before)} {unit}".strip()
        has_share = before > 0 and after >= 0
        return f"{change} ({percent((after - before) / before)})" if has_share else change


def percent(share: float) -> str:
    return f"{share:+z.1%}".replace("-", "−")


def assumed(assumptions: Sequence[str]) -> str:
    return f"Assumed, not observed: {'; '.join(assumptions)}."


METRICS = {
    metric.key: metric
    for metric in (
        Metric(
            "wait_s",
            "Wait at the stop",
            "Mean time from coming to the stop until the bus that is boarded arrives (AWTP).",
            "s",
            1,
        ),
        Metric(
            "excess_wait_s",
            "Excess wait",
            "The part of the wait due to uneven gaps between buses: what control can remove. "
            "It is below zero if the buses came closer together than timetabled.",
            "s",
            1,
        ),
        Metric("ride_s", "Ride", "Mean time on board.", "s", 1),
        Metric(
            "ahdr",
            "Headway deviation",
            "How far the gap between buses is from the timetable's, on average (AHDR).",
            "%",
            1,
            scale=100,
        ),
        Metric("bus_trip_s", "Bus trip", "Mean time of a bus from first stop to last.", "s"),
        Metric(
            "car_delay_s",
            "Car delay",
            "Mean time that a car loses against an empty road with no red lights.",
            "s",
            1,
        ),
        Metric(
            "cross_street_delay_s",
            "Cross-street delay",
            "The same for the cars that enter from a cross street.",
            "s",
            1,
        ),
        Metric(
            "person_cost_h",
            "Everybody's time",
            "2 × wait + ride for each passenger, and 1.2 × delay for each car.",
            "h",
            1,
        ),
        Metric("left_behind", "Left behind", "Passengers whom a full bus passed."),
        Metric("unserved", "Never boarded", "Passengers whom no bus took."),
        Metric("passengers", "Passengers", "People who came to a stop.", is_cost=False),
        Metric("cars", "Cars", "The other vehicles whose delay is counted.", is_cost=False),
        Metric("buses", "Buses", "Bus trips that were due.", is_cost=False),
        Metric("buses_finished", "Buses finished", "Those that reached the end.", is_cost=False),
        Metric("teleports", "Teleports", "Stuck vehicles that SUMO moved on.", is_cost=False),
        Metric("collisions", "Collisions", "As SUMO counts them.", is_cost=False),
    )
}

NO_CARS = "No cars were simulated, so everybody's time is that of the passengers alone."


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
    return [sentence for sentence in sentences if sentence]
