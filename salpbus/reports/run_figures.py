"""The figures of a run's report, as plotly's dictionaries, drawn from sketches."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

from salpbus.options import BASELINE
from salpbus.reports.pages import BLUE, GREEN, GREY, INK, PALETTE, RED, plain

Figure = dict[str, Any]
FigureData = Mapping[str, Any]

BUS_LANE = "#cdebdc"
RED_PHASE = "#ea8f88"
MAP_WIDTH_PX = 1100
MAX_LINES_IN_LEGEND = 16
MAX_STOPS_NAMED = 32
# Any longer, and the red phases are too short to see.
FIRST_VIEW_S = 2.5 * 3600


def map_figure(plan: FigureData) -> Figure:
    """The lines, with their bus lanes, stops and signals, north up."""
    lanes = {"line": {"color": "#a9dcc3", "width": 13}, "name": "Bus lane", "hoverinfo": "skip"}
    data = [_joined(plan["bus_lanes"]) | lanes]
    is_few = len(plan["lines"]) <= MAX_LINES_IN_LEGEND
    colours = cycle(colour for colour in PALETTE if colour != GREEN)
    for (line, shapes), colour in zip(plan["lines"].items(), colours, strict=False):
        style = {"line": {"color": colour, "width": 2.5}, "hoverinfo": "name", "showlegend": is_few}
        data.append(_joined(shapes) | style | {"name": plain(line)})
    signal = {"color": RED, "size": 7, "symbol": "square"}
    stop = {"color": "white", "size": 7, "line": {"color": INK, "width": 1.5}}
    data += [_places("Signal", plan["signals"], signal), _places("Stop", plan["stops"], stop)]

    points = [point for shapes in plan["lines"].values() for shape in shapes for point in shape]
    xs, ys = zip(*points or [(0, 0)], strict=True)
    width_m, height_m = max(max(xs) - min(xs), 100), max(ys) - min(ys)
    data.append(_scale_bar(min(xs), min(ys) - max(width_m, height_m) / 25, width_m))
    layout = {
        "height": min(round(MAP_WIDTH_PX * height_m / width_m) + 170, 620),
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "margin": {"l": 0, "r": 0, "b": 0},
        "annotations": _termini(plan["stops"]) if len(plan["lines"]) == 1 else [],
    }
    return {"data": data, "layout": layout}


def time_space_figure(diagrams: Mapping[str, FigureData]) -> Figure:
    """One line's buses under each controller, side by side on the same axes."""
    first = next(iter(diagrams.values()))
    times_s = [t for one in diagrams.values() for _, track in one["tracks"] for t, _ in track]
    first_s, last_s = min(times_s, default=0), max(times_s, default=1)
    start_s = max(first_s, (first_s + last_s - FIRST_VIEW_S) / 2)
    if last_s - first_s < 1.5 * FIRST_VIEW_S:
        view_s = [first_s, last_s]
    else:
        view_s = [start_s, start_s + FIRST_VIEW_S]
    data: list[Figure] = []
    layout: Figure = {
        "height": 640,
        "yaxis": _stop_axis(first["stops"]),
        "legend": {"y": -0.06, "yanchor": "top"},
        "annotations": [],
        "hovermode": "closest",
    }
    share = 1 / len(diagrams)
    gap = 0.015 * (len(diagrams) - 1)
    for index, (controller, diagram) in enumerate(diagrams.items()):
        suffix = str(index + 1) if index else ""
        left, right = (
            index * share + (gap if index else 0),
            (index + 1) * share - (0 if index else gap),
        )
        layout[f"xaxis{suffix}"] = {
            "type": "date",
            "tickformat": "%H:%M",
            "hoverformat": "%H:%M:%S",
            "range": view_s,
            "domain": [left, right],
            "showgrid": False,
            "ticks": "outside",
        } | ({"matches": "x"} if index else {})
        title = {
            "text": f"<b>{plain(label(controller))}</b>",
            "showarrow": False,
            "font": {"size": 15},
        }
        place = {"xref": "paper", "yref": "paper", "x": left, "y": 1}
        layout["annotations"].append(title | place | {"xanchor": "left", "yanchor": "bottom"})
        for trace in _time_space_traces(diagram, first_s, last_s):
            shown = {"legendgroup": trace["name"], "showlegend": index == 0}
            data.append(trace | shown | {"xaxis": f"x{suffix}"})
    return {"data": data, "layout": layout}


