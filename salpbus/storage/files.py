"""Our own files: written whole or not at all, and in JSON with their format's version."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

SUMMARY_SECTIONS = ("metrics", "warnings", "assumptions", "settings", "network", "timing")

FORMAT = 2


class DamagedError(InputError):
    """One of our own files is not as we wrote it."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of path only once it is whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_json(path: Path, content: dict[str, Any], *, indent: int | None = 2) -> None:
    versioned = {"format": FORMAT, **content}
    text = json.dumps(versioned, indent=indent, ensure_ascii=False, allow_nan=False)
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    """Read one of our JSON files, refusing a damaged one and a newer format."""
    try:
        content: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = content["format"] > FORMAT
    except FileNotFoundError:
        raise InputError(f"{path} is missing.") from None
    except (ValueError, KeyError, TypeError):
        raise DamagedError(f"{path} is damaged, or salpbus did not write it.") from None
    if is_newer:
        raise InputError(
            f"{path} has format {content['format']}, and this salpbus reads up to {FORMAT}. "
            "Upgrade salpbus."
        )
    return content


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    summary = read_json(path)
    if missing := [name for name in SUMMARY_SECTIONS if name not in summary]:
        raise InputError(f"{path} is damaged: it has no {missing[0]}.")
    return summary


def digest(*values: Any) -> str:
    """Sixteen hexadecimal digits that stand for values that JSON can hold."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]
