"""Tables whose rows hold for part of the day, and repeat every day."""

from collections.abc import Iterable, Iterator

from scenarios.clock import DAY_S


def seconds_outside(start_s: float, end_s: float, time_s: float) -> float:
    """Zero if the period holds the time on some day, else how far the time is from it."""
    since_s = (time_s - start_s) % DAY_S
    if since_s < end_s - start_s:
        return 0.0
    return min(since_s - (end_s - start_s), DAY_S - since_s) + 1


def repeated(times_s: Iterable[float], begin_s: float, end_s: float) -> Iterator[float]:
    """Each time on every day that puts it after begin_s and before end_s."""
    for time_s in times_s:
        time_s = begin_s + ((time_s - begin_s) % DAY_S or DAY_S)
        while time_s < end_s:
            yield time_s
            time_s += DAY_S


def merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The spans in order, with those that touch or overlap made one."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
