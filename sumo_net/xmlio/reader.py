"""The one reader of SUMO's XML: streamed, gzipped or not, and with no entities."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias, cast
from urllib.parse import quote, unquote

from lxml import etree
from sumolib import miscutils

from scenarios.errors import InputError
from sumo_net.xmlio.stream import MAX_ELEMENT_BYTES, pieces

Element: TypeAlias = etree._Element


def elements(path: Path, *tags: str) -> Iterator[Element]:
    """The root's children with these tags (all, if none is given), each complete, in order.

    A root that has one of the tags is given itself. Memory stays flat however long the file is.
    """
    top = root_of(path).tag
    parser = _parser(path, top)
    root: Element | None = None
    unfinished_bytes = 0
    try:
        for chunk in pieces(path):
            parser.feed(chunk)
            for started in _started(parser):
                root = started if root is None else root
            unfinished_bytes += len(chunk)
            if root is not None and top not in tags and len(root) > 1:
                # The last child may still be growing.
                last = root[-1]
                yield from [one for one in root.iterchildren(*tags or "*") if one is not last]
                del root[:-1]
                unfinished_bytes = 0
            if unfinished_bytes > MAX_ELEMENT_BYTES:
                raise InputError(f"{path.name}: an element is over {MAX_ELEMENT_BYTES >> 20} MB")
        root = parser.close()
    except etree.XMLSyntaxError as error:
        raise _malformed(path, error) from None
    yield from [root] if top in tags else list(root.iterchildren(*tags or "*"))


def root_of(path: Path) -> Element:
    """The root, for its tag and attributes. Refuses a DTD, through which SUMO would read files."""
    parser, read_bytes = _parser(path, None), 0
    try:
        for chunk in pieces(path):
            parser.feed(chunk)
            for root in _started(parser):
                return _without_dtd(path, root)
            if (read_bytes := read_bytes + len(chunk)) > MAX_ELEMENT_BYTES:
                break
        return _without_dtd(path, parser.close())
    except etree.XMLSyntaxError as error:
        for root in _started(parser):
            _without_dtd(path, root)
        raise _malformed(path, error) from None


def mentions(path: Path, words: Collection[str]) -> bool:
    """Whether any of the words is in the file. Far quicker than parsing it."""
    needles = [word.encode() for word in words]
    return any(needle in piece for piece in pieces(path) for needle in needles)


def fault(element: Element, cause: str) -> InputError:
    """An error that names the element's file and line."""
    name = unquote(element.getroottree().docinfo.URL or "")
    label = f'{element.tag} "{element.get("id")}"' if element.get("id") else element.tag
    return InputError(f"{name}, line {element.sourceline}: <{label}> {cause}")


def text(element: Element, name: str) -> str:
    """An attribute that must be there."""
    value = element.get(name)
    if not value:
        raise fault(element, f"has no {name}")
    return value


def number(element: Element, name: str, default: float | None = None) -> float:
    """A finite number, which must be there unless it has a default."""
    if default is not None and element.get(name) is None:
        return default
    written = text(element, name)
    try:
        return _finite(written)
    except ValueError:
        raise fault(element, f'has {name}="{written}", which is not a number') from None


def seconds(element: Element, name: str, default: float | None = None) -> float:
    """A time, which must be there unless it has a default."""
    if default is not None and element.get(name) is None:
        return default
    written = text(element, name)
    try:
        return parse_time(written)
    except ValueError:
        raise fault(element, f'has {name}="{written}": write seconds or HH:MM:SS') from None


def parse_time(written: str) -> float:
    """Seconds, from "90", "14:17:00" or "1:02:00:00" (with days). Raises ValueError."""
    time_s = miscutils.parseTime(written)
    # sumolib gives None for words such as "triggered", and lets extra fields pass.
    if time_s is None or written.count(":") > 3:
        raise ValueError(written)
    return _finite(time_s)


def _finite(written: str | float) -> float:
    value = float(written)
    if not math.isfinite(value):
        raise ValueError(written)
    return value


def _parser(path: Path, tag: str | None) -> "etree.XMLPullParser":
    return etree.XMLPullParser(
        events=("start",),
        tag=tag,
        base_url=quote(path.name),
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )


def _started(parser: etree.XMLPullParser) -> Iterator[Element]:
    return (cast(Element, element) for _, element in parser.read_events())


def _without_dtd(path: Path, root: Element) -> Element:
    info: Any = root.getroottree().docinfo
    if info.system_url or (info.internalDTD is not None and info.internalDTD.entities()):
        raise InputError(f"{path.name}: XML entities are not read. Remove the <!DOCTYPE>.")
    return root


def _malformed(path: Path, error: etree.XMLSyntaxError) -> InputError:
    cause = str(error.msg).partition(", line ")[0].strip()
    return InputError(f"{path.name}, line {error.lineno or 1}: not well-formed XML: {cause}")
