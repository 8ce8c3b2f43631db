"""An XML file's bytes as UTF-8, however it was packed and encoded, within size limits."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from scenarios.errors import InputError

MAX_BYTES = 4 * 2**30
MAX_ELEMENT_BYTES = 128 * 2**20
# SUMO's files shrink 5 to 30 times. Small ones are let off, as they can do no harm.
MAX_PACKING_RATIO = 200
_HARMLESS_BYTES = 32 * 2**20
_CHUNK_BYTES = 2**16

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
    b"<\0": "utf-16-le",
    b"\0<": "utf-16-be",
}
# Windows saves these supersets under the older names.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
_DECLARED = r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)"""


def pieces(path: Path) -> Iterator[bytes]:
    """The file in pieces that each end before a "<", so that no tag is cut in two."""
    rest: list[bytes] = []
    for chunk in _as_utf8(path):
        before, bracket, after = chunk.rpartition(b"<")
        if bracket:
            yield b"".join([*rest, before])
            rest.clear()
        rest.append(bracket + after)
        if len(rest) * _CHUNK_BYTES > MAX_ELEMENT_BYTES:
            raise InputError(f"{path.name}: an element is over {MAX_ELEMENT_BYTES >> 20} MB")
    yield b"".join(rest)


def is_plain_utf8(path: Path) -> bool:
    """Whether the file begins as `pieces` gives it, and so needs no change of encoding."""
    head = next(_unpacked(path), b"")
    return _encoding(path, head) == "utf-8" and next(_as_utf8(path))[:200] == head[:200]


def require_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is over {MAX_BYTES >> 30} GB")


def _as_utf8(path: Path) -> Iterator[bytes]:
    chunks = _unpacked(path)
    head = next(chunks, b"")
    encoding = _encoding(path, head)
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for count, chunk in enumerate(chain([head], chunks, [b""])):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(
                f"{path.name}, line {line}: is not {encoding.upper()} text. Save it as UTF-8, or "
                'name its encoding in its first line, as in <?xml version="1.0" encoding="GBK"?>'
            ) from None
        if count == 0 and (declared := re.match(_DECLARED, text)):
            if declared[1].upper() != "UTF-8":
                text = f"{text[: declared.start(1)]}UTF-8{text[declared.end(1) :]}"
            text = text.lstrip()
        line += chunk.count(b"\n")
        yield text.encode()


def _encoding(path: Path, head: bytes) -> str:
    """A byte-order mark outranks the declaration, which editors leave as it was."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    declared = re.match(_DECLARED, head[:200].decode("latin-1"))
    name = declared[1] if declared else "utf-8"
    try:
        encoding = codecs.lookup(name).name
        "<".encode(encoding)
    except (LookupError, UnicodeError):
        raise InputError(f'{path.name}, line 1: has the unknown encoding "{name}"') from None
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return "utf-8" if encoding.startswith("utf-") else _SUPERSETS.get(encoding, encoding)


def _unpacked(path: Path) -> Iterator[bytes]:
    """A gzipped file is known by its first bytes, whatever its name."""
    require_file(path)
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(_CHUNK_BYTES):
                if stream.tell() > MAX_BYTES:
                    raise InputError(f"{path.name}: unpacks to over {MAX_BYTES >> 30} GB")
                if stream.tell() > max(_HARMLESS_BYTES, MAX_PACKING_RATIO * raw.tell()):
                    raise InputError(
                        f"{path.name}: unpacks to over {MAX_PACKING_RATIO} times its size"
                    )
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
