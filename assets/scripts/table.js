// Sorting a table by a column, when its heading is pressed.
import { $, $$ } from "voterviz/dom.js";

/** @param {HTMLTableCellElement} heading */
export function sortBy(heading) {
  const table = /** @type {HTMLTableElement} */ (heading.closest("table"));
  const sign = heading.getAttribute("aria-sort") === "descending" ? 1 : -1;
  for (const other of $$("th", table)) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (/** @type {any} */ row) => row.cells[heading.cellIndex].textContent;
  const value = (/** @type {any} */ row) => parseFloat(text(row).replaceAll(",", ""));
  const rows = $$("tbody tr", table).sort((a, b) => sign * (value(a) - value(b) || text(a).localeCompare(text(b))));
  $("tbody", table).append(...rows);
}
