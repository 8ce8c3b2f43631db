"""Clock times as people and spreadsheets write them, and as seconds after midnight."""

import re
import unicodedata

from scenarios.errors import InputError

DAY_S = 86_400
LATEST_S = 7 * DAY_S

_CLOCK = re.compile(
    r"(?P<before>上午|下午|午前|午後)?\s*"
    r"(?P<hours>\d{1,3})[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d)(?:[.,]0+)?)?"
    r"\s*(?P<after>[ap])?(?(after)\.?m\.?)",
    re.ASCII,
)


def parse_clock(text: str) -> int:
    """Seconds for 6:00, 06:00:00, 6:00 PM or, as GTFS writes the small hours, 25:10."""
    match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", text).strip().lower())
    if match:
        hours = int(match["hours"])
        half = match["before"] or match["after"]
        if not half or hours <= 12:
            if half:
                hours = hours % 12 + (12 if half in ("p", "下午", "午後") else 0)
            seconds = hours * 3600 + int(match["minutes"]) * 60 + int(match["seconds"] or 0)
            if seconds <= LATEST_S:
                return seconds
    raise InputError(f"{text[:40]!r} is not a time of day; write it as 06:30 or 06:30:00")


def format_clock(seconds: float, *, brief: bool = False) -> str:
    """HH:MM:SS, going on past 24:00. With `brief`, HH:MM where the seconds are zero."""
    minutes, rest = divmod(round(seconds), 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return text if brief and not rest else f"{text}:{rest:02d}"
