// A table that has grown arrives as the changes to the one before.
import type { ColumnPatch, SentColumn, SentTable, TablePatch, TextPatch, ValuePatch } from "./generated";
import { type Model, type Numbers, pageWide, read } from "./model";

const patched = pageWide("patched", () => new WeakMap<TablePatch, SentTable>());

export async function tableOf(reference: string, modelOf: (reference: string) => Promise<Model>): Promise<SentTable> {
  const model = await modelOf(reference);
  const patch = read<TablePatch | null>(model, "_patch");
  if (!patch) return read(model, "_table");
  const known = patched.get(patch);
  if (known) return known;
  const previous = model.get("_previous") as string;
  const before = await tableOf(previous, modelOf);
  const outdated = read<TablePatch | null>(await modelOf(previous), "_patch");
  // Another view may have got here meanwhile, and views that share a table should share its arrays.
  const table = patched.get(patch) ?? withPatch(before, patch);
  patched.set(patch, table);
  if (outdated) patched.delete(outdated);
  return table;
}

function withPatch(table: SentTable, patch: TablePatch): SentTable {
  const column = (old: SentColumn, changes: ColumnPatch): SentColumn => ({
    ...old,
    values: withValues(old.values, changes.values, patch.size),
    integer: changes.integer,
    labels: withTexts(old.labels, changes.labels),
    cells: withTexts(old.cells, changes.cells),
  });
  return {
    columns: table.columns.map((old, i) => column(old, patch.columns[i])),
    index: table.index && patch.index && column(table.index, patch.index),
    status: withValues(table.status as Numbers, patch.status, patch.size) as Uint8Array,
    naming: patch.naming,
    flaws: patch.flaws,
    feasible: patch.feasible,
    fresh: patch.fresh,
  };
}

/** The patch's values have the type that holds the whole new column. */
function withValues(old: Numbers, { rows, values }: ValuePatch, size: number): Numbers {
  const all = new (values.constructor as new (size: number) => Numbers)(size);
  all.set(old);
  for (let i = 0; i < rows.length; i++) all[rows[i]] = values[i];
  return all;
}

function withTexts(old: string[] | null, patch: TextPatch | null): string[] | null {
  return patch && (old ?? []).slice(0, patch.kept).concat(patch.rest);
}
