// Draws each chart once it is shown, so that a report of many lines opens at once.
function drawCharts() {
  for (const chart of document.querySelectorAll(".chart:not(.js-plotly-plot)")) {
    if (chart.closest("[hidden], details:not([open])")) continue;
    const figure = JSON.parse(chart.querySelector("script").textContent);
    secondsToClock(figure);
    Plotly.newPlot(chart, figure.data, figure.layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    });
  }
}

// Numbers on a date axis are seconds after midnight. Plotly would shift them to the local zone.
function secondsToClock({ data, layout }) {
  const clock = (x) => (typeof x === "number" ? new Date(x * 1000).toISOString().slice(0, 19) : x);
  for (const trace of data) {
    const axis = layout[(trace.xaxis ?? "x").replace("x", "xaxis")];
    if (axis?.type !== "date" || !Array.isArray(trace.x)) continue;
    trace.x = trace.x.map(clock);
    axis.range &&= axis.range.map(clock);
  }
}

// A <select data-shows="ID"> shows one child of that element at a time.
for (const menu of document.querySelectorAll("select[data-shows]")) {
  const panels = [...document.getElementById(menu.dataset.shows).children];
  const show = () => panels.forEach((panel, index) => (panel.hidden = index !== menu.selectedIndex));
  menu.addEventListener("change", () => (show(), drawCharts()));
  show();
}
document.addEventListener("toggle", drawCharts, true);
drawCharts();
