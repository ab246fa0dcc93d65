import { afterPause, assign, download, fill, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { swatch } from "../../shared/legend";
import { preferRow } from "../../shared/preferring";
import { remember } from "../../shared/remember";
import { type Column, cellText, FRONT, fetchTable, rowsWhere, type Table } from "../../shared/table";
import { counted, grouped } from "../../shared/text";
import { defineView, type View } from "../../shared/view";
import { csv } from "./csv";
import type { State } from "./generated";
import { cellClass, ordered, rowElement } from "./rows";
import "./table.css";

const ROW_HEIGHT = 22;

/** Fills the head, and returns what brings it up to date. */
function addHeadings(view: View<State>, table: Table, head: HTMLElement): () => void {
  const sortBy = (name: string | null) => {
    const again = name !== null && name === view.get("sort");
    const [sort, descending] = again && view.get("descending") ? [null, false] : [name, again];
    view.set("descending", descending);
    view.set("sort", sort);
  };
  const heading = (column: Column | null, text: string) => {
    const control = html("button", { type: "button", title: `Sort by ${text}` }, text);
    control.addEventListener("click", () => sortBy(column?.name ?? null));
    return html("th", { scope: "col", class: column && cellClass(column) }, control);
  };
  const rank = heading(null, "Rank");
  const headings = table.columns.map((column) => heading(column, column.name));
  const fixed = ["Row", ...(table.index ? [table.index.name] : [])].map((text) => html("th", { scope: "col" }, text));
  fill(head, html("tr", {}, rank, fixed, headings));
  return () => {
    rank.hidden = !view.selection.ranking;
    const direction = view.get("descending") ? "descending" : "ascending";
    for (const [i, { name }] of table.columns.entries())
      assign(headings[i], { "aria-sort": name === view.get("sort") && direction });
  };
}

function legend({ selection }: View<State>, table: Table) {
  return [
    typeof selection.ranking?.preferred === "number" && swatch("Your pick", "var(--es-preferred)", "star"),
    table.status.includes(FRONT) &&
      swatch(table.feasible ? "On the Pareto front" : "Violates least", "var(--es-muted)", "dot"),
    table.flaws !== "" && swatch(table.flaws, "var(--es-muted)", "cross"),
  ];
}

export default defineView<State>(
  {
    name: "table",
    title: "Table",
    help: [
      ["Click a heading", "Sort by that column; again to reverse, and again to stop"],
      ["Click a row, or Enter", "Select it; shift adds"],
      ["Double-click a row", "Prefer it, when a preference is linked"],
      ["↑ ↓", "Step through the rows"],
    ],
  },
  async (view) => {
    const table = await fetchTable(view);
    const { selection } = view;
    const [head, body] = [html("thead"), html("tbody")];
    const scroller = html("div", { class: "es-table-scroll" }, html("table", { "aria-label": "Rows" }, head, body));
    view.body.appendChild(scroller).style.setProperty("--es-row-height", `${ROW_HEIGHT}px`);
    const updateHeadings = addHeadings(view, table, head);
    const order = remember(ordered);
    const selectedRows = () => {
      const sort = view.get("sort");
      const rows = order(table, sort, view.get("descending"), sort === null ? selection.ranking : null);
      return selection.mask ? rowsWhere(rows, (row) => selection.inFocus(row)) : rows;
    };
    const place = view.kept("place", () => ({ first: 0 }));
    const fresh = new Set(table.fresh);
    /** Null once outdated. A table in a closed tab lists nothing until it is seen. */
    let listed: Int32Array | null = null;
    let size = view.get("page_size");
    // Rows clicked here must not shrink the list under the pointer.
    const clicked = new Set<number>();

    const turn = (step: number) => {
      place.first += step * size;
      draw();
    };
    const back = view.toolbar.button({ label: "Previous rows", icon: ICONS.previous }, () => turn(-1));
    const range = view.toolbar.element.appendChild(html("span", { class: "es-muted" }));
    const forward = view.toolbar.button({ label: "Next rows", icon: ICONS.next }, () => turn(1));
    view.toolbar.button({ label: "Download the selected rows as CSV", icon: ICONS.download, text: "CSV" }, () =>
      download("rows.csv", csv(table, selectedRows()), "text/csv"),
    );

    const step = (element: HTMLElement, way: number) => {
      const next = way > 0 ? element.nextElementSibling : element.previousElementSibling;
      const turns = !next && !(way > 0 ? forward : back).disabled;
      if (turns) turn(way);
      ((turns ? body.rows[way > 0 ? 0 : body.rows.length - 1] : next) as HTMLElement | null)?.focus();
    };
    const line = (row: number) => {
      const element = rowElement(table, selection, row, fresh.has(row));
      const choose = (add: boolean) => {
        clicked.add(row);
        view.pick([row], add);
      };
      element.addEventListener("click", (event) => choose(event.shiftKey));
      element.addEventListener("dblclick", () => selection.ranking && preferRow(view, row));
      element.addEventListener("pointerenter", () => selection.hover(row));
      element.addEventListener("pointerleave", () => selection.hover(null));
      element.addEventListener("pointerover", ({ target }) => {
        const cell = target as HTMLTableCellElement;
        const column = table.columns[cell.cellIndex - (element.cells.length - table.columns.length)];
        if (column) cell.title = cellText(column, row, 15);
      });
      element.addEventListener("keydown", (event) => {
        const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (event.key === "Enter") choose(event.shiftKey);
        else if (way) step(element, way);
        if (way) event.preventDefault();
      });
      return element;
    };

    const markPicked = () => {
      const picked = new Set(selection.picked);
      for (const element of body.rows) element.ariaSelected = String(picked.has(Number(element.dataset.row)));
      const total = counted(table.status.length, "row");
      const by = view.get("sort") !== null ? `, by ${view.get("sort")}` : selection.ranking ? ", best first" : "";
      fill(view.headline, selection.mask ? `${grouped(selection.count)} of ${total} selected${by}` : total + by);
    };
    const updateLegend = remember((_preferred: boolean) => fill(view.legend, legend(view, table)));
    const draw = () => {
      if (!scroller.clientWidth) return;
      updateHeadings();
      updateLegend(typeof selection.ranking?.preferred === "number");
      size = view.fills ? Math.max(1, Math.floor(scroller.clientHeight / ROW_HEIGHT) - 1) : view.get("page_size");
      listed ??= selectedRows();
      place.first = size * Math.max(0, Math.floor(Math.min(place.first, listed.length - 1) / size));
      const rows = Array.from(listed.subarray(place.first, place.first + size));
      const focused = body.contains(document.activeElement) && (document.activeElement as HTMLElement).dataset.row;
      fill(body, rows.map(line));
      if (focused) body.querySelector<HTMLElement>(`[data-row="${focused}"]`)?.focus({ preventScroll: true });
      fill(range, rows.length ? `${grouped(place.first + 1)}–${grouped(place.first + rows.length)}` : "none");
      back.disabled = place.first === 0;
      forward.disabled = place.first + size >= listed.length;
      markPicked();
    };
    const relist = () => {
      // The first time, a table that has grown stays on its page.
      if (listed) place.first = 0;
      listed = null;
      clicked.clear();
      draw();
    };

    const relistSoon = afterPause(relist, body, view.signal);
    view.on("selection", () =>
      selection.picked.length && selection.picked.every((row) => clicked.has(row)) ? markPicked() : relistSoon(),
    );
    view.on("preference", relistSoon);
    view.on("shortlist", draw);
    view.watch(["sort", "descending", "page_size"], relist);
    view.painter(scroller, () => (view.fills || !listed) && draw());
  },
);
