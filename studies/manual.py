"""The steps that a page of the manual asks of its reader, for the tests and the pictures."""

import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
_STEP = re.compile(
    r"^    salpbus (?P<command>[^\n]*)"
    r"|(?:Replace|Save it as)\s`(?P<file>[^`]+)`(?: with this)?:\n\n```\w+\n(?P<content>.*?)```",
    re.MULTILINE | re.DOTALL,
)


def follow(page: Path) -> Iterator[list[str]]:
    """Yield each salpbus command's arguments, and write each file as the reader comes to it."""
    for step in _STEP.finditer(page.read_text(encoding="utf-8").replace("\\\n", "")):
        if step["command"]:
            yield shlex.split(step["command"])
        else:
            Path(step["file"]).write_text(step["content"], encoding="utf-8")


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text(encoding="utf-8"))


def copy_town(folder: Path) -> None:
    """Put the tutorial's feed and map where they are in a clone."""
    shutil.copytree(DOCS / "tutorial", folder / "docs/tutorial")
