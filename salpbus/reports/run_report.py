"""The report of one run, and of the demo's two, from their summaries and sketches."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from salpbus.metrics.catalog import METRICS, percent
from salpbus.reports.pages import write_page
from salpbus.reports.run_figures import excess_wait_figure, label, map_figure, time_space_figure
from salpbus.reports.text import NO_CARS, assumed, what_changed
from salpbus.storage.files import read_json, read_summary

Summary = Mapping[str, Any]

# The cards at the top are the first few of these that apply.
HEADLINES = (
    "wait_s",
    "ride_s",
    "bunching_wait_s",
    "car_delay_s",
    "person_cost_h",
    "bus_trip_s",
    "ahdr",
)
CARDS = 5


def write_run_report(folder: Path) -> Path:
    return _write(folder / "report.html", [folder])


def write_demo_report(folder: Path, uncontrolled: Path, controlled: Path) -> Path:
    return _write(folder / "report.html", [uncontrolled, controlled])


def titled_figures(folders: Sequence[Path]) -> Iterator[tuple[str, dict[str, Any]]]:
    figures = _figures({read_summary(each)["settings"]["controller"]: each for each in folders})
    if figures["map"]:
        yield "Map", figures["map"]
    for line in figures["lines"]:
        yield f"Time and space, {line['name']}", line["time_space"]
        if line["excess_wait"]:
            yield f"Excess wait, {line['name']}", line["excess_wait"]


def _write(path: Path, folders: Sequence[Path]) -> Path:
    runs = [read_summary(folder) for folder in folders]
    names = [run["settings"]["controller"] for run in runs]
    before, after = runs[0]["metrics"], runs[-1]["metrics"]
    is_pair = len(runs) > 1
    applying = [metric for key, metric in METRICS.items() if after.get(key) is not None]
    scenario = runs[-1]["settings"]["scenario"]
    subject = "with and without control" if is_pair else label(names[0])
    return write_page(
        path,
        "run.html",
        title=f"{scenario}, {subject[0].lower()}{subject[1:]}",
        run=runs[-1],
        runs=runs,
        is_pair=is_pair,
        labels=[label(name) for name in names],
        span=_span(runs[-1]["settings"]),
        warnings=[
            f"{label(name)}: {warning}" if is_pair else warning
            for name, run in zip(names, runs, strict=True)
            for warning in run["warnings"]
        ],
        findings=what_changed(before, after) if is_pair else [],
        cards=[METRICS[key] for key in HEADLINES if METRICS[key] in applying][:CARDS],
        metrics=applying,
        before=before,
        after=after,
        percent=percent,
        no_cars=NO_CARS if after["car_delay_s"] is None and after["person_cost_h"] else "",
        assumed=assumed(runs[-1]["assumptions"]) if runs[-1]["assumptions"] else "",
        **_figures(dict(zip(names, folders, strict=True))),
    )


def _span(settings: Summary) -> str:
    bounds = {"from": settings["begin"], "until": settings["end"]}
    return " ".join(f"{word} {time.removesuffix(':00')}" for word, time in bounds.items() if time)


def _figures(folders: Mapping[str, Path]) -> dict[str, Any]:
    """A run that was made with no report has no sketch, and gets no figures."""
    files = {name: folder / "sketch.json" for name, folder in folders.items()}
    if not all(file.exists() for file in files.values()):
        return {"map": None, "lines": []}
    sketches = {name: read_json(file) for name, file in files.items()}
    return {
        "map": map_figure(next(iter(sketches.values()))["map"]),
        "lines": list(_lines(sketches)),
    }


def _lines(sketches: Mapping[str, Summary]) -> Iterator[dict[str, Any]]:
    for same_line in zip(*(sketch["diagrams"] for sketch in sketches.values()), strict=True):
        diagrams = dict(zip(sketches, same_line, strict=True))
        line, stops = same_line[0]["line"], same_line[0]["stops"]
        yield {
            "name": f"{line}: {stops[0][0]} to {stops[-1][0]}" if stops else line,
            "time_space": time_space_figure(diagrams),
            "excess_wait": excess_wait_figure(diagrams),
        }
