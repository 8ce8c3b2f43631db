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
_LEGACY = ("cp1252", "cp949", "gb18030", "cp932", "cp1251")
_LEAST_LIKELIHOOD = 0.6
# Korean bytes are also good GBK. Only this many syllables with no Chinese among them tell it.
_LEAST_KOREAN = 15
_RUN = re.compile(r"[^\x00-\x7f]+")


def detect_encoding(stream: IO[bytes], name: str) -> str:
    """UTF-8, 16 or 32, GBK, Shift-JIS, Korean, Western or Cyrillic. Reads from the stream."""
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
        raise InputError(f"{name}: its encoding is mixed, or unknown to salpbus. Save it as UTF-8.")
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
    usual: float
    letters = "".join(run for run, _ in runs)
    if encoding == "cp1252":
        usual = sum(len(run) * _is_western(run, around) for run, around in runs)
    elif encoding == "cp1251":
        usual = sum(len(run) * _cyrillic_likelihood(run) for run, _ in runs)
    elif encoding == "cp949":
        is_hangul = all(0xB0 <= x.encode(encoding)[0] <= 0xC8 for x in letters if x.isalpha())
        usual = len(letters) * (is_hangul and len(set(letters)) >= _LEAST_KOREAN)
    else:
        usual = sum(_commonness(letter.encode(encoding), encoding) for letter in letters)
    return usual / len(letters)


def _cyrillic_likelihood(run: str) -> float:
    if not run.isalpha() or len(run) < 3:
        return 0.5
    return 1.0 if run.islower() or run.istitle() else 0.7 * run.isupper()


def _is_western(run: str, around: str) -> bool:
    """Accents come singly or in pairs, among plain letters."""
    beside_a_letter = any(letter.isascii() and letter.isalpha() for letter in around)
    if len(run) == 1:
        return run not in "‚ƒ„†‡ˆ‰‹"
    return (
        len(run) == 2 and run.isalpha() and run[1].islower() == run[0].islower() and beside_a_letter
    )


def _commonness(code: bytes, encoding: str) -> float:
    """1 for marks, kana and first-level characters, less for second-level ones, else 0."""
    if len(code) != 2:
        return 0.0
    if encoding == "cp932":
        return 1.0 if 0x81 <= code[0] <= 0x98 else 0.3
    if code[1] < 0xA1 or not 0xA1 <= code[0] <= 0xF7:
        return 0.0
    return 1.0 if 0xB0 <= code[0] <= 0xD7 or code[0] <= 0xA3 else 0.6
