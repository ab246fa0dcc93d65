// Which designs the map shows, and what is said of them. A saved page has no Python to ask.
import { capitalised, counted, formatNumber } from "../../shared/text";
import type { View } from "../../shared/view";
import type { State } from "./generated";

export type WaterMap = View<State>;

export interface Design {
  row: number;
  name: string;
  summary: string;
  /** Whether the table has its diameters. */
  known: boolean;
  /** For every link. */
  diameters: Float64Array;
  /** For every junction, if they are known. */
  pressures: Float64Array | null;
  objectives: [name: string, value: number][];
}

/** The rows to show, and why those. */
export function wanted(view: WaterMap): { rows: number[]; reason: string } {
  const { selection } = view;
  const { picked, ranking } = selection;
  const selected = selection.rows();
  if (selected.length === 1 || selected.length === 2) return { rows: selected, reason: "" };
  const among = selected.length ? `of ${formatNumber(selected.length)} selected` : "on the front";
  const fits = (row: number) => !selected.length || selection.inFocus(row);
  const choices: [number | undefined, string][] = [
    [ranking?.order.find(fits), selected.length ? `Your best ${among}` : "Your best"],
    [picked.at(-1), `Last ${among}`],
    [view.get("_order").find(fits), `Best ${Object.keys(view.get("_designs").objectives)[0]} ${among}`],
    [selected[0], `First ${among}`],
  ];
  const [row, reason] = choices.find(([found]) => found !== undefined) ?? [];
  return { rows: [row ?? 0], reason: reason ?? "" };
}

/** A row's design, unless Python has yet to send it or a saved page lacks it. */
export function designOf(view: WaterMap, row: number): Design | null {
  const [scene, designs] = [view.get("_scene"), view.get("_designs")];
  const at = designs.rows.indexOf(row);
  if (at < 0) return null;
  const diameters = Float64Array.from(scene.diameters);
  for (const [pipe, link] of scene.sized.entries()) {
    diameters[link] = scene.sizes[designs.sizes[at * scene.sized.length + pipe]];
  }
  const pressures = designs.pressures?.subarray(at * scene.required.length, (at + 1) * scene.required.length);
  return {
    row,
    name: designs.names[at],
    summary: designs.summaries[at],
    known: designs.sizes[at * scene.sized.length] >= 0,
    diameters,
    pressures: pressures && !pressures.some(Number.isNaN) ? pressures : null,
    objectives: Object.entries(designs.objectives).map(([name, values]) => [name, values[at]]),
  };
}

export function headline(designs: Design[], period: string): string {
  const names = capitalised(`${designs.map((design) => design.name).join(" → ")} ${period}`.trim());
  const [first, second] = designs;
  const unknown = designs.find((design) => !design.known);
  if (!second || unknown) return `${names}: ${(unknown ?? first).summary}`;
  const wider = second.diameters.filter((size, link) => size > first.diameters[link]).length;
  const narrower = second.diameters.filter((size, link) => size < first.diameters[link]).length;
  const change =
    wider || narrower ? `${counted(wider, "pipe")} wider, ${formatNumber(narrower)} narrower` : "the same design";
  return `${names}: ${change}`;
}

/** One value, or two with an arrow between where they differ. */
export function valuesText(values: number[], digits = 4, arrow = " → "): string {
  const distinct = [...new Set(values)];
  const texts = distinct.map((value) => formatNumber(value, digits));
  return texts[0] === texts[1] && digits < 17 ? valuesText(values, digits + 1, arrow) : texts.join(arrow);
}
