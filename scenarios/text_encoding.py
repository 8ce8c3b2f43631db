"""Tells which encoding a text file was saved in."""

import codecs
import re
import unicodedata
from typing import IO, NamedTuple

from scenarios.errors import InputError
from scenarios.places import country_of

_CHUNK_BYTES = 1 << 20
_SAMPLE_BYTES = 50_000
# An unusual encoding must score this many times as high as the usual one.
_MARGIN = 1.4
# These differ in a few letters. The web has more of the first, and spreadsheets write the second.
_WINDOWS_TWINS = {"ISO-8859-2": "windows-1250", "ISO-8859-7": "windows-1253"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# The web's names for these mean Windows's versions, which Python knows by others.
_CODECS = {
    "windows-874": "cp874",
    "Shift_JIS": "cp932",
    "EUC-KR": "cp949",
    "Big5": "cp950",
    "GBK": "gb18030",
}
# No byte of these is part of a wider character in any encoding that is detected.
_CELL_BORDER = re.compile(rb'[,;"\t\r\n]')


class Encoding(NamedTuple):
    """One that is not UTF can only be guessed. example is then some text as it reads."""

    name: str
    example: str = ""

    @property
    def codec(self) -> str:
        return _CODECS.get(self.name, self.name)


def detect_encoding(stream: IO[bytes], name: str, timezone: str = "") -> Encoding:
    """Reads from the stream. The country of the time zone decides what the bytes leave open."""
    head = stream.read(_CHUNK_BYTES)
    if head.startswith(_WORKBOOKS):
        raise InputError(f"{name} is a workbook or an archive, not text. Save it as CSV.")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return Encoding(encoding)
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 8:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    cells = _cells_beyond_ascii(head, stream)
    in_utf8 = sum(_decoded(cell, "utf-8") is not None for cell in cells)
    if in_utf8 == len(cells):
        return Encoding("utf-8")
    sample = b" ".join(cells) + b" "
    guess = _guess(sample, country_of(timezone))
    # A short word in another encoding is now and then good UTF-8 too, but not half of them.
    if 2 * in_utf8 >= len(cells) or _decoded(sample, guess.codec) is None:
        raise InputError(f"{name}: its encoding is mixed, or unknown to salpbus. Save it as UTF-8.")
    return Encoding(guess.name, cells[0].decode(guess.codec).strip()[:40])


def _guess(sample: bytes, country: str | None) -> Encoding:
    """Firefox's detector, with and without the country. Where the two differ, chardet chooses.

    Told the country, the first is hardly ever wrong there, but deaf to a foreign language.
    """
    from chardetng_py.detector import EncodingDetector

    detector = EncodingDetector()
    detector.feed(sample, last=True)
    tlds = country.encode() if country else None, None
    guesses = [detector.guess(tld=tld, allow_utf8=False) for tld in tlds]
    local, anywhere = (
        _likelier(sample, Encoding(_WINDOWS_TWINS.get(name, name)), Encoding(name))
        for name in guesses
    )
    return _likelier(sample, local, anywhere)


def _likelier(sample: bytes, usual: Encoding, other: Encoding) -> Encoding:
    """The other one only if the text reads clearly better in it."""
    texts = [_decoded(sample, encoding.codec) for encoding in (usual, other)]
    if texts[0] == texts[1] or _symbols(sample, other) != _symbols(sample, usual):
        return min(usual, other, key=lambda encoding: _symbols(sample, encoding))
    import chardet

    pair = [usual.codec, other.codec]
    ranked = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=pair, no_match_encoding=usual.codec
    )
    scores = {_decoded(sample, r["encoding"] or usual.codec): r["confidence"] for r in ranked[::-1]}
    return other if scores.get(texts[1], 0) > _MARGIN * scores.get(texts[0], 0) else usual


def _symbols(sample: bytes, encoding: Encoding) -> int:
    """Such as the first and third of ¯ó³ty, which are letters in the right encoding."""
    text = sample.decode(encoding.codec, "replace")
    return sum(unicodedata.category(each) in ("Sk", "So", "Sc", "No") for each in text)


def _cells_beyond_ascii(chunk: bytes, stream: IO[bytes]) -> list[bytes]:
    """Each once, for a detector would weigh an id that fills a column above all the names."""
    cells: dict[bytes, None] = {}
    seen_bytes = 0
    while chunk and seen_bytes < _SAMPLE_BYTES:
        chunk += stream.readline(_CHUNK_BYTES)
        for line in () if chunk.isascii() else chunk.splitlines():
            if not line.isascii() and seen_bytes < _SAMPLE_BYTES:
                found = [cell for cell in _CELL_BORDER.split(line) if not cell.isascii()]
                cells |= dict.fromkeys(found)
                seen_bytes += sum(map(len, found))
        chunk = stream.read(_CHUNK_BYTES)
    return list(cells)


def _decoded(sample: bytes, codec: str) -> str | None:
    try:
        return sample.decode(codec)
    except UnicodeDecodeError:
        return None
