// The words, tools and menu fields that the parallel coordinates and the scatter plot have in common.
import { type Child, fill, html } from "../dom";
import { ICONS } from "../icons";
import { entry, swatch } from "../legend";
import { preferRow } from "../preferring";
import { remember } from "../remember";
import { type Column, rowFacts, rowsWhere, rowTitle } from "../table";
import { counted, grouped } from "../text";
import { type Control, setOptions } from "../toolbar";
import type { Plot } from "./plot";
import "./plot.css";

const MAX_LISTED_LEVELS = 200;

export const EXCLUDING: (Control & { action: string })[] = [
  { action: "keep", label: "Keep only the selected rows", icon: ICONS.keep, text: "Keep", needsPython: true },
  { action: "exclude", label: "Exclude the selected rows", icon: ICONS.exclude, text: "Exclude", needsPython: true },
  { action: "restore", label: "Restore the excluded rows", icon: ICONS.undo, text: "Restore", needsPython: true },
];

/** Says how many rows are selected. With no selection, `otherwise` words it from the count of all, and of the excluded. */
export function showHeadline(plot: Plot, otherwise: (total: string, excluded: string) => string, brief = false): void {
  const { view, table, kept, focus } = plot;
  const [total, left] = [counted(kept.length, "row"), table.status.length - kept.length];
  const excluded = left ? `; ${grouped(left)} excluded` : "";
  const count = focus.exact ? grouped(focus.count) : `About ${grouped(Number(focus.count.toPrecision(2)))}`;
  const narrowed = view.selection.mask || view.selection.draft;
  const text = narrowed ? `${count}${brief ? "" : ` of ${total}`} selected${excluded}` : otherwise(total, excluded);
  if (view.headline.textContent !== text) fill(view.headline, text);
}

/** A legend entry that keeps its room while it does not apply, so that the picture holds still under a brush. */
export function onlyIf(applies: boolean, entry: HTMLElement): HTMLElement {
  entry.classList.toggle("es-plot-unused", !applies);
  return entry;
}

/** The kept rows that the table's last update added or filled in. */
export function freshRows({ table, excluded }: Plot): Int32Array {
  return rowsWhere(Int32Array.from(table.fresh), (row) => !excluded?.[row]);
}

/** The legend's entry for those rows, which selects them when clicked. */
export function freshEntry(plot: Plot, mark: SVGElement): HTMLElement | false {
  const rows = freshRows(plot);
  if (!rows.length) return false;
  const attributes = { type: "button", class: "es-plot-link", title: "Select the new rows" };
  const control = html("button", attributes, counted(rows.length, "new row"));
  control.addEventListener("click", () => plot.view.pick(Array.from(rows)));
  return entry(swatch("", "", mark), control);
}

/** Adds the choice of colour, and returns what brings it up to date. */
export function addColourChoice(plot: Plot, label: string): () => void {
  const { view, table } = plot;
  const choice = view.toolbar.select({ label, text: "Colour" }, (value) =>
    view.set("color", table.columns[Number(value)]?.name ?? null),
  );
  const list = remember((chosen: string | null, scored: boolean) => {
    const options = table.columns.map(({ name }, i): [string, string] => [String(i), name]);
    const at = table.columns.findIndex(({ name }) => name === chosen);
    setOptions(choice, scored ? [["-1", "Score"], ...options] : options, String(scored ? at : Math.max(0, at)));
  });
  return () => list(view.get("color"), plot.scoring !== null);
}

/** Marks a row as hovered, and shows its values. */
export function identify(plot: Plot, row: number | null, at: { clientX: number; clientY: number }, columns: Column[]) {
  const { selection, tooltip } = plot.view;
  selection.hover(row);
  if (row === null) return tooltip.hide();
  const hint = selection.ranking ? "Click to select, double-click to prefer" : "Click to select";
  tooltip.show(at, rowTitle(plot.table, row), rowFacts(columns, row), hint);
}

/** Returns whether there was a row to prefer. */
export function preferHovered({ view }: Plot): boolean {
  const { ranking, hovered } = view.selection;
  if (ranking && hovered !== null) preferRow(view, hovered);
  return hovered !== null;
}

export function checkbox(text: string, checked: boolean, changed: (input: HTMLInputElement) => void): HTMLElement {
  const input = html("input", { type: "checkbox", checked });
  input.addEventListener("change", () => changed(input));
  return html("label", { class: "es-plot-option" }, input, text);
}

/** Fields for typing a column's brush, or ticking its categories. `suffix` tells apart two sets in one menu. */
export function brushFields(plot: Plot, name: string, suffix = ""): Child[] {
  const { brushes } = plot;
  const { labels } = plot.column(name);
  if (labels) {
    const more = labels.length - MAX_LISTED_LEVELS;
    const boxes = labels
      .slice(0, MAX_LISTED_LEVELS)
      .map((label, code) => checkbox(label, brushes.hasLevel(name, code), () => brushes.toggleLevel(name, code)));
    return [...boxes, more > 0 && html("div", { class: "es-muted" }, `and ${grouped(more)} more, on the axis`)];
  }
  const [first, ...others] = brushes.on(name);
  const inputs = ["From", "To"].map((word, end) =>
    html("input", {
      type: "number",
      step: "any",
      "aria-label": word + suffix,
      value: Number.isFinite(first?.[end]) && first[end],
    }),
  );
  const apply = () => {
    const [low, high] = inputs.map((input, end) => (input.value ? input.valueAsNumber : end ? Infinity : -Infinity));
    inputs[1].setCustomValidity(low > high ? "Put the lower end first." : "");
    if (inputs[1].reportValidity())
      brushes.set(brushes.with(name, inputs.some((input) => input.value) ? [[low, high], ...others] : others));
  };
  for (const input of inputs) input.addEventListener("change", apply);
  return [html("div", { class: "es-plot-option" }, inputs[0], "to", inputs[1])];
}
