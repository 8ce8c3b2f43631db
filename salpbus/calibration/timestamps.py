"""Times in observed records, as seconds of a service day in the scenario's time zone."""

import datetime
import re
import unicodedata
from zoneinfo import ZoneInfo

from scenarios.cells import Row, parse_date
from scenarios.clock import DAY_S, parse_clock
from scenarios.errors import InputError
from scenarios.model import Scenario

# Where records name no service date, the small hours up to this belong to the day before.
DAY_BREAK_S = 3 * 3600
_EPOCH = re.compile(r"\d{9,10}(\.\d+)?|\d{12,13}")
_SERIAL = re.compile(r"(\d{5})[.,](\d+)")
_STAMP = re.compile(
    r"(?P<date>\d{8}|\d+[-/.年]\d+[-/.月]\d+日?|\d\d?[- ][A-Za-z]+[- ]\d+|[A-Za-z]+ \d\d?,? \d{4})"
    r"[T\s,]*(?P<clock>[^zZ+-]+?)(?:[.,]\d+)?"
    r"\s*(?P<zone>[zZ]|UTC|[+-]\d\d:?(?:\d\d)?)?"
)


class AmbiguousDateError(InputError):
    """Not one bad record, but a way of writing dates that cannot be read safely."""


class Timestamps:
    """A moment is held as seconds on the local clock since year 1, so that days simply add."""

    def __init__(self, scenario: Scenario) -> None:
        self._zone = ZoneInfo(scenario.timezone)
        self._usual_day = scenario.date

    def service_day(self, row: Row) -> datetime.date | None:
        return next((row.date(name) for name in ("service_date", "date") if row.has(name)), None)

    def moment_s(self, row: Row, column: str) -> float | None:
        """None for a blank or unreadable cell. Without a zone, a time is local."""
        text = unicodedata.normalize("NFKC", row.text(column, ""))
        try:
            if _EPOCH.fullmatch(text):
                unix_s = float(text) / (1000 if len(text) > 11 and "." not in text else 1)
                return self._local_s(datetime.datetime.fromtimestamp(unix_s, datetime.UTC))
            if match := _SERIAL.fullmatch(text):
                return midnight_s(parse_date(match[1])) + round(float(f"0.{match[2]}") * DAY_S)
            if match := _STAMP.fullmatch(text):
                return self._dated_s(row, column, match)
            clock_s = parse_clock(text)
        except AmbiguousDateError:
            raise
        except (ValueError, OverflowError):
            return None
        return midnight_s(self.service_day(row) or self._usual_day) + clock_s

    def _dated_s(self, row: Row, column: str, match: re.Match[str]) -> float:
        try:
            day = parse_date(match["date"])
        except InputError as error:
            if "first" in str(error):
                raise AmbiguousDateError(str(row.fault(f"{column} {error}"))) from None
            raise
        clock_s = parse_clock(match["clock"])
        if not match["zone"]:
            return midnight_s(day) + clock_s
        zone = match["zone"].upper().replace("UTC", "Z")
        start = datetime.datetime.fromisoformat(f"{day}T00:00{zone}")
        return self._local_s(start + datetime.timedelta(seconds=clock_s))

    def _local_s(self, moment: datetime.datetime) -> float:
        local = moment.astimezone(self._zone)
        return midnight_s(local.date()) + local.hour * 3600 + local.minute * 60 + local.second


def midnight_s(day: datetime.date) -> float:
    return float(day.toordinal() * DAY_S)


def day_of(moment_s: float) -> datetime.date:
    return datetime.date.fromordinal(max(int((moment_s - DAY_BREAK_S) // DAY_S), 1))
