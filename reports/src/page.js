"use strict";

// Sorting. A cell such as "1.5 ms" or "> 12×" sorts by its quantity, and any other as text.
const UNITS = { ns: 1, µs: 1e3, ms: 1e6, s: 1e9, min: 6e10, kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 };

function sortKey(cell) {
  const text = cell.firstChild?.textContent ?? "";
  const match = text.match(/^(?:> )?(-?[\d,]*\.?\d+(?:e\d+)?) ?(\p{L}*)/u);
  if (text === "tie") return { number: 1, text };
  return { number: match ? match[1].replaceAll(",", "") * (UNITS[match[2]] ?? 1) : null, text };
}

for (const table of document.querySelectorAll("table")) {
  for (const [column, header] of [...table.rows[0].cells].entries()) {
    header.tabIndex = 0;
    header.onkeydown = (event) => event.key === "Enter" && header.click();
    header.onclick = () => {
      const sign = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of table.rows[0].cells) other.ariaSort = null;
      header.ariaSort = sign > 0 ? "ascending" : "descending";
      const rows = [...table.rows].slice(1).map((row) => ({ row, ...sortKey(row.cells[column]) }));
      // Failures have no number, and stay last in either direction.
      rows.sort(
        (a, b) =>
          (a.number === null) - (b.number === null) ||
          sign * (a.number - b.number || a.text.localeCompare(b.text, "en", { numeric: true })),
      );
      table.tBodies[0].append(...rows.map(({ row }) => row));
    };
  }
}

// The page holds the speed-ups over each engine, and shows those over the chosen one.
for (const choice of document.querySelectorAll("select.baseline")) {
  const tables = choice.closest("section").querySelectorAll(".scroll");
  choice.onchange = () => tables.forEach((table, index) => (table.hidden = index !== choice.selectedIndex));
  choice.onchange();
}
