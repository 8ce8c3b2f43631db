"""A .sumocfg's options, read as SUMO reads them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from scenarios.errors import InputError
from sumo_net import install
from sumo_net.xmlio.reader import Element, elements, fault, parse_time, text
from sumo_net.xmlio.stream import pieces

MAX_INCLUDE_DEPTH = 8
STAGED_MARK = "<!-- Staged by salpbus from "

_SYNONYMS = {
    "n": "net-file",
    "net": "net-file",
    "r": "route-files",
    "routes": "route-files",
    "a": "additional-files",
    "additional": "additional-files",
    "b": "begin",
    "e": "end",
}


@dataclass(frozen=True)
class Configuration:
    """The options that a file sets, each with the element that sets it."""

    path: Path
    options: Mapping[str, Element]
    # For messages: the user's own name for it, which a staged copy remembers.
    name: str

    @classmethod
    def read(cls, path: Path) -> "Configuration":
        """Raises InputError for a file that is no configuration, or is a mesoscopic one."""
        options = {
            _SYNONYMS.get(option.tag, option.tag): option
            for section in elements(path)
            for option in section.iter("*")
            if _written(option)
        }
        config = cls(path, options, _source_name(path))
        if not config.value("net-file"):
            raise InputError(f"{path.name}: names no <net-file>. Is it a SUMO configuration?")
        if config.is_on("mesosim"):
            raise fault(
                options["mesosim"],
                "selects the mesoscopic model, which has no lanes and takes no speed commands. "
                "Remove it.",
            )
        return config

    def value(self, name: str) -> str:
        """An option's text with ${VARIABLES} filled in; empty if it is not set."""
        written = _written(self.options[name]) if name in self.options else ""
        return re.sub(r"\$\{(.+?)\}", lambda m: install.environment().get(m[1], ""), written)

    def is_on(self, name: str) -> bool:
        return self.value(name).lower() in ("true", "t", "yes", "on", "1", "x")

    def seconds(self, name: str, default: float) -> float:
        try:
            return parse_time(self.value(name)) if name in self.options else default
        except ValueError:
            raise fault(self.options[name], "is not a time: write seconds or HH:MM:SS") from None

    def files(self, name: str) -> list[Path]:
        """The existing files that an option lists."""
        names = filter(None, map(str.strip, self.value(name).split(",")))
        return [named_file(self.options[name], one, self.path) for one in names]

    @property
    def begin_s(self) -> float:
        return self.seconds("begin", 0.0)

    @property
    def end_s(self) -> float | None:
        end_s = self.seconds("end", -1.0)
        return end_s if end_s >= 0 else None


def named_file(element: Element, name: str, within: Path) -> Path:
    """The file that an element of the file `within` names."""
    for spelling in (name, unquote(name), name.replace("\\", "/")):
        path = within.parent / (Path(spelling).expanduser() if name[:2] == "~/" else spelling)
        if path.is_file():
            return path
    raise fault(element, f"names {within.parent / name}, which does not exist")


def with_includes(path: Path, *tags: str, depth: int = 0) -> Iterator[tuple[Element, Path]]:
    """Like `elements`, following each <include>; gives every element with its file."""
    if depth > MAX_INCLUDE_DEPTH:
        raise InputError(f"{path.name}: includes itself, or is over {MAX_INCLUDE_DEPTH} deep")
    for element in elements(path, "include", *tags):
        if element.tag == "include":
            included = named_file(element, text(element, "href"), path)
            yield from with_includes(included, *tags, depth=depth + 1)
        else:
            yield element, path


def _source_name(path: Path) -> str:
    marked = re.search(rf"{STAGED_MARK}(\S+)", next(pieces(path)).decode())
    return unquote(marked[1]) if marked else path.name


def _written(option: Element) -> str:
    return (option.get("value") or option.get("v") or option.text or "").strip()
