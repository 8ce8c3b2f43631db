"""Our own files: written whole or not at all, and in JSON with their format's version."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

FORMAT = 1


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
