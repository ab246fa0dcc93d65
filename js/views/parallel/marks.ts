// What is marked on the axes, and the few lines that stand out above everything.
import { fill, svg } from "../../shared/dom";
import { type Concentration, MAX_PINNED } from "../../shared/generated";
import { freshRows } from "../../shared/plot/controls";
import type { Span } from "../../shared/plot/scale";
import { isObjective } from "../../shared/table";
import { formatTicks, shorten, textWidth } from "../../shared/text";
import { type Axis, type Layout, ONE_LINE_GAP } from "./layout";
import { corners } from "./lines";
import type { ParallelPlot } from "./plot";

export const REACH = 9;

function box(axis: Axis, span: Span, className: string, half: number): SVGElement {
  const [top, bottom] = axis.extent(span);
  return svg("rect", { class: className, x: axis.x - half, width: 2 * half, y: top, height: bottom - top, rx: 2 });
}

/** Under an axis: which way is better, or where the best rows gather. */
function foot(axis: Axis, { gap }: Layout, mark?: Concentration): SVGElement {
  const { column, log } = axis.scale;
  let words: string[] = [];
  if (isObjective(column)) words = [`${(column.role === "max") !== axis.flipped ? "↑" : "↓"} better`];
  else if (column.role === "constraint") words = ["met ≤ 0"];
  else if (mark && textWidth(mark.where, 10) <= gap - 4) words = [mark.where];
  else if (mark) {
    const [first, ...rest] = mark.where.split(/(?<=–)|(?<= to|,) /);
    words = rest.length ? [first, rest.join(" ")] : [first];
  }
  if (log && words.length < 2) words.push(words.length && gap >= ONE_LINE_GAP ? "· log" : "log");
  if (gap >= ONE_LINE_GAP) words = [words.join(" ")];
  const kind = isObjective(column) ? "es-plot-better" : mark ? "es-parallel-where" : "es-muted";
  const lines = words.map((text, i) =>
    svg("tspan", { x: axis.x, y: axis.bottom + 17 + 11 * i }, shorten(text, gap, 10)),
  );
  return svg("text", { class: `es-parallel-foot ${kind}` }, lines);
}

/** Where the best rows gather, the values that break a limit, and the words under the axes. */
export function drawPreference(group: SVGElement, plot: ParallelPlot): void {
  const marks = new Map(plot.view.selection.ranking?.marks.map((mark) => [mark.variable, mark]));
  const drawn = plot.sheet.axes.flatMap((axis) => {
    const [mark, limit] = [marks.get(axis.name), plot.limit(axis.scale)];
    const spans = (mark?.spans ?? []).map(
      ([low, high]): Span => [low ?? (high === null ? NaN : -Infinity), high ?? (low === null ? NaN : Infinity)],
    );
    const { column, low, high } = axis.scale;
    return [
      ...spans.map((span) => box(axis, span, "es-parallel-mark", 4)),
      limit !== null && box(axis, column.role === "min" ? [limit, high] : [low, limit], "es-parallel-limit", 4),
      foot(axis, plot.layout, mark),
    ];
  });
  fill(group, drawn);
}

/** A dash beside each axis for every new row. */
export function drawFresh(group: SVGElement, plot: ParallelPlot): void {
  const rows = Array.from(freshRows(plot));
  const dashes = plot.sheet.axes.flatMap((axis) =>
    [...new Set(rows.map((row) => Math.round(axis.rowY(row))))].map((y) => `M${axis.x + 1} ${y}h8`),
  );
  const d = dashes.join("");
  fill(group, d ? [svg("path", { class: "es-parallel-casing", d }), svg("path", { class: "es-plot-fresh", d })] : []);
}

export function drawBrushes(group: SVGElement, plot: ParallelPlot): void {
  const drawn = plot.sheet.axes.flatMap((axis) =>
    plot.brushes.on(axis.name).flatMap((span) => {
      const parts = [box(axis, span, "es-plot-brush es-parallel-brush", REACH - 2)];
      if (axis.scale.column.labels || Number.isNaN(span[0])) return parts;
      const [top, bottom] = axis.extent(span);
      const ends = formatTicks(axis.flipped ? span : [span[1], span[0]]);
      const side = axis.x + REACH + textWidth(ends[0], 10, 600) > plot.layout.width ? -1 : 1;
      const middle = (top + bottom) / 2;
      const heights = span[0] === span[1] ? [middle] : [Math.min(top, middle - 6), Math.max(bottom, middle + 6)];
      const looks = {
        class: "es-parallel-end es-halo",
        x: axis.x + side * (REACH + 1),
        "text-anchor": side > 0 ? "start" : "end",
      };
      return [...parts, ...heights.map((y, i) => svg("text", { ...looks, y, dy: "0.35em" }, ends[i]))];
    }),
  );
  fill(group, drawn);
}

export function drawHighlights(group: SVGElement, plot: ParallelPlot): void {
  const { picked, hovered, ranking } = plot.view.selection;
  const line = (row: number | null | undefined, kind: string) => {
    if (row === null || row === undefined || plot.excluded?.[row]) return [];
    const points = corners(plot.sheet.axes, row).join(" ");
    return [
      svg("polyline", { class: "es-parallel-casing", points }),
      svg("polyline", { class: `es-parallel-${kind}`, points, "data-row": row }),
    ];
  };
  const pinned = picked.length <= MAX_PINNED ? picked : [];
  fill(
    group,
    line(plot.best, "best"),
    line(ranking?.preferred, "preferred"),
    pinned.flatMap((row) => line(row, "pinned")),
    line(hovered, "hovered"),
  );
}
