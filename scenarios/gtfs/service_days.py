"""Which services of a feed run on a date, and a typical date."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from scenarios.errors import listing
from scenarios.gtfs.feed import Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A calendar may run to 2099; its first year shows all that it has.
_LOOK_AHEAD_DAYS = 370

Date = datetime.date


class Calendar:
    """calendar.txt with its exceptions, for the given services."""

    def __init__(self, feed: Feed, service_ids: Collection[str]) -> None:
        only = ("service_id", service_ids)
        self._weeks: dict[str, list[tuple[Date, Date, list[int]]]] = defaultdict(list)
        self._exceptions: dict[tuple[str, Date], bool] = {}
        columns = ("service_id", *WEEKDAYS, "start_date", "end_date")
        for row in feed.optional_rows("calendar", columns, only):
            week = [row.whole(day, 0, 1, 0) for day in WEEKDAYS]
            span = row.date("start_date"), row.date("end_date")
            self._weeks[row.text("service_id")].append((*span, week))
        dated = ("service_id", "date", "exception_type")
        for row in feed.optional_rows("calendar_dates", dated, only):
            is_added = row.whole("exception_type", 1, 2) == 1
            self._exceptions[row.text("service_id"), row.date("date")] = is_added

    def defines(self, service_id: str) -> bool:
        return service_id in self._weeks or any(s == service_id for s, _ in self._exceptions)

    def runs(self, service_id: str, day: Date) -> bool:
        weeks = self._weeks.get(service_id, ())
        usually = any(first <= day <= last and week[day.weekday()] for first, last, week in weeks)
        return self._exceptions.get((service_id, day), usually)

    def days(self, service_id: str) -> set[Date]:
        days = {day for service, day in self._exceptions if service == service_id}
        for first, last, _ in self._weeks.get(service_id, ()):
            count = min((last - first).days + 1, _LOOK_AHEAD_DAYS)
            days.update(first + datetime.timedelta(offset) for offset in range(count))
        return {day for day in days if self.runs(service_id, day)}

    def typical_day(self, trips: Mapping[tuple[str, str], int]) -> Date | None:
        """The first weekday with the most routes and the commonest number of trips.

        trips counts them by route and service.
        """
        days = set().union(*(self.days(service_id) for service_id in {s for _, s in trips}))
        kinds = {}
        for day in sorted(days):
            running = {key: count for key, count in trips.items() if self.runs(key[1], day)}
            routes = len({route_id for route_id, _ in running})
            kinds[day] = (routes, day.weekday() < 5, sum(running.values()))
        often = Counter(kinds.values())
        return max(kinds, key=lambda day: (*kinds[day][:2], often[kinds[day]]), default=None)

    def describe(self, service_ids: Collection[str], near: Date) -> str:
        """When these services run, for a message about a date on which they do not."""
        days = set().union(*(self.days(service_id) for service_id in service_ids))
        if not days:
            return (
                f"Its service_id {listing(sorted(service_ids), 3)} runs on no date of "
                "calendar.txt or calendar_dates.txt."
            )
        ends = [last for each in service_ids for _, last, _ in self._weeks.get(each, ())]
        nearest = sorted(sorted(days, key=lambda day: abs(day - near))[:5])
        return (
            f"It runs from {min(days)} to {max([*days, *ends])}; the nearest dates are "
            f"{listing(f'{day} ({day:%a})' for day in nearest)}."
        )
