"""Numbers as people write them: with a decimal point or comma, and with thousands set apart."""

import re
from collections.abc import Iterable

_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?")
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
# By decimal mark.
_THOUSANDS = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[{mark}]\d+)?")
    for mark, thousands in _THOUSANDS.items()
}


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    values = {}
    for mark, thousands in _THOUSANDS.items():
        bare = text.replace(thousands, "") if _GROUPED[mark].fullmatch(text) else text
        if thousands not in bare and _DECIMAL.fullmatch(bare := bare.replace(mark, ".")):
            values[mark] = float(bare)
    return values


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks of those cells that can be read one way only, such as 40,5 and 0.25."""
    marked = (cell.strip().removesuffix("%") for cell in cells if "," in cell or "." in cell)
    return {mark for values in map(readings, marked) if len(values) == 1 for mark in values}
