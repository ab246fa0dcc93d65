import type { Column, Table } from "../../shared/table";

function quoted(text: string): string {
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function cell(column: Column, row: number): string {
  const value = column.values[row];
  if (column.labels) return quoted((column.cells ?? column.labels)[value]);
  return Number.isNaN(value) ? "" : String(value).replace("Infinity", "inf");
}

/** The rows in full precision. The byte-order mark tells Excel that the text is UTF-8. */
export function csv(table: Table, rows: Int32Array): string {
  const columns = table.index ? [table.index, ...table.columns] : table.columns;
  let position = "row";
  while (columns.some((column) => column.name === position)) position += "_";
  const lines = [[position, ...columns.map((column) => quoted(column.heading))].join()];
  for (const row of rows) lines.push([row, ...columns.map((column) => cell(column, row))].join());
  return `\ufeff${lines.join("\r\n")}\r\n`;
}
