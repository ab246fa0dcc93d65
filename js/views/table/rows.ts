// The order of the rows, and one row as the table shows it.
import { html } from "../../shared/dom";
import { swatch } from "../../shared/legend";
import type { Ranking, Selection } from "../../shared/selection";
import {
  type Column,
  cellText,
  FRONT,
  isObjective,
  rowsWhere,
  statusWords,
  type Table,
  withTheRest,
} from "../../shared/table";
import { grouped } from "../../shared/text";

/** Missing values come last, whichever way a column is sorted. */
export function ordered(table: Table, sort: string | null, descending: boolean, ranking: Ranking | null): Int32Array {
  const values = table.columns.find((column) => column.name === sort)?.values;
  const rows = withTheRest(values || !ranking ? [] : ranking.order, table.status.length);
  if (!values) return rows;
  const sign = descending ? -1 : 1;
  const present = rowsWhere(rows, (row) => !Number.isNaN(values[row]));
  return withTheRest(
    present.sort((a, b) => sign * (values[a] - values[b]) || a - b),
    rows.length,
  );
}

export function cellClass(column: Column): string {
  return `${isObjective(column) ? "es-table-objective" : ""} ${column.kind === "category" ? "es-table-text" : ""}`;
}

export function rowElement(table: Table, selection: Selection, row: number, fresh: boolean): HTMLTableRowElement {
  const { ranking, shortlist, decision } = selection;
  const status = table.status[row];
  const mark =
    row === ranking?.preferred
      ? swatch("", "var(--es-preferred)", "star")
      : status > 0 && swatch("", "var(--es-muted)", status === FRONT ? "dot" : "cross");
  const listed = row === decision ? "decision" : shortlist.includes(row) && "shortlist";
  const tags = [listed, fresh && "new"].map(
    (tag) => tag && html("span", { class: `es-table-tag es-table-${tag}` }, tag),
  );
  const rank = ranking ? ranking.order.indexOf(row) + 1 : 0;
  return html(
    "tr",
    { tabindex: 0, "data-row": row, class: status > FRONT ? "es-muted" : null },
    ranking && html("td", {}, rank ? grouped(rank) : "–"),
    html(
      "td",
      { title: statusWords(table, row) },
      tags,
      String(row),
      mark || html("span", { class: "es-table-blank" }),
    ),
    table.index && html("td", {}, cellText(table.index, row, 17)),
    table.columns.map((column) => html("td", { class: cellClass(column) }, cellText(column, row, 5))),
  );
}
