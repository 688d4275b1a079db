"use strict";

// Sorting. A cell such as "1.5 ms" or "> 12×" sorts by its quantity, and any other as text.
const UNITS = { ns: 1, µs: 1e3, ms: 1e6, s: 1e9, min: 6e10, kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 };

function sortKey(cell) {
  const text = cell?.firstChild?.textContent ?? "";
  if (cell?.dataset.sort) return { number: Number(cell.dataset.sort), text };
  const match = text.match(/^(?:[<>] )?(-?[\d,]*\.?\d+(?:e-?\d+)?) ?(\p{L}*)/u);
  return { number: match ? match[1].replaceAll(",", "") * (UNITS[match[2]] ?? 1) : null, text };
}

function sortBy(header, order) {
  const body = header.closest("table").tBodies[0];
  const sign = order === "ascending" ? 1 : -1;
  for (const other of header.parentNode.cells) other.ariaSort = other === header ? order : null;
  const rows = [...body.rows].map((row) => ({ row, ...sortKey(row.cells[header.cellIndex]) }));
  // Failures that have no number stay last in either direction.
  rows.sort(
    (a, b) =>
      (a.number === null) - (b.number === null) ||
      sign * (a.number - b.number || a.text.localeCompare(b.text, "en", { numeric: true })),
  );
  body.append(...rows.map(({ row }) => row));
}

for (const header of document.querySelectorAll("table:not(.tree) th")) {
  header.tabIndex = 0;
  header.onkeydown = (event) => event.key === "Enter" && header.click();
  header.onclick = () => sortBy(header, header.ariaSort === "ascending" ? "descending" : "ascending");
}

// The page holds the speed-ups over each engine, and shows those over the chosen one.
for (const choice of document.querySelectorAll("select.baseline")) {
  const parts = [...choice.closest("section").querySelectorAll(".choice")];
  const show = () => {
    const before = parts.find((part) => !part.hidden).querySelectorAll("table");
    parts.forEach((part, index) => (part.hidden = index !== choice.selectedIndex));
    parts[choice.selectedIndex].querySelectorAll("table").forEach((table, index) => {
      const sorted = before[index].querySelector("th[aria-sort]");
      if (!sorted) return;
      // The column of the same name, since a baseline has none of its own.
      const named = [...table.querySelectorAll("th")].filter((heading) => heading.textContent === sorted.textContent);
      const same = named.find((heading) => heading.cellIndex === sorted.cellIndex) ?? named[0];
      if (same) sortBy(same, sorted.ariaSort);
    });
  };
  choice.onchange = show;
  // On the way back from another page, a browser restores the choice without a change event.
  addEventListener("pageshow", show);
  show();
}

// The page holds each engine's plan of a query, and shows the two chosen ones side by side.
for (const plans of document.querySelectorAll(".plans")) {
  const choices = [...plans.querySelectorAll("select")];
  if (choices.length === 0) continue;
  const show = () => {
    const chosen = choices.map((choice) => choice.selectedIndex);
    plans.querySelectorAll(".pane").forEach((pane, index) => {
      pane.hidden = !chosen.includes(index);
      pane.style.order = chosen.indexOf(index);
    });
  };
  choices[1].selectedIndex = 1;
  for (const choice of choices) choice.onchange = show;
  addEventListener("pageshow", show);
  show();
}

// A link to a query unfolds its details.
function unfold() {
  const details = document.getElementById(decodeURIComponent(location.hash.slice(1)))?.closest("details");
  if (details) details.open = true;
}
addEventListener("hashchange", unfold);
unfold();
