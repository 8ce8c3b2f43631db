"""Each metric's name, meaning and unit."""

from dataclasses import dataclass

from optimizer.objective import PERSON_COST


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
            f"{PERSON_COST.wait:g} × wait + ride for each passenger, and "
            f"{PERSON_COST.car_delay:g} × delay for each car.",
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
