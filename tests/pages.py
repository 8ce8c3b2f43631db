"""Stored result folders, and reading the pages that they give."""

import json
import re
import shutil
from pathlib import Path

import lxml.html

import salpbus

# Names in formats/2.
MARKUP = "</script><img src=x onerror=alert(1)>%{y}"
FORMULA = "=1+1 <b>&amp;"
_FIGURE = re.compile(r"[+−]?\d[\d,]*(?:\.\d+)?")


def stored(folder, name):
    """A copy of a folder under tests/formats, such as "2/batch"."""
    return shutil.copytree(Path(__file__).parent / "formats" / name, folder / name)


def page_of(folder, **options):
    return lxml.html.fromstring(salpbus.report(folder, **options).read_bytes())


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def data(element):
    return json.loads(element.find("script").text)


def shows(text, values):
    """Whether the text's figures are these values, each to the last digit that it shows."""
    shown = _FIGURE.findall(text.replace("95% interval", ""))
    return len(shown) == len(values) and all(
        abs(float(figure.replace("−", "-").replace(",", "")) - float(value))
        <= 0.500001 * 10 ** -len(figure.partition(".")[2])
        for figure, value in zip(shown, values, strict=True)
    )
