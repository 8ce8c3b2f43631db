"""One row of a table, and its cells as numbers, times and dates."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from scenarios.clock import parse_clock
from scenarios.decimals import readings
from scenarios.errors import InputError, suggestion

# A spreadsheet runs a cell that starts so. We write an apostrophe before it, and read it off.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_MONTH_NAMED = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
# A spreadsheet counts days from here, and shows the count in a cell that has lost its format.
_SERIAL, _SERIAL_START = re.compile(r"[3-6]\d{4}"), datetime.date(1899, 12, 30)
_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f\xa0\ufeff\u200b]")


@dataclass(frozen=True, slots=True)
class Row:
    """A blank or absent cell gives the default, and is a fault where there is none."""

    file: str
    line: int
    columns: Mapping[str, int]
    cells: Sequence[str]
    separator: str
    # The decimal marks that the rest of the table uses. Asking may read all of it.
    decimal_marks: Callable[[], set[str]] = set

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.file}, row {self.line}: {cause}")

    def has(self, column: str) -> bool:
        return bool(self.text(column, ""))

    def text(self, column: str, default: str | None = None) -> str:
        index = self.columns.get(column, len(self.cells))
        text = plain(self.cells[index]) if index < len(self.cells) else ""
        if text:
            return text
        if default is None:
            raise self.fault(f"{column} is blank")
        return default

    def reference(self, column: str, known: Iterable[str] | Container[str], home: str) -> str:
        """The id of something that the file `home` defines."""
        text = self.text(column)
        if text not in known:
            hint = suggestion(text, known) if isinstance(known, Iterable) else ""
            raise self.fault(f"{column} {text[:60]!r} is not in {home}{hint}")
        return text

    def number(
        self, column: str, least: float, most: float = math.inf, default: float | None = None
    ) -> float:
        if default is not None and not self.has(column):
            return default
        text = self.text(column)
        # Most cells of a large feed are plain digits.
        if text.isdecimal() and len(text) < 16 and least <= int(text) <= most:
            return float(text)
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
        scale = 100 if text.endswith("%") else 1
        values = {k: v / scale for k, v in readings(text.removesuffix("%").strip()).items()}
        if not values:
            raise self.fault(f"{column} {text[:40]!r} is not a number")
        possible = {value for value in values.values() if least <= value <= most}
        if len(set(values.values())) > 1 and (len(possible) > 1 or not _is_degrees(column)):
            possible &= {values[self._decimal_mark(column, text, values)]}
        if not possible or math.isinf(value := possible.pop()):
            bounds = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
            raise self.fault(f"{column} is {text[:40]}, but must be {bounds}")
        return value

    def _decimal_mark(self, column: str, text: str, values: Mapping[str, float]) -> str:
        """For 1.250 or 1,250, which the table's other numbers must settle."""
        marks = self.decimal_marks()
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and self.separator == "," and "." in text:
            return "."
        small, large = sorted(values.values(), key=abs)
        raise self.fault(
            f"{column} {text!r} may be {small:g} or {large:.0f}. Write it with no mark between "
            "the thousands, or with more or fewer than three decimals"
        )

    def whole(
        self, column: str, least: float, most: float = math.inf, default: int | None = None
    ) -> int:
        value = self.number(column, least, most, default)
        if value != int(value):
            raise self.fault(f"{column} is {value:g}, but must be a whole number")
        return int(value)

    def flag(self, column: str, default: bool) -> bool:
        text = self.text(column, "").lower()
        if text and text not in _FLAGS:
            raise self.fault(f"{column} is {text[:40]!r}, but must be yes or no")
        return _FLAGS.get(text, default)

    def clock(self, column: str, default: int | None = None) -> int:
        if default is not None and not self.has(column):
            return default
        text = self.text(column)
        try:
            return parse_clock(text)
        except InputError as error:
            raise self.fault(f"{column} {error}") from None

    def date(self, column: str) -> datetime.date:
        text = self.text(column)
        try:
            return parse_date(text)
        except InputError as error:
            raise self.fault(f"{column} {error}") from None


def _is_degrees(column: str) -> bool:
    return column.endswith(("lon", "lat", "itude"))


def plain(cell: str) -> str:
    """A cell without stray spaces, or the apostrophe that kept it from being a formula."""
    text = (cell if cell.isprintable() else _UNSEEN.sub(" ", cell)).strip()
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def parse_date(text: str) -> datetime.date:
    """20240513, 2024/5/13, 13.05.2024, 13 May 2024, and 13/05/2024 if one order fits."""
    text = unicodedata.normalize("NFKC", text).strip().removesuffix(".0")
    if _SERIAL.fullmatch(text):
        return _SERIAL_START + datetime.timedelta(int(text))
    for spelling in _MONTH_NAMED if re.search("[A-Za-z]{3}", text) else ():
        with suppress(ValueError):
            return datetime.datetime.strptime(re.sub(r"[-,. ]+", " ", text), spelling).date()
    parts: tuple[int, ...] = ()
    if match := _YEAR_FIRST.fullmatch(text):
        parts = tuple(int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and first != second and max(first, second) <= 12:
            raise InputError(
                f"{text!r} may have the day or the month first; write it as 2024-05-13"
            )
        parts = (year, first, second) if second > 12 else (year, second, first)
    try:
        return datetime.date(*parts)
    except (TypeError, ValueError):
        raise InputError(f"{text[:40]!r} is not a date; write it as 2024-05-13") from None
