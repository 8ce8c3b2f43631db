"""Reports: one HTML file each, which opens offline, and in which users' text stays text."""

import html
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from salpbus.storage.files import replacing

# The same as in templates/style.css. PALETTE stays apart for the colour-blind.
INK = "#1c2733"
GREY = "#66727f"
GRID = "#e6eaee"
BLUE = "#0b63b6"
GREEN = "#14805e"
RED = "#c8372d"
PALETTE = (BLUE, "#e07b00", GREEN, "#b0509a", "#3aa6d9", "#8a5a2b", "#6a4fc4", "#9a9a1c")

_AXIS = {"gridcolor": GRID, "linecolor": GRID, "zerolinecolor": GREY, "automargin": True}
THEME = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Roboto, sans-serif", "size": 13, "color": INK},
        "colorway": PALETTE,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 16, "t": 36, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def write_page(path: Path, template: str, *, title: str, **context: Any) -> Path:
    """Render a file of templates/, which extends page.html, and put it at path atomically.

    Every value is escaped. `{{ chart(figure, "what it shows") }}` draws a plotly figure.
    """
    page = _environment().get_template(template).render(title=title, **context)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    return path


def plain(text: object) -> str:
    """A user's text for a figure's title, legend or hover, where plotly would read markup."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def themed(figure: Any) -> dict[str, Any]:
    """A plotly Figure, or a dict of its data and layout, as a dict in the reports' style."""
    content = figure if isinstance(figure, Mapping) else figure.to_plotly_json()
    return {"data": content["data"], "layout": {**content.get("layout", {}), "template": THEME}}


def _chart(figure: Any, description: str = "") -> Markup:
    content = themed(figure)
    height = content["layout"].setdefault("height", 420)
    data = to_json_plotly(content).replace("<", "\\u003c")
    return Markup(
        '<div class="chart" role="img" aria-label="{}" style="height: {}px">'
        '<script type="application/json">{}</script></div>'
    ).format(description, height, Markup(data))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("salpbus"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(chart=_chart, plotly_script=lambda: Markup(get_plotlyjs()))
    return environment
