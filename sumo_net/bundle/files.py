"""Copies SUMO's input files, and points every path inside them at the copy's own folder."""

import gzip
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from lxml import etree

from scenarios.errors import InputError
from sumo_net.inputs.config import MAX_INCLUDE_DEPTH, named_file
from sumo_net.xmlio.reader import Element, elements, root_of
from sumo_net.xmlio.stream import is_plain_utf8, pieces, require_file

INPUTS = "inputs"
OUTPUTS = "detectors"

_READ_AS_XML = {
    ("include", "href"),
    ("rerouter", "file"),
    ("variableSpeedSign", "file"),
    ("calibrator", "file"),
}
_PATH_ATTRIBUTES = ("href", "file", "dest", "output", "edgesFile")
_PATH_PARAMS = ("file", "device.ssm.file", "device.toc.file")
_NOWHERE = ("", "NUL", "nul", "/dev/null")
# Each begins with plain letters, which makes the search quick.
_SIGNS_OF_A_PATH = [
    re.compile(pattern)
    for pattern in (rb"ile\s*[=\"']", rb"href\s*=", rb"dest\s*=", rb"output\s*=", rb"\.ssm\.")
]
_START_TAG = re.compile(rb"""<[A-Za-z]\w*(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))+""")
_LONGEST_NAME = 70

# An element's tag, one of its attributes (for a param, its key) and the path written there.
_Mention = tuple[str, str, str]


class Copier:
    """Its methods return bare names, in INPUTS or in OUTPUTS. Lines keep their numbers."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: dict[str, dict[Path, str]] = {INPUTS: {}, OUTPUTS: {}}
        self._taken: set[tuple[str, str]] = set()
        self.has_ssm_device = False

    def xml(self, path: Path, depth: int = 0) -> str:
        if depth > MAX_INCLUDE_DEPTH:
            raise InputError(f"{path.name}: includes itself, or is over {MAX_INCLUDE_DEPTH} deep")
        root_of(path)
        moves = dict(self._moves(path, depth)) if _may_hold_paths(path) else {}
        name = self._name(INPUTS, path)
        copy = self._folder / INPUTS / name
        if not moves and is_plain_utf8(path):
            shutil.copyfile(path, copy)
            return name
        with copy.open("wb") as raw:
            is_packed = name.endswith(".gz")
            with gzip.GzipFile("", "wb", 1, raw, mtime=0) if is_packed else raw as file:
                for piece in pieces(path):
                    file.write(_START_TAG.sub(lambda tag: _moved(tag[0], moves), piece))
        return name

    def other(self, path: Path) -> str:
        require_file(path)
        name = self._name(INPUTS, path)
        shutil.copyfile(path, self._folder / INPUTS / name)
        return name

    def output(self, written: str, within: Path) -> str:
        """A file for what would have gone to `written`, be that a file, a socket or the screen."""
        return self._name(OUTPUTS, within.parent / written.replace("\\", "/"))

    def _moves(self, path: Path, depth: int) -> Iterator[tuple[_Mention, str]]:
        for node in (node for top in elements(path) for node in top.iter("*")):
            if node.tag == "param" and ".ssm." in node.get("key", ""):
                self.has_ssm_device = True
            for _, mention in _mentions(node):
                tag, attribute, written = mention
                if (tag, attribute) in _READ_AS_XML:
                    yield mention, self.xml(named_file(node, written, path), depth + 1)
                elif attribute == "edgesFile":
                    yield mention, self.other(named_file(node, written, path))
                elif attribute.startswith("device."):
                    # SUMO takes a device's path from the configuration, and others from the file.
                    yield mention, f"{OUTPUTS}/{self.output(written, path)}"
                elif attribute != "href":
                    yield mention, f"../{OUTPUTS}/{self.output(written, path)}"

    def _name(self, subfolder: str, path: Path) -> str:
        """The file's own name, as far as SUMO can open it anywhere and no other file has it."""
        names, key = self._names[subfolder], path.resolve()
        if key not in names:
            (self._folder / subfolder).mkdir(parents=True, exist_ok=True)
            plain = re.sub(r"[^\w.+() -]|^ | $", "_", path.name)[-_LONGEST_NAME:]
            name, count = plain.lstrip(".") or "file", 1
            while (subfolder, name.lower()) in self._taken:
                count += 1
                name = f"{count}_{plain}"
            self._taken.add((subfolder, name.lower()))
            names[key] = name
        return names[key]


def _may_hold_paths(path: Path) -> bool:
    return any(sign.search(piece) for piece in pieces(path) for sign in _SIGNS_OF_A_PATH)


def _mentions(node: Element) -> Iterator[tuple[str, _Mention]]:
    """Each attribute that holds a path."""
    if node.tag == "param":
        key, written = node.get("key", ""), node.get("value", "")
        parent = node.getparent()
        # On anything but a signal, a param called "file" is the user's own note.
        is_note = key == "file" and parent is not None and parent.tag != "tlLogic"
        if key in _PATH_PARAMS and written not in _NOWHERE and not is_note:
            yield "value", (node.tag, key, written)
        return
    for attribute in _PATH_ATTRIBUTES:
        if (written := node.get(attribute, "")) not in _NOWHERE:
            yield attribute, (node.tag, attribute, written)


def _moved(start_tag: bytes, moves: Mapping[_Mention, str]) -> bytes:
    if not any(sign.search(start_tag) for sign in _SIGNS_OF_A_PATH):
        return start_tag
    try:
        node = etree.fromstring(start_tag + b"/>")
    except etree.XMLSyntaxError:
        # The root with its namespaces, or what only looks like a tag within a comment.
        return start_tag
    changes = {attribute: moves[key] for attribute, key in _mentions(node) if key in moves}
    if not changes:
        return start_tag
    for attribute, value in changes.items():
        node.set(attribute, value)
    return etree.tostring(node).removesuffix(b"/>") + b"\n" * start_tag.count(b"\n")
