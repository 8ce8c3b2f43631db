"""The figures of a batch's report: the equivalents of the paper's Figures 13 to 17."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from salpbus.batch.analysis import Analysis, Curve
from salpbus.batch.plan import Case
from salpbus.batch.statistics import Estimate
from salpbus.metrics.catalog import METRICS
from salpbus.options import BASELINE
from salpbus.reports.pages import GREY, PALETTE, plain

Figure = dict[str, Any]


def by_scenario(analysis: Analysis, metric: str, cases: Sequence[Case]) -> Figure:
    """Points, as bars from zero would hide differences of a few per cent."""
    figure = _means(analysis, metric, cases, [plain(case.scenario) for case in cases], "markers")
    figure["layout"] |= {"scattermode": "group", "scattergap": 0.4, "xaxis": {"type": "category"}}
    return figure


def by_demand(analysis: Analysis, metric: str, cases: Sequence[Case]) -> Figure:
    figure = _means(analysis, metric, cases, [case.demand for case in cases], "lines+markers")
    figure["layout"]["xaxis"] = {"title": {"text": "Demand, as a factor on passenger arrivals"}}
    return figure


def along_line(analysis: Analysis, curve: Curve) -> Figure:
    names = [plain(name) for name in analysis.stop_names[curve]]
    colours = _colours(analysis)
    data = [
        {
            "x": list(range(1, len(names) + 1)),
            "y": [None if share is None else round(100 * share, 2) for share in shares],
            "text": names,
            "name": plain(controller),
            "mode": "lines",
            "line": {"color": colours[controller]},
            "hovertemplate": "%{text}: %{y}%",
        }
        for controller, shares in analysis.deviations[curve].items()
    ]
    layout = {
        "height": 340,
        "showlegend": True,
        "xaxis": {"title": {"text": "Stop"}},
        "yaxis": {"title": {"text": "Headway deviation, %"}, "rangemode": "tozero"},
    }
    return {"data": data, "layout": layout}


def _colours(analysis: Analysis) -> dict[str, str]:
    return {BASELINE: GREY} | dict(zip(analysis.controlled, cycle(PALETTE)))


def _means(
    analysis: Analysis, key: str, cases: Sequence[Case], xs: Sequence[str | float], mode: str
) -> Figure:
    metric, colours = METRICS[key], _colours(analysis)
    data = []
    for controller in analysis.batch.controllers:
        means: list[Estimate | None] = [analysis.means.get((c, controller, key)) for c in cases]
        margins = [(mean.margin or 0) * metric.scale if mean else 0 for mean in means]
        data.append(
            {
                "x": list(xs),
                "y": [round(mean.mean * metric.scale, 2) if mean else None for mean in means],
                "error_y": {"array": margins, "thickness": 1, "width": 3},
                "name": plain(controller),
                "mode": mode,
                "marker": {"color": colours[controller], "size": 8},
            }
        )
    title = f"{metric.label}, {metric.unit}"
    layout = {"height": 360, "showlegend": True, "yaxis": {"title": {"text": title}}}
    return {"data": data, "layout": layout}
