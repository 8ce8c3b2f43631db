"""The routes that a user asks for, and their trips on one day."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.cells import Row
from scenarios.errors import InputError, listing, suggestion
from scenarios.gtfs.feed import Feed
from scenarios.gtfs.service_days import Calendar

MAX_ROUTES = 100
_BUS_TYPES = {3, 11, *range(200, 300), *range(700, 900)}


@dataclass(frozen=True)
class Route:
    id: str
    name: str


def choose_routes(feed: Feed, wanted: Sequence[str] | None) -> dict[str, Route]:
    """By short name, failing that id, failing that long name; without `wanted`, every bus route."""
    rows = list(feed.rows("routes", ("route_id",)))
    buses = [row for row in rows if row.whole("route_type", 0, default=3) in _BUS_TYPES]
    chosen = buses if wanted is None else []
    for name in wanted or ():
        matches = _matching(buses, name.strip())
        if not matches:
            raise InputError(_no_such_route(feed, rows, buses, name))
        chosen += matches
    routes = {row.text("route_id"): Route(row.text("route_id"), _name(row)) for row in chosen}
    if not routes:
        known = f" Its bus routes are {listing(map(_name, buses), 200)}." if buses else ""
        raise InputError(f"{feed.name}: there is no bus route to run.{known}")
    if len(routes) > MAX_ROUTES:
        raise InputError(
            f"{feed.name}: {len(routes)} routes are more than the limit of {MAX_ROUTES}"
        )
    return routes


def trips_of_day(
    feed: Feed,
    routes: dict[str, Route],
    day: datetime.date | None,
    warnings: list[str],
    *,
    need_all: bool,
) -> tuple[datetime.date, dict[str, Row]]:
    """The day, a typical one by default, and its rows of trips.txt by id."""
    rows: dict[str, Row] = {}
    repeated = []
    for row in feed.rows("trips", ("route_id", "service_id", "trip_id"), ("route_id", routes)):
        first = rows.setdefault(row.text("trip_id"), row)
        if first.cells != row.cells:
            raise row.fault(f"trip_id {row.text('trip_id')!r} is used twice")
        if first is not row:
            repeated.append(row.text("trip_id"))
    if repeated:
        warnings.append(f"Trips listed twice in trips.txt run once: {listing(repeated, 3)}.")
    counts = Counter((row.text("route_id"), row.text("service_id")) for row in rows.values())
    calendar = Calendar(feed, {service_id for _, service_id in counts})
    if undefined := sorted({s for _, s in counts if not calendar.defines(s)}):
        warnings.append(
            f"Trips whose service_id is in neither calendar.txt nor calendar_dates.txt never run: "
            f"{listing(undefined, 3)}."
        )
    day = day or calendar.typical_day(counts)
    if day is None:
        names = listing(route.name for route in routes.values())
        raise InputError(
            f"{feed.name}: route {names} runs on no date, by trips.txt, calendar.txt and "
            "calendar_dates.txt"
        )
    today = {key: row for key, row in rows.items() if calendar.runs(row.text("service_id"), day)}
    running = {routes[row.text("route_id")].name for row in today.values()}
    for name in dict.fromkeys(route.name for route in routes.values()):
        if name not in running and (need_all or not running):
            services = {service for route_id, service in counts if routes[route_id].name == name}
            raise InputError(
                f"{feed.name}: route {name} has no trips on {day}. "
                + calendar.describe(services, day)
            )
    return day, today


def _name(row: Row) -> str:
    return row.text("route_short_name", row.text("route_id"))


def _matching(rows: Sequence[Row], name: str) -> list[Row]:
    for fold in (str, str.casefold):
        for column in ("route_short_name", "route_id", "route_long_name"):
            if name and (found := [r for r in rows if fold(r.text(column, "")) == fold(name)]):
                return found
    return []


def _no_such_route(feed: Feed, rows: Sequence[Row], buses: Sequence[Row], name: str) -> str:
    names = sorted({_name(row) for row in buses}, key=lambda name: (len(name), name))
    known = f"Its bus routes are {listing(names, 200)}." if names else "It has no bus routes."
    if other := _matching(rows, name.strip()):
        kind = other[0].text("route_type")
        return f"{feed.name}: route {name} has route_type {kind}, which is not a bus. {known}"
    return f"{feed.name} has no route {name!r}{suggestion(name, names) or '.'} {known}"
