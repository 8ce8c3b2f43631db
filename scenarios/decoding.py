"""Tells which encoding a text file was saved in."""

import codecs
import re
from typing import IO

from scenarios.errors import InputError

_CHUNK_BYTES = 1 << 20
_SAMPLE_BYTES = 200_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Where two are equally likely, the earlier wins.
_LEGACY = ("cp1252", "gb18030", "cp932")
_LEAST_LIKELIHOOD = 0.6
_RUN = re.compile(r"[^\x00-\x7f]+")


def detect_encoding(stream: IO[bytes], name: str) -> str:
    """UTF-8, 16 or 32, GBK, Shift-JIS or Western European. Reads from the stream."""
    head = stream.read(_CHUNK_BYTES)
    if head.startswith(_WORKBOOKS):
        raise InputError(f"{name} is a workbook or an archive, not text. Save it as CSV.")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    sample = _lines_beyond_ascii(head, stream)
    if _decoded(sample, "utf-8") is not None:
        return "utf-8"
    likelihoods = {encoding: _likelihood(sample, encoding) for encoding in _LEGACY}
    best = max(_LEGACY, key=likelihoods.__getitem__)
    if likelihoods[best] < _LEAST_LIKELIHOOD:
        raise InputError(f"{name}: its encoding is not one that salpbus knows. Save it as UTF-8.")
    return best


def _lines_beyond_ascii(chunk: bytes, stream: IO[bytes]) -> bytes:
    sample = b""
    while chunk and len(sample) < _SAMPLE_BYTES:
        chunk += stream.readline(_CHUNK_BYTES)
        if not chunk.isascii():
            sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii())
            sample += b"\n"
        chunk = stream.read(_CHUNK_BYTES)
    return sample


def _decoded(sample: bytes, encoding: str) -> str | None:
    try:
        return sample.decode(encoding)
    except UnicodeDecodeError:
        return None


def _likelihood(sample: bytes, encoding: str) -> float:
    """The share of the characters beyond ASCII that are usual in this encoding's languages."""
    text = _decoded(sample, encoding)
    if text is None:
        return 0.0
    runs = [
        (match[0], text[max(match.start() - 1, 0) : match.end() + 1])
        for match in _RUN.finditer(text[:_SAMPLE_BYTES])
    ]
    if encoding == "cp1252":
        usual = sum(len(run) for run, around in runs if _is_western(run, around))
    else:
        usual = sum(
            _is_common(letter.encode(encoding), encoding) for run, _ in runs for letter in run
        )
    return usual / sum(len(run) for run, _ in runs)


def _is_western(run: str, around: str) -> bool:
    """Accents come singly or in pairs, among plain letters."""
    beside_a_letter = any(letter.isascii() and letter.isalpha() for letter in around)
    if len(run) == 1:
        return run not in "‚ƒ„†‡ˆ‰‹"
    return (
        len(run) == 2 and run.isalpha() and run[1].islower() == run[0].islower() and beside_a_letter
    )


def _is_common(code: bytes, encoding: str) -> bool:
    """Whether a character is in GB 2312, or is a Japanese mark, kana or common kanji."""
    if len(code) != 2:
        return False
    if encoding == "gb18030":
        return code[1] >= 0xA1 and (0xB0 <= code[0] <= 0xF7 or 0xA1 <= code[0] <= 0xA3)
    return 0x81 <= code[0] <= 0x98
