// A click on a heading sorts the rows: by number where a cell starts with one, and empty cells last.
for (const th of document.querySelectorAll(".sortable th")) {
  const button = document.createElement("button");
  button.textContent = th.firstChild?.textContent;
  th.firstChild?.replaceWith(button);
  th.addEventListener("click", () => {
    const body = th.closest("table").tBodies[0];
    const sign = th.ariaSort === "ascending" ? -1 : 1;
    for (const other of th.parentNode.children) other.ariaSort = null;
    th.ariaSort = sign > 0 ? "ascending" : "descending";
    const text = row => row.cells[th.cellIndex]?.firstChild?.textContent ?? "-";
    const words = new Intl.Collator("en", { numeric: true }).compare;
    const emptyLast = (a, b) => (a === "-") - (b === "-");
    const ascending = (a, b) => parseFloat(a) - parseFloat(b) || words(a, b);
    const order = (a, b) => emptyLast(a, b) || sign * ascending(a, b);
    body.append(...[...body.rows].sort((a, b) => order(text(a), text(b))));
  });
}
