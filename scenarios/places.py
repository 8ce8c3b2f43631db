"""What a feed's time zone tells of its country."""

from functools import cache
from importlib import resources

_DRIVE_ON_THE_LEFT = (
    "ag ai au bb bd bm bn bs bt bw cc ck cx cy dm fj fk gb gd gg gy hk id ie im in je jm jp ke ki "
    "kn ky lc lk ls mo ms mt mu mv mw my mz na nf np nr nu nz pg pk pn sb sc sg sh sr sz tc th tk "
    "tl to tt tv tz ug vc vg vi ws za zm zw"
)
# Old names that feeds still use, and the table of zones no longer lists.
_OLD_ZONES = {"Asia/Calcutta": "in", "Europe/Kiev": "ua", "Japan": "jp", "GB": "gb", "NZ": "nz"}


def country_of(timezone: str) -> str | None:
    """Its two letters, in lower case."""
    return _countries().get(timezone)


def keeps_left(timezone: str) -> bool:
    return country_of(timezone) in _DRIVE_ON_THE_LEFT.split()


@cache
def _countries() -> dict[str, str]:
    lines = (resources.files("tzdata") / "zoneinfo/zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return _OLD_ZONES | {zone: country.lower() for country, _, zone, *_ in rows}
