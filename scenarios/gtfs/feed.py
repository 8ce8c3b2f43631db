"""Finds a GTFS feed's tables in a folder or a zip, however deep they were packed."""

import zipfile
import zoneinfo
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from io import BytesIO
from pathlib import Path, PurePosixPath

from scenarios.cells import Row
from scenarios.errors import InputError, listing
from scenarios.tables import TableFile, header_names, read_table

MAX_ARCHIVE_ENTRIES = 10_000
MAX_INNER_ZIP_BYTES = 500 << 20
_MAX_DEPTH = 4


@dataclass(frozen=True)
class Feed:
    """files is keyed by name, in lower case and without .txt or .csv."""

    name: str
    files: dict[str, TableFile]
    timezone: str = "UTC"

    def notices(self, tables: Iterable[str]) -> tuple[str, ...]:
        """What a user should know of how those of these tables that it has were read."""
        return tuple(text for t in tables if t in self.files for text in self.files[t].notices)

    def rows(
        self, table: str, required: Sequence[str], only: tuple[str, Container[str]] | None = None
    ) -> Iterator[Row]:
        """The rows of a table that every feed has."""
        if table not in self.files:
            raise InputError(f"{self.name} has no {table}.txt")
        return read_table(self.files[table], required, only=only)

    def optional_rows(
        self, table: str, required: Sequence[str], only: tuple[str, Container[str]] | None = None
    ) -> Iterator[Row]:
        return self.rows(table, required, only) if table in self.files else iter(())


@contextmanager
def open_feed(path: Path) -> Iterator[Feed]:
    """Nothing is unpacked: tables are read straight from the archive."""
    with ExitStack() as stack:
        if path.is_dir():
            entries = _folder_entries(path)
        else:
            entries = _archive_entries(TableFile.at(path), stack)
        zips = [file for inner, file in entries.items() if inner.suffix.lower() == ".zip"]
        if len(zips) == 1 and not _roots(entries):
            if zips[0].size_bytes > MAX_INNER_ZIP_BYTES:
                raise InputError(f"{zips[0].name} is a very large zip inside another. Unpack it.")
            with zips[0].open() as stream:
                inner = TableFile(zips[0].name, 0, partial(BytesIO, stream.read()))
            entries = _archive_entries(inner, stack)
        files = _tables(path, entries)
        zone = _timezone(Feed(str(path), files))
        yield Feed(str(path), {k: replace(file, timezone=zone) for k, file in files.items()}, zone)


def _timezone(feed: Feed) -> str:
    if "agency" not in feed.files or "agency_timezone" not in header_names(feed.files["agency"]):
        return "UTC"
    for row in feed.rows("agency", ("agency_timezone",)):
        name = row.text("agency_timezone", "UTC")
        if name.lower() not in _zones():
            raise row.fault(f"agency_timezone {name!r} is not a time zone, such as Asia/Shanghai")
        return _zones()[name.lower()]
    return "UTC"


@cache
def _zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in zoneinfo.available_timezones()}


def _is_debris(inner: PurePosixPath) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in inner.parts)


def _folder_entries(folder: Path) -> dict[PurePosixPath, TableFile]:
    entries = {}
    for depth in range(_MAX_DEPTH):
        for path in sorted(folder.glob("*/" * depth + "*")):
            inner = PurePosixPath(path.relative_to(folder).as_posix())
            if path.is_file() and not _is_debris(inner):
                entries[inner] = TableFile.at(path)
        if _roots(entries) or len(entries) > MAX_ARCHIVE_ENTRIES:
            break
    return entries


def _archive_entries(file: TableFile, stack: ExitStack) -> dict[PurePosixPath, TableFile]:
    try:
        archive = stack.enter_context(zipfile.ZipFile(stack.enter_context(file.open())))
    except zipfile.BadZipFile:
        raise InputError(f"{file.name} is neither a folder nor a whole zip archive") from None
    if len(archive.infolist()) > MAX_ARCHIVE_ENTRIES:
        raise InputError(f"{file.name} has more than the limit of {MAX_ARCHIVE_ENTRIES:,} files")
    entries = {}
    for info in archive.infolist():
        inner = PurePosixPath(info.filename.replace("\\", "/"))
        if info.flag_bits & 1:
            raise InputError(f"{file.name} is locked with a password. Unpack it first.")
        if not info.is_dir() and not _is_debris(inner):
            name = f"{file.name}/{inner}"
            entries[inner] = TableFile(name, info.file_size, partial(archive.open, info))
    return entries


def _roots(entries: dict[PurePosixPath, TableFile]) -> list[PurePosixPath]:
    """The outermost folders that hold a feed's main tables."""
    names = {
        f"{stem}.{end}" for stem in ("routes", "trips", "stop_times") for end in ("txt", "csv")
    }
    folders = {inner.parent for inner in entries if inner.name.lower() in names}
    depth = min((len(folder.parts) for folder in folders), default=0)
    return sorted(folder for folder in folders if len(folder.parts) == depth)


def _tables(path: Path, entries: dict[PurePosixPath, TableFile]) -> dict[str, TableFile]:
    roots = _roots(entries)
    if not roots:
        raise InputError(f"{path} holds no GTFS feed: it has no routes.txt or stop_times.txt")
    if len(roots) > 1:
        raise InputError(f"{path} holds several feeds. Name one of: {listing(map(str, roots))}")
    files: dict[str, TableFile] = {}
    for inner, file in entries.items():
        if inner.parent == roots[0] and inner.suffix.lower() in (".txt", ".csv"):
            other = files.setdefault(inner.stem.lower(), file)
            if other is not file:
                raise InputError(f"{other.name} and {file.name} are the same table. Remove one.")
    return files