def excess_wait_figure(diagrams: Mapping[str, FigureData]) -> Figure | None:
    """Excess wait stop by stop, which shows where the buses bunch. None without headways."""
    data = []
    for controller, diagram in diagrams.items():
        stops = [stop for stop in diagram["stops"] if stop[2] is not None]
        trace = _places(label(controller), [(name, m / 1000, s) for name, m, s in stops], {})
        style = {
            "mode": "lines+markers",
            "line": {"color": GREY if controller == BASELINE else BLUE},
            "hovertemplate": "%{text}: %{y:.0f} s",
        }
        data += [trace | style] if stops else []
    layout = {
        "height": 300,
        "xaxis": {"title": {"text": "Along the line"}, "ticksuffix": " km", "zeroline": False},
        "yaxis": {"title": {"text": "Excess wait"}, "ticksuffix": " s", "rangemode": "tozero"},
    }
    return {"data": data, "layout": layout} if data else None


def label(controller: str) -> str:
    return "No control" if controller == BASELINE else f"With {controller}"


def _time_space_traces(diagram: FigureData, first_s: float, last_s: float) -> list[Figure]:
    bands = (
        [(first_s, a), (last_s, a), (last_s, b), (first_s, b), (first_s, a)]
        for a, b in diagram["bus_lanes"]
    )
    reds = ([(a, at_m), (b, at_m)] for _, at_m, spans in diagram["signals"] for a, b in spans)
    lanes = {"name": "Bus lane", "mode": "none", "fill": "toself", "fillcolor": BUS_LANE}
    buses = {"name": "Bus", "line": {"color": INK, "width": 1.6}}
    return [
        _joined(bands) | lanes | {"hoverinfo": "skip"},
        _joined(reds)
        | {
            "name": "Red for the bus",
            "line": {"color": RED_PHASE, "width": 2},
            "hoverinfo": "skip",
        },
        _joined(track for _, track in diagram["tracks"])
        | buses
        | {"hovertemplate": "%{x}, %{y:,} m<extra></extra>"},
    ]


def _stop_axis(stops: Sequence[Sequence[Any]]) -> Figure:
    """Distance, with the names of as many stops as have room."""
    first_m, last_m = (stops[0][1], stops[-1][1]) if stops else (0, 0)
    room_m = (last_m - first_m) / MAX_STOPS_NAMED
    named: dict[float, str] = {}
    for name, at_m, _ in stops:
        if not named or at_m == last_m or min(at_m - max(named), last_m - at_m) >= room_m:
            short = name if len(name) <= 28 else f"{name[:27]}…"
            named[at_m] = f"{plain(short)}  {at_m / 1000:.1f} km"
    return {
        "tickvals": list(named),
        "ticktext": list(named.values()),
        "tickfont": {"size": 11},
        "zeroline": False,
    }


def _joined(pieces: Iterable[Sequence[Sequence[float]]]) -> Figure:
    """Many lines as one trace, which draws far faster than a trace for each."""
    points = [point for piece in pieces for point in (*piece, (None, None))]
    return {"mode": "lines", "x": [x for x, _ in points], "y": [y for _, y in points]}


def _places(name: str, places: Sequence[Sequence[Any]], marker: Figure) -> Figure:
    return {
        "name": plain(name),
        "mode": "markers",
        "marker": marker,
        "text": [plain(text) for text, *_ in places],
        "x": [place[1] for place in places],
        "y": [place[2] for place in places],
        "hoverinfo": "text",
    }


def _termini(stops: Sequence[Sequence[Any]]) -> list[Figure]:
    style = {"arrowhead": 0, "arrowwidth": 1, "ax": 0, "ay": -24, "bgcolor": "white"}
    return [
        {"text": plain(name), "x": x, "y": y} | style
        for name, x, y, *_ in (*stops[:1], *stops[-1:])
    ]


def _scale_bar(x: float, y: float, width_m: float) -> Figure:
    length_m = 10 ** math.floor(math.log10(width_m / 2))
    text = f" {length_m // 1000} km" if length_m >= 1000 else f" {length_m} m"
    return {
        "mode": "lines+text",
        "x": [x, x + length_m],
        "y": [y, y],
        "text": ["", text],
        "textposition": "middle right",
        "line": {"color": GREY, "width": 3},
        "showlegend": False,
        "hoverinfo": "skip",
    }
