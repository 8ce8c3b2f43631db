// Each drawing is made once it is shown, so that a page of many comparisons opens at once.
const PRINT_WIDTH = 700;
const NARROW_WIDTH = 620;
const painters = new Map();
const drawn = new Map();
let isPrinting = false;

// `start` is given each element that matches, and returns what draws it at its present width.
function paints(selector, start) {
  painters.set(selector, start);
}

function drawShown() {
  for (const [selector, start] of painters) {
    for (const element of document.querySelectorAll(selector)) {
      if (element.closest("[hidden], details:not([open])")) continue;
      if (!drawn.has(element)) drawn.set(element, { draw: start(element) });
      const state = drawn.get(element);
      if (state.width !== element.clientWidth) state.draw((state.width = element.clientWidth));
    }
  }
}

function dataOf(element) {
  const script = element.querySelector(":scope > script");
  return script && JSON.parse(script.textContent);
}

// A <select data-shows="ID"> shows one child of that element at a time.
for (const menu of document.querySelectorAll("select[data-shows]")) {
  const panels = [...document.getElementById(menu.dataset.shows).children];
  const show = () => panels.forEach((panel, index) => (panel.hidden = index !== menu.selectedIndex));
  menu.addEventListener("change", () => (show(), drawShown()));
  show();
}

// The browser lays the page out for paper only after this event, so it is narrowed by hand.
function setPrinting(isOn) {
  isPrinting = isOn;
  document.body.style.cssText = isOn ? `width: ${PRINT_WIDTH}px; padding: 0; --column: 330px` : "";
  drawShown();
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
addEventListener("resize", drawShown);
document.addEventListener("toggle", drawShown, true);
