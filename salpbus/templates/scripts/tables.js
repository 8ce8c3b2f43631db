// A click on a heading sorts by its column, and another reverses the order. Blanks stay last.
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  for (const heading of headings.filter((each) => !("unsorted" in each.dataset))) {
    // A button in the heading would not be repeated on each printed page.
    heading.tabIndex = 0;
    heading.addEventListener("keydown", (event) => event.key === "Enter" && heading.click());
    heading.addEventListener("click", () => {
      const isNumber = heading.classList.contains("number");
      const isAscending = heading.hasAttribute("aria-sort")
        ? heading.getAttribute("aria-sort") === "descending"
        : !isNumber || !heading.cellIndex;
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", isAscending ? "ascending" : "descending");
      sortRows(table.tBodies[0], heading.cellIndex, isNumber, isAscending ? 1 : -1);
    });
  }
}

function sortRows(body, column, isNumber, direction) {
  const figureOf = (cell) => parseFloat(cell.firstChild.textContent.replace("−", "-").replaceAll(",", ""));
  const order = (a, b) => {
    if (!isNumber) return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    const [first, second] = [figureOf(a), figureOf(b)];
    return isNaN(first) - isNaN(second) || direction * (first - second) || 0;
  };
  body.append(...[...body.rows].sort((a, b) => order(a.cells[column], b.cells[column])));
}
