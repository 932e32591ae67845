// Lets a click on a heading sort its table. Cells without a number go last.
for (const table of document.querySelectorAll("table.sortable")) {
  const body = table.tBodies[0], headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const keyed = [...body.rows].map(row => {
        const cell = row.cells[column], text = cell.textContent;
        return {row, text, value: Number(cell.dataset.value ?? (text || NaN))};
      });
      keyed.sort((a, b) => isNaN(a.value) - isNaN(b.value) ||
        sign * (isNaN(a.value) ? a.text.localeCompare(b.text, "en", {numeric: true}) : a.value - b.value));
      body.append(...keyed.map(k => k.row));
    });
  });
}
