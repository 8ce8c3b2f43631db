"""When a vehicle, or each vehicle of a flow, sets out, and the id that SUMO gives it."""

import math
import re
from typing import NamedTuple

from sumo_net.xmlio.reader import Element, fault, number, seconds, text

MAX_BUSES = 200_000
_DEFAULT_FLOW_S = 86400.0
_WHEN_CALLED = ("triggered", "containerTriggered", "split", "now", "begin")


class Departure(NamedTuple):
    """after_first_s is how long after the start of its flow it leaves."""

    id: str
    time_s: float
    after_first_s: float


def departures(element: Element, begin_s: float, end_s: float | None) -> list[Departure]:
    """Those from begin_s until end_s. A random flow gives its mean number, evenly spaced."""
    name = text(element, "id")
    until_s = math.inf if end_s is None else end_s
    if element.tag != "flow":
        time_s = begin_s if element.get("depart") in _WHEN_CALLED else seconds(element, "depart")
        return [Departure(name, time_s, 0.0)] if begin_s <= time_s < until_s else []
    when_called = element.get("begin") in _WHEN_CALLED
    first_s = begin_s if when_called else seconds(element, "begin", begin_s)
    last_s = seconds(element, "end", first_s + _DEFAULT_FLOW_S if end_s is None else end_s)
    period_s = _period_s(element)
    if period_s is None:
        count = int(number(element, "number"))
        period_s = math.floor(1000 * (last_s - first_s) / max(count, 1)) / 1000
    elif element.get("number"):
        count = int(number(element, "number"))
    else:
        count = _count_before(last_s, first_s, period_s)
    skipped = min(count, _count_before(begin_s, first_s, period_s))
    if end_s is not None:
        count = min(count, _count_before(end_s, first_s, period_s))
    if count - skipped > MAX_BUSES:
        raise fault(element, f"makes more than {MAX_BUSES:,} buses")
    return [
        Departure(f"{name}.{index - skipped}", first_s + index * period_s, index * period_s)
        for index in range(skipped, count)
    ]


def is_random(element: Element) -> bool:
    """Whether the departures cannot be known ahead."""
    drawn = element.get("probability") or element.get("period", "").startswith("exp")
    return bool(drawn) or element.get("depart", element.get("begin")) in _WHEN_CALLED[:3]


def _count_before(time_s: float, first_s: float, period_s: float) -> int:
    return max(0, math.ceil(round((time_s - first_s) / max(period_s, 1e-9), 6)))


def _period_s(flow: Element) -> float | None:
    """Rounded to SUMO's milliseconds; None for a flow that gives only its number."""
    poisson = re.fullmatch(r"exp\((\d*\.?\d+(?:[eE]-?\d+)?)\)", flow.get("period", ""))
    hourly = next(filter(flow.get, ("vehsPerHour", "perHour")), None)
    if poisson:
        per_s = float(poisson[1])
    elif flow.get("period"):
        per_s = 1 / period_s if (period_s := seconds(flow, "period")) else 0.0
    elif hourly:
        per_s = number(flow, hourly) / 3600
    elif flow.get("probability"):
        per_s = number(flow, "probability")
    else:
        return None
    if per_s <= 0:
        raise fault(flow, "needs a period or rate above 0")
    return round(1 / per_s, 3)
