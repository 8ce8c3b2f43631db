// The buses of each pane at the time of the one slider.
const PRIORITY_SHOWN_S = 40;
// Buses show their lines only where each has this many pixels of the map's width.
const WIDTH_FOR_A_NAME = 40;

// Interpolates rows that are in order of their first number.
function lookUp(rows, key) {
  let [low, high] = [0, rows.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= key) low = middle;
    else high = middle;
  }
  const [a, b] = [rows[low], rows[high]];
  const share = Math.min(Math.max((key - a[0]) / (b[0] - a[0] || 1), 0), 1);
  return a.slice(1).map((value, at) => value + share * (b[at + 1] - value));
}

function busesAt(pane, time) {
  return pane.buses
    .filter(({ track }) => track[0][0] <= time && time <= track.at(-1)[0])
    .map((bus) => {
      const [x, y] = lookUp(pane.ways[bus.way], lookUp(bus.track, time)[0]);
      const act = bus.acts.findLast(([from, to]) => from <= time && time < to);
      return { ...bus, x, y: -y, act: act?.[2] ?? "" };
    });
}

function drawMoment(map, layer, pane, baseline, time) {
  layer.replaceChildren();
  for (const [given, signal] of pane.priorities) {
    if (given > time || time >= given + PRIORITY_SHOWN_S) continue;
    const [, x, y] = map.plan.signals[signal];
    svg(map.mark("", x, y, "", layer), "polygon", { class: "priority", points: "0,-9 9,0 0,9 -9,0" });
  }
  for (const { x, y } of pane === baseline ? [] : busesAt(baseline, time)) {
    svg(map.mark("", x, y, "", layer), "circle", { class: "ghost", r: 6 });
  }
  const buses = busesAt(pane, time);
  const hasNames = map.plan.ends.length > 1 && (map.view.isZoomed || buses.length <= map.width / WIDTH_FOR_A_NAME);
  for (const bus of buses) {
    const group = map.mark(`bus ${bus.act}`, bus.x, bus.y, `Line ${bus.line}\nTrip ${bus.trip}`, layer);
    const name = hasNames && bus.line.length <= 6 ? bus.line : "";
    const width = Math.max(name ? textWidth(name) + 9 : 0, 14);
    svg(group, "rect", { x: -width / 2, y: -7, width, height: 14, rx: 7 });
    if (name) svg(group, "text", {}, name);
  }
}

paints(".replay", (figure) => {
  const [plan, { panes, span_s: [first, last] }] = [planOf(figure), dataOf(figure)];
  const [play, clock, slider, speed] = figure.querySelector(".player").children;
  const [view, layers] = [{ maps: [] }, []];
  let time = Math.round((first + last) / 2);
  const drawPane = (at) => drawMoment(view.maps[at], layers[at], panes[at], panes[0], time);
  figure.querySelectorAll(".map").forEach((box, at) => {
    const drawMarks = (map) => {
      for (const stop of plan.stops) drawPlace(map, "stop", stop, view.isZoomed ? 3.5 : 2.2);
      for (const signal of plan.signals) drawPlace(map, "signal", signal, view.isZoomed ? 4 : 2.8);
      if (view.isZoomed) drawNames(map, 3.5, 4);
      layers[at] = svg(map.marks, "g");
      drawPane(at);
    };
    new StreetMap(box, plan, drawMarks, view);
  });

  function show(to) {
    slider.value = time = to;
    const parts = [time / 3600, (time / 60) % 60, time % 60];
    clock.textContent = parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
    layers.forEach((_, at) => drawPane(at));
  }
  let frame = null;
  function pause() {
    cancelAnimationFrame(frame);
    [frame, play.textContent] = [null, "Play"];
  }
  function advance(before) {
    frame = requestAnimationFrame((now) => {
      show(Math.min(time + (Math.min(now - (before ?? now), 200) / 1000) * speed.value, last));
      if (time < last && !figure.closest("[hidden]")) advance(now);
      else pause();
    });
  }
  play.addEventListener("click", () => {
    if (frame !== null) return pause();
    play.textContent = "Pause";
    if (time >= last) time = first;
    advance();
  });
  slider.addEventListener("input", () => show(Number(slider.value)));
  show(time);

  return (width) => {
    const [left, top, right, bottom] = plan.bounds;
    const isStacked = width < NARROW_WIDTH || right - left > 3 * (bottom - top);
    figure.querySelector(".panes").classList.toggle("stacked", isStacked);
    for (const map of view.maps) map.fit(map.box.clientWidth, isStacked && panes[1] ? 320 : 540);
  };
});
