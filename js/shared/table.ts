// The table that views share.
import { FRONT, MISSING, type SentColumn, type SentTable, STATUS_WORDS } from "./generated";
import { tableOf } from "./table_patch";
import { capitalised, formatNumber } from "./text";
import type { Fact } from "./tooltip";
import type { View } from "./view";

export { FAILED, FRONT, INFEASIBLE } from "./generated";
export type Column = SentColumn;
export type Table = SentTable;

export function fetchTable<State extends { _table: string | null }>(view: View<State>): Promise<Table> {
  return tableOf(view.get("_table") as string, (reference) => view.modelOf(reference));
}

export function isObjective(column: Column): boolean {
  return column.role === "min" || column.role === "max";
}

/** An objective's value, also where it is coded because it is a boolean or a huge integer. */
export function numberAt(column: Column, row: number): number {
  const value = column.values[row];
  if (!column.labels) return value;
  const label = column.labels[value];
  return column.kind === "category" && label !== MISSING ? Number(label === "True") : Number(label);
}

export function cellText(column: Column, row: number, digits = 6): string {
  return column.labels ? column.labels[column.values[row]] : formatNumber(column.values[row], digits);
}

export function statusWords(table: Table, row: number): string {
  const status = table.status[row];
  return status === FRONT && !table.feasible ? "infeasible, but violates least" : STATUS_WORDS[status];
}

/** What a row is called in a sentence. */
export function rowName(table: Table, row: number): string {
  const names = table.index ?? table.columns.find(({ name }) => name === table.naming);
  return names ? `row ${row} (${cellText(names, row, 17)})` : `row ${row}`;
}

export function rowTitle(table: Table, row: number): string {
  return [capitalised(rowName(table, row)), statusWords(table, row)].filter(Boolean).join(", ");
}

export function rowFacts(columns: Column[], row: number): Fact[] {
  return columns.map((column) => [column.name, cellText(column, row)]);
}

/** Every row: those of `first` in that order, and then the others. */
export function withTheRest(first: ArrayLike<number>, size: number): Int32Array {
  const rows = new Int32Array(size);
  rows.set(first);
  const listed = new Uint8Array(size);
  for (let i = 0; i < first.length; i++) listed[first[i]] = 1;
  for (let row = 0, next = first.length; row < size; row++) if (!listed[row]) rows[next++] = row;
  return rows;
}

export function rowsWhere(rows: Int32Array, keep: (row: number) => boolean): Int32Array<ArrayBuffer> {
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (keep(rows[i])) kept[count++] = rows[i];
  return kept.subarray(0, count);
}
