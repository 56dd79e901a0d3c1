/** What runs in a report's page. */
import { showChart } from "./show-chart.js";

function makeSortable(table: HTMLTableElement): void {
  const headers = [...table.querySelectorAll("th")];
  const [body] = table.tBodies;
  headers.forEach((header, column) => {
    header.addEventListener("click", () => {
      const sign = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = sign > 0 ? "ascending" : "descending";
      const rows = [...body.rows].sort((a, b) => compareCells(a.cells[column], b.cells[column], sign));
      body.replaceChildren(...rows);
    });
  });
}

const collator = new Intl.Collator("en", { numeric: true });

/** Numbers come first, whichever way they are sorted, so that failed runs never hide the best one. */
function compareCells(a: HTMLElement, b: HTMLElement, sign: number): number {
  const [first, second] = [a, b].map((cell) => Number.parseFloat(cell.title || cell.textContent));
  if (Number.isNaN(first) !== Number.isNaN(second)) return Number.isNaN(first) ? 1 : -1;
  return sign * (first - second || collator.compare(a.textContent, b.textContent));
}

for (const table of document.querySelectorAll("table")) makeSortable(table);
for (const holder of document.querySelectorAll<HTMLElement>(".chart"))
  showChart(holder, JSON.parse(holder.textContent));
