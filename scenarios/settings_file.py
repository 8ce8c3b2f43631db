"""Reads and writes scenario.toml."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ValidationError

from scenarios.errors import InputError, listing, suggestion
from scenarios.settings import FORMAT, Settings
from scenarios.tables import TableFile, open_text

_MAX_CHARACTERS = 1 << 20
# In these tables the keys are the user's own words, which keep their case.
_OWN_KEYS = ("sources", "line_dispatch", "line_variation", "holding_stops")


def read_settings(file: TableFile) -> Settings:
    path = file.name
    with open_text(file) as stream:
        text = stream.read(_MAX_CHARACTERS).replace("\r\n", "\n").replace("\r", "\n")
    # Text pasted from a web page has spaces that TOML does not know.
    text = re.sub("[\xa0\u202f\u3000]", " ", text)
    try:
        content = _lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    if isinstance(content.get("format"), int) and content["format"] > FORMAT:
        raise InputError(
            f"{path} has format {content['format']}, and this salpbus reads up to {FORMAT}. "
            "Upgrade salpbus."
        )
    try:
        settings = Settings.model_validate(content)
    except ValidationError as error:
        raise InputError(_explain(path, text, error)) from None
    speed = settings.speed
    if not speed.min_kmh <= speed.unguided_kmh <= speed.max_kmh:
        raise InputError(
            f"{_where(path, text, 'unguided_kmh')}: speed.unguided_kmh must lie from "
            "min_kmh to max_kmh"
        )
    limits = settings.signals
    if 4 * (limits.min_green_s + limits.yellow_s) > limits.cycle_s:
        raise InputError(
            f"{_where(path, text, 'cycle_s')}: signals.cycle_s has no room for four phases of "
            "min_green_s and yellow_s"
        )
    return settings


def write_settings(settings: Settings, path: Path) -> None:
    content = settings.model_dump(exclude_none=True)
    path.write_text(tomli_w.dumps(_stated(content)), encoding="utf-8")


def _stated(table: dict[str, Any]) -> dict[str, Any]:
    return {k: _stated(v) if isinstance(v, dict) else v for k, v in table.items() if v != {}}


def _lower_keys(table: dict[str, Any], section: str = "") -> dict[str, Any]:
    lowered = {}
    for key, value in table.items():
        name = key if section in _OWN_KEYS else key.lower()
        lowered[name] = _lower_keys(value, name) if isinstance(value, dict) else value
    return lowered


def _where(path: str, text: str, key: str) -> str:
    match = re.search(rf"(?im)^[ \t]*\[?[ \t]*{re.escape(key)}\b", text)
    return f"{path}, line {text.count(chr(10), 0, match.start()) + 1}" if match else path


def _explain(path: str, text: str, error: ValidationError) -> str:
    first = error.errors()[0]
    keys = [str(key) for key in first["loc"]]
    where = _where(path, text, keys[-1])
    if first["type"] != "extra_forbidden":
        return f"{where}: {'.'.join(keys)} is {first['input']!r}: {first['msg'].lower()}"
    name = keys[0].removeprefix("line_")
    section: BaseModel = getattr(Settings(), name) if len(keys) > 1 else Settings()
    known = list(type(section).model_fields)
    hint = suggestion(keys[-1], known) or f"; there are {listing(known)}"
    return f"{where}: there is no setting {'.'.join(keys)}{hint}"
