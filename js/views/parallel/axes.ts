// The axes with their names, ticks and brushes, and the few lines that stand out above everything.
import { fill, svg } from "../../shared/dom";
import type { Concentration } from "../../shared/generated";
import { isObjective } from "../../shared/table";
import { formatTicks, shorten, textWidth } from "../../shared/text";
import { type Axis, type Layout, LINE_HEIGHT, SLANT } from "./layout";
import { corners } from "./lines";
import type { Plot } from "./plot";
import type { Span } from "./scale";

export const REACH = 9;
export const MOST_PINNED = 20;

function name(axis: Axis, { slanted }: Layout): SVGElement {
  const last = axis.top - 11;
  const lines = axis.title.map((line, i) =>
    svg("tspan", { x: 0, y: slanted ? 0 : (i + 1 - axis.title.length) * LINE_HEIGHT }, line),
  );
  return svg(
    "text",
    {
      class: "es-parallel-name",
      transform: slanted ? `translate(-2 ${last}) rotate(${-SLANT})` : `translate(0 ${last})`,
      "text-anchor": slanted ? "start" : "middle",
      "font-weight": axis.weight,
      tabindex: 0,
      role: "button",
      "aria-label": `Axis ${axis.name}`,
      "data-name": axis.name,
    },
    lines,
  );
}

function ticks(axis: Axis, room: number): SVGElement[] {
  return axis.scale.ticks(axis.bottom - axis.top).flatMap(({ at, label, slot }) => {
    const y = axis.y(at);
    const text = axis.scale.column.labels ? shorten(label, room, 10) : label;
    const width = textWidth(text, 10) + 3;
    return [
      svg("rect", { class: "es-parallel-backing", x: -4.5 - width, y: y - 6, width, height: 12, rx: 3 }),
      slot
        ? svg("circle", { class: "es-parallel-slot", cy: y, r: 3 })
        : svg("path", { class: "es-parallel-line", d: `M-3 ${y}h3` }),
      svg("text", { class: "es-parallel-tick", x: -6, y, dy: "0.35em" }, text),
    ];
  });
}

/** Under an axis: which way is better, or where the best rows gather. */
function foot(axis: Axis, { gap }: Layout, mark?: Concentration): SVGElement {
  const { column, log } = axis.scale;
  const room = gap - 4;
  let words: string[] = [];
  if (isObjective(column)) words = [`${(column.role === "max") !== axis.flipped ? "↑" : "↓"} better`];
  else if (column.role === "constraint") words = ["met ≤ 0"];
  else if (mark)
    words =
      textWidth(mark.where, 10) > room
        ? mark.where
            .split(/(?<=–| to|,) /)
            .flatMap(atDash)
            .slice(0, 2)
        : [mark.where];
  if (log && words.length < 2) words.push("log");
  const kind = isObjective(column) ? "es-parallel-better" : mark ? "es-parallel-where" : "es-muted";
  const lines = words.map((text, i) =>
    svg("tspan", { x: 0, y: axis.bottom + 18 + 12 * i }, shorten(text, room + 4, 10)),
  );
  return svg("text", { class: `es-parallel-foot ${kind}` }, lines);
}

const atDash = (text: string) => text.split(/(?<=–)/);

function box(axis: Axis, span: Span, className: string, half: number): SVGElement {
  const [top, bottom] = axis.extent(span);
  return svg("rect", { class: className, x: axis.x - half, width: 2 * half, y: top, height: bottom - top, rx: 2 });
}

/** The tint behind the objectives. */
export function drawBands(group: SVGElement, { axes, gap, height }: Layout): void {
  const bands = axes.map(({ x, top, scale }, i) => {
    const [from, to] = [(x + (axes[i - 1]?.x ?? x - gap)) / 2 - 1, (x + (axes[i + 1]?.x ?? x + gap)) / 2 + 1];
    return isObjective(scale.column) ? `M${from} ${top - 7}H${to}V${height}H${from}z` : "";
  });
  fill(group, svg("path", { class: "es-parallel-band", d: bands.join("") }));
}

export function drawAxes(group: SVGElement, layout: Layout, marks: Concentration[] | null): void {
  const focused = group.contains(document.activeElement) && (document.activeElement as SVGElement).dataset.name;
  const drawn = layout.axes.flatMap((axis, i) => {
    const mark = marks?.find(({ variable }) => variable === axis.name);
    const { start, end, column } = axis.scale;
    const spans = (mark?.spans ?? []).map(
      ([low, high]): Span => [low ?? (high === null ? NaN : -Infinity), high ?? (low === null ? NaN : Infinity)],
    );
    return [
      ...spans.map((span) => box(axis, span, "es-parallel-mark", 4)),
      svg(
        "g",
        { class: "es-parallel-axis", transform: `translate(${axis.x} 0)`, "data-axis": axis.name },
        svg("path", {
          class: "es-parallel-line es-parallel-spine",
          d: `M0 ${axis.y(start)}V${axis.y(end)}`,
          "stroke-width": isObjective(column) ? 1.6 : 1,
        }),
        ticks(axis, Math.min(200, i ? layout.gap - 10 : axis.x - 8)),
        name(axis, layout),
        foot(axis, layout, mark),
      ),
    ];
  });
  fill(group, drawn);
  for (const title of group.querySelectorAll<SVGElement>(".es-parallel-name")) {
    if (title.dataset.name === focused) title.focus({ preventScroll: true });
  }
}

export function drawBrushes(group: SVGElement, plot: Plot): void {
  const { axes, width } = plot.layout;
  const drawn = axes.flatMap((axis) =>
    plot.brushes.on(axis.name).flatMap((span) => {
      const parts = [box(axis, span, "es-parallel-brush", REACH - 2)];
      if (axis.scale.column.labels || Number.isNaN(span[0])) return parts;
      const [top, bottom] = axis.extent(span);
      const ends = formatTicks(axis.flipped ? span : [span[1], span[0]]);
      const side = axis.x + REACH + textWidth(ends[0], 10, 600) > width ? -1 : 1;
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

export function drawHighlights(group: SVGElement, plot: Plot): void {
  const { picked, hovered, ranking } = plot.view.selection;
  const line = (row: number | null | undefined, kind: string) => {
    if (row === null || row === undefined || plot.excluded?.[row]) return [];
    const points = corners(plot.layout.axes, row);
    return [
      svg("polyline", { class: "es-parallel-casing", points: points.join(" ") }),
      svg("polyline", { class: `es-parallel-${kind}`, points: points.join(" "), "data-row": row }),
    ];
  };
  const pinned = picked.length <= MOST_PINNED ? picked : [];
  fill(
    group,
    line(ranking?.preferred, "preferred"),
    pinned.flatMap((row) => line(row, "pinned")),
    line(hovered, "hovered"),
  );
}
