import { afterPause, assign, download, fill, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { swatch } from "../../shared/legend";
import { remember } from "../../shared/remember";
import type { Ranking } from "../../shared/selection";
import {
  type Column,
  cellText,
  FRONT,
  fetchTable,
  isObjective,
  rowsWhere,
  statusWords,
  type Table,
  withTheRest,
} from "../../shared/table";
import { counted } from "../../shared/text";
import { defineView } from "../../shared/view";
import { csv } from "./csv";
import "./table.css";

interface State {
  _table: string;
  sort: string | null;
  descending: boolean;
  page_size: number;
}

function ordered(table: Table, sort: string | null, descending: boolean, ranking: Ranking | null): Int32Array {
  const values = table.columns.find((column) => column.name === sort)?.values;
  const rows = withTheRest(values || !ranking ? new Int32Array() : ranking.order, table.status.length);
  if (!values) return rows;
  const sign = descending ? -1 : 1;
  const present = rowsWhere(rows, (row) => !Number.isNaN(values[row]));
  return withTheRest(
    present.sort((a, b) => sign * (values[a] - values[b]) || a - b),
    rows.length,
  );
}

export default defineView<State>(
  {
    name: "table",
    title: "Table",
    help: [
      ["Click a heading", "Sort by that column; again to reverse, and again to stop"],
      ["Click a row, or Enter", "Select it; shift adds"],
      ["Double-click a row", "Prefer it, when a preference is linked"],
    ],
  },
  async (view) => {
    const table = await fetchTable(view);
    const { selection } = view;
    const [head, body] = [html("thead"), html("tbody")];
    const scroller = html("div", { class: "es-table-scroll" }, html("table", { "aria-label": "Rows" }, head, body));
    view.body.append(scroller);
    let fitting = view.get("page_size");
    const order = remember(ordered);
    const sorted = () => order(table, view.get("sort"), view.get("descending"), selection.ranking);
    const selectedRows = () => rowsWhere(sorted(), (row) => selection.inFocus(row));
    let [listed, page] = [selectedRows(), 0];
    // Rows clicked here must not shrink the list under the pointer.
    const clicked = new Set<number>();

    const turn = (step: number) => {
      page += step;
      draw();
    };
    const back = view.toolbar.button({ label: "Previous rows", icon: ICONS.previous }, () => turn(-1));
    const place = view.toolbar.element.appendChild(html("span", { class: "es-muted" }));
    const forward = view.toolbar.button({ label: "Next rows", icon: ICONS.next }, () => turn(1));
    view.toolbar.button({ label: "Download the selected rows as CSV", icon: ICONS.download, text: "CSV" }, () =>
      download("rows.csv", csv(table, selectedRows()), "text/csv"),
    );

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
    const cellClass = (column: Column) =>
      `${isObjective(column) ? "es-table-objective" : ""} ${column.kind === "category" ? "es-table-text" : ""}`;
    const rankHeading = heading(null, "Rank");
    const headings = table.columns.map((column) => heading(column, column.name));
    const fixed = ["Row", ...(table.index ? [table.index.name] : [])].map((text) => html("th", { scope: "col" }, text));
    fill(head, html("tr", {}, rankHeading, fixed, headings));

    const line = (row: number) => {
      const { ranking } = selection;
      const status = table.status[row];
      const mark =
        row === ranking?.preferred
          ? swatch("", "var(--es-preferred)", "star")
          : status > 0 && swatch("", "var(--es-muted)", status === FRONT ? "dot" : "cross");
      const element = html(
        "tr",
        { tabindex: 0, "data-row": row, class: status > FRONT ? "es-muted" : null },
        ranking && html("td", {}, Number.isNaN(ranking.shade[row]) ? "–" : String(ranking.order.indexOf(row) + 1)),
        html("td", { title: statusWords(table, row) }, String(row), mark || html("span", { class: "es-table-blank" })),
        table.index && html("td", {}, cellText(table.index, row, 17)),
        table.columns.map((column) =>
          html("td", { class: cellClass(column), title: cellText(column, row, 15) }, cellText(column, row, 5)),
        ),
      );
      const choose = (add: boolean) => {
        clicked.add(row);
        view.pick([row], add);
      };
      element.addEventListener("click", (event) => choose(event.shiftKey));
      element.addEventListener("dblclick", () => ranking && view.send("prefer", { row }));
      element.addEventListener("pointerenter", () => selection.hover(row));
      element.addEventListener("pointerleave", () => selection.hover(null));
      element.addEventListener("keydown", (event) => event.key === "Enter" && choose(event.shiftKey));
      return element;
    };

    const markPicked = () => {
      const picked = new Set(selection.picked);
      for (const element of body.rows) element.ariaSelected = String(picked.has(Number(element.dataset.row)));
      const [count, total] = [selection.rows().length, counted(table.status.length, "row")];
      const by = view.get("sort") !== null ? `, by ${view.get("sort")}` : selection.ranking ? ", best first" : "";
      fill(view.headline, selection.mask ? `${count.toLocaleString("en-US")} of ${total} selected${by}` : total + by);
    };
    const draw = () => {
      const size = view.fills ? fitting : view.get("page_size");
      page = Math.max(0, Math.min(page, Math.ceil(listed.length / size) - 1));
      const rows = Array.from(listed.subarray(page * size, (page + 1) * size));
      fill(body, rows.map(line));
      rankHeading.hidden = !selection.ranking;
      table.columns.forEach(({ name }, i) => {
        const direction = view.get("descending") ? "descending" : "ascending";
        assign(headings[i], { "aria-sort": name === view.get("sort") && direction });
      });
      const [first, last] = [page * size + 1, page * size + rows.length].map((at) => at.toLocaleString("en-US"));
      fill(place, rows.length ? `${first}–${last}` : "none");
      back.disabled = page === 0;
      forward.disabled = (page + 1) * size >= listed.length;
      const has = (wanted: (status: number) => boolean) => rows.some((row) => wanted(table.status[row]));
      fill(
        view.legend,
        rows.includes(selection.ranking?.preferred ?? -1) && swatch("Your pick", "var(--es-preferred)", "star"),
        has((status) => status === FRONT) &&
          swatch(table.feasible ? "On the Pareto front" : "Violates least", "var(--es-muted)", "dot"),
        has((status) => status > FRONT) && swatch("Infeasible or failed", "var(--es-muted)", "cross"),
      );
      markPicked();
    };
    const relist = () => {
      [listed, page] = [selectedRows(), 0];
      clicked.clear();
      draw();
    };

    const relistSoon = afterPause(relist, body, view.signal);
    view.on("selection", () =>
      selection.picked.length && selection.picked.every((row) => clicked.has(row)) ? markPicked() : relistSoon(),
    );
    view.on("preference", relistSoon);
    view.painter(scroller, (_width, height) => {
      const rows = Math.max(
        1,
        Math.floor((height - head.offsetHeight) / (body.rows[0]?.getBoundingClientRect().height || 22)),
      );
      if (!view.fills || rows === fitting) return;
      fitting = rows;
      draw();
    });
    view.watch(["sort", "descending", "page_size"], relist);
  },
);
