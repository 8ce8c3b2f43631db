paints(".chart", (chart) => {
  const figure = dataOf(chart);
  secondsToClock(figure);
  return (width) => {
    const layout = structuredClone(figure.layout);
    const narrow = width < NARROW_WIDTH ? layout.meta?.narrow : null;
    for (const [key, value] of Object.entries(narrow ?? {})) {
      layout[key] = typeof value === "object" ? { ...layout[key], ...value } : value;
    }
    chart.style.height = `${layout.height}px`;
    // On a phone, a drag must scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    Plotly.newPlot(chart, figure.data, { ...layout, width }, {
      displaylogo: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    });
  };
});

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
