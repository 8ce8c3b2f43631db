"""The one reader of every table, however a spreadsheet saved it, and the one writer."""

import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import compress, islice
from pathlib import Path
from typing import IO, Self

from scenarios.cells import FORMULA, Row, plain
from scenarios.decimals import decimal_marks
from scenarios.errors import InputError, closest, listing
from scenarios.text_encoding import Encoding, detect_encoding

MAX_TABLE_BYTES = 4 << 30
_SEPARATORS = ",;\t|"
_MAX_TITLE_LINES = 50
_MAX_LINE_CHARACTERS = 1 << 20
_ROWS_FOR_DECIMALS = 20_000
_LABEL = re.compile(r"(^|_)(id|name|code|note)s?(_|$)")
# A negative number, or an id such as SUMO's "-42#0_1", which can call nothing.
_HARMLESS = re.compile(r"-[\w#.]+")


@dataclass(frozen=True)
class TableFile:
    """A table on disk or in an archive. name is what messages call it.

    timezone, such as Europe/Warsaw, is where it comes from, which helps to tell its encoding.
    """

    name: str
    size_bytes: int
    open: Callable[[], IO[bytes]]
    timezone: str = ""

    @classmethod
    def at(cls, path: Path, timezone: str = "") -> Self:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        return cls(str(path), path.stat().st_size, lambda: path.open("rb"), timezone)

    @cached_property
    def encoding(self) -> Encoding:
        with _reading(self), self.open() as stream:
            return detect_encoding(stream, self.name, self.timezone)

    @property
    def notices(self) -> tuple[str, ...]:
        """What its reader should be told: the encoding, if that had to be guessed."""
        if not self.encoding.example:
            return ()
        return (
            f"{self.name} is not in UTF-8. It was read as {self.encoding.name}, which gives "
            f"{plain(self.encoding.example)!r}. If that is wrong, save it as UTF-8.",
        )


def read_table(
    file: TableFile,
    required: Sequence[str],
    optional: Sequence[str] = (),
    only: tuple[str, Container[str]] | None = None,
) -> Iterator[Row]:
    """The rows under the header that has the required columns. A file of blanks has none.

    Other columns are passed over, unless they look like a misspelt optional one. `only` names a
    column and the values to keep; the other rows are not checked.
    """
    with open_text(file) as text:
        header = _find_header(file, _lines(file, text), required)
        if header is None:
            return
        above, separator, names = header
        columns = _columns(file, names, required, optional)
        key, wanted = (columns[only[0]], only[1]) if only else (0, None)
        reader = csv.reader(_lines(file, text), delimiter=separator, skipinitialspace=True)
        marks, last = cache(partial(_decimal_marks, file, above, separator, names)), 0
        try:
            for cells in reader:
                line, last = above + last + 1, reader.line_num
                if wanted is not None and (key >= len(cells) or plain(cells[key]) not in wanted):
                    continue
                row = Row(file.name, line, columns, cells, separator, marks)
                if any(cell.strip() for cell in cells[len(names) :]):
                    raise row.fault(
                        f"it has more cells than the header. Put quotes around a value that "
                        f"holds {separator!r}"
                    )
                if last + above - line > _MAX_TITLE_LINES or _is_left_open(cells):
                    raise row.fault("a quotation mark is opened and never closed")
                if any(cell.strip(" \t\x1a\u3000\xa0") for cell in cells):
                    yield row
        except csv.Error as error:
            raise InputError(f"{file.name}, row {above + last + 1}: {error}") from None


def header_names(file: TableFile) -> set[str]:
    """Every name that may be a column's, to tell what kind of table this is."""
    with open_text(file) as text:
        lines = zip(range(_MAX_TITLE_LINES), _lines(file, text), strict=False)
        return {name for _, line in lines for each in _SEPARATORS for name in _names(line, each)}


@contextmanager
def open_text(file: TableFile) -> Iterator[IO[str]]:
    codec = file.encoding.codec
    with _reading(file), io.TextIOWrapper(file.open(), codec, newline="") as text:
        yield text


@contextmanager
def _reading(file: TableFile) -> Iterator[None]:
    if file.size_bytes > MAX_TABLE_BYTES:
        raise InputError(f"{file.name} is larger than the limit of {MAX_TABLE_BYTES >> 30} GB")
    try:
        yield
    except UnicodeError:
        raise InputError(
            f"{file.name} mixes encodings or is cut short. Save it as UTF-8."
        ) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError) as error:
        raise InputError(f"{file.name} cannot be read: {error}") from None


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """UTF-8 CSV in which no text is a formula. None is a blank cell."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, str):
        value = value.replace("\r", " ")
        return f"'{value}" if FORMULA.match(value) and not _HARMLESS.fullmatch(value) else value
    return value


def _decimal_marks(file: TableFile, above: int, separator: str, names: Sequence[str]) -> set[str]:
    """Those of the table's first rows. An id or a name such as 12.5 is no number."""
    numeric = [not _LABEL.search(name) for name in names]
    with open_text(file) as text, suppress(csv.Error):
        lines = islice(_lines(file, text), above, above + _ROWS_FOR_DECIMALS)
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        return decimal_marks(cell for cells in rows for cell in compress(cells, numeric))
    return set()


def _is_left_open(cells: Sequence[str]) -> bool:
    """An unclosed quote swallows the rest of the file, down to its last line end."""
    return bool(cells) and cells[-1].endswith("\n") and cells[-1].count("\n") > 1


def _lines(file: TableFile, text: IO[str]) -> Iterator[str]:
    while line := text.readline(_MAX_LINE_CHARACTERS):
        if len(line) == _MAX_LINE_CHARACTERS:
            raise InputError(f"{file.name} is not a table: a line has over a million characters")
        yield line


def _names(line: str, separator: str) -> list[str]:
    line = line[:20_000].replace("\ufeff", "")
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    names = (unicodedata.normalize("NFKC", cell).strip().lower() for cell in cells)
    return [re.sub(r"[\s-]+", "_", name) for name in names]


def _find_header(
    file: TableFile, lines: Iterator[str], required: Sequence[str]
) -> tuple[int, str, list[str]] | None:
    """The header's line number, its separator and its names."""
    nearest: list[str] = []
    titles = 0
    for number, line in enumerate(lines, 1):
        if not line.strip(f"{_SEPARATORS} \r\n\ufeff"):
            continue
        splits = [(separator, _names(line, separator)) for separator in _SEPARATORS]
        for separator, names in sorted(splits, key=lambda split: -len(split[1])):
            if set(required) <= set(names):
                return number, separator, names
            if not nearest or len(set(required) & set(names)) > len(set(required) & set(nearest)):
                nearest = names
        titles += 1
        if titles == _MAX_TITLE_LINES:
            break
    if not titles:
        return None
    missing = [name for name in required if name not in nearest]
    raise InputError(
        f"{file.name}: the header lacks {listing(missing)}. "
        f"It has {listing((name[:40] for name in nearest), 20)}."
    )


def _columns(
    file: TableFile, names: Sequence[str], required: Sequence[str], optional: Sequence[str]
) -> dict[str, int]:
    absent = [name for name in optional if name not in names]
    for name in names:
        if name in required or name in optional:
            if names.count(name) > 1:
                raise InputError(f"{file.name}: the header has {name} twice")
        elif meant := closest(name, absent, 0.75):
            raise InputError(f"{file.name}: there is no column {name!r}; did you mean {meant!r}?")
    return {name: index for index, name in enumerate(names)}
