"""Finds the ids in a feed that lead nowhere. A slip in one would silently lose a trip or a stop."""

from collections.abc import Iterator

from scenarios.errors import listing, suggestion
from scenarios.gtfs.feed import Feed
from scenarios.tables import header_names

# A table, its column, the tables that define those ids, and what becomes of a row without one.
_REFERENCES = (
    ("trips", "route_id", ("routes",), "Those trips do not run"),
    ("trips", "service_id", ("calendar", "calendar_dates"), "Those trips do not run"),
    ("trips", "shape_id", ("shapes",), "Those trips have no way of their own"),
    ("stop_times", "trip_id", ("trips",), "Those rows are passed over"),
    ("frequencies", "trip_id", ("trips",), "Those rows are passed over"),
)


def loose_references(feed: Feed) -> Iterator[str]:
    for table, column, homes, outcome in _REFERENCES:
        used = _ids(feed, table, column)
        known = {name for home in homes if used for name in _ids(feed, home, column)}
        if unknown := [name for name in used if name not in known]:
            yield (
                f"{feed.files[table].name}, row {used[unknown[0]]}: {column} "
                f"{listing((repr(name[:60]) for name in unknown), 3)} is not in "
                f"{' or '.join(f'{home}.txt' for home in homes)}"
                f"{suggestion(unknown[0], known) or '.'} {outcome}."
            )


def _ids(feed: Feed, table: str, column: str) -> dict[str, int]:
    """Each with the row in which it first stands."""
    ids: dict[str, int] = {}
    if table in feed.files and column in header_names(feed.files[table]):
        for row in feed.rows(table, [column]):
            ids.setdefault(row.text(column, ""), row.line)
    ids.pop("", None)
    return ids
