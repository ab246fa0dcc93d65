// What is drawn with the points: the front's line or the best so far, limits, the box or lasso, and single rows.
import { type Child, fill, svg } from "../../shared/dom";
import { MAX_PINNED } from "../../shared/generated";
import { ICONS } from "../../shared/icons";
import { freshRows } from "../../shared/plot/controls";
import type { Shapes } from "../../shared/plot/shapes";
import { textWidth } from "../../shared/text";
import { band } from "./axes";
import type { Cell, Ruler, ScatterPlot } from "./plot";
import { dotRadius } from "./points";

const MAX_RINGS = 1500;

/** A line that goes across to each row and then up or down to it, without the steps that are too small to see. */
function staircase({ x, y }: Cell, rows: Iterable<number>): string {
  const steps: string[] = [];
  for (const row of rows) {
    const [across, up] = [Math.round(x.ofRow(row)), Math.round(y.ofRow(row))];
    const step = `H${across}V${up}`;
    if (!steps.length) steps.push(`M${across} ${up}`);
    else if (step !== steps[steps.length - 1]) steps.push(step);
  }
  return steps.join("");
}

/** With two objectives on the axes and no others, the front is the edge of what the rows reach. */
function frontLine(plot: ScatterPlot, cell: Cell): Child {
  const { objectives, front } = plot;
  if (objectives.length !== 2 || !objectives.every(({ name }) => name === cell.x.name || name === cell.y.name))
    return null;
  const { values, role } = cell.x.scale.column;
  const bestFirst = front.toSorted((a, b) => (role === "min" ? 1 : -1) * (values[a] - values[b]));
  return svg("path", { class: "es-scatter-front", d: staircase(cell, bestFirst) });
}

/** The lines, and rings around the new rows. */
export function drawGuides(group: SVGElement, plot: ScatterPlot): void {
  const { bestSoFar, layout } = plot;
  const [fresh, radius] = [Array.from(freshRows(plot)), dotRadius(plot) + 2.6];
  const drawn = layout.cells.flatMap((cell) => {
    const { x, y } = cell;
    const places = new Set(fresh.map((row) => `M${(x.ofRow(row) - radius).toFixed(1)} ${y.ofRow(row).toFixed(1)}`));
    const ring = `a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
    const rings = [...places].slice(-Math.ceil(MAX_RINGS / layout.cells.length)).map((start) => start + ring);
    const steps = bestSoFar?.rows.length && `${staircase(cell, bestSoFar.rows)}H${x.pixel(x.scale.end)}`;
    return [
      frontLine(plot, cell),
      steps ? svg("path", { class: "es-scatter-progress", d: steps }) : null,
      rings.length > 0 && svg("path", { class: "es-plot-fresh", d: rings.join("") }),
    ];
  });
  fill(group, drawn);
}

export function drawLimits(group: SVGElement, plot: ScatterPlot): void {
  const drawn = plot.layout.cells.flatMap((cell) =>
    [cell.x, cell.y].flatMap((ruler) => {
      const limit = plot.limit(ruler.scale);
      if (limit === null) return [];
      const [at, worse] = [ruler.at(limit), ruler.scale.column.role === "min" ? ruler.far : ruler.near];
      return [
        band(cell, ruler, at, worse, "es-scatter-beyond"),
        band(cell, ruler, at - 0.6, at + 0.6, "es-scatter-limit"),
      ];
    }),
  );
  fill(group, drawn);
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The brushes as a plot shows them. A brush on only one of its columns runs the whole way across. */
export function boxesIn({ x, y }: Cell, { spans }: Shapes): Box[] {
  if (!spans.has(x.name) && !spans.has(y.name)) return [];
  const extents = (ruler: Ruler) =>
    spans.get(ruler.name)?.map((span) => ruler.extent(span)) ?? [[ruler.near, ruler.far].sort((a, b) => a - b)];
  return extents(x).flatMap(([left, right]) =>
    extents(y).map(([top, bottom]) => ({ x: left, y: top, width: right - left, height: bottom - top })),
  );
}

/** Sides are straight in the data's units, so they bend on a log scale. */
function outlineIn({ x, y }: Cell, { lasso }: Shapes): Child {
  const [xs, ys] = [x, y].map((ruler) => lasso.find(([name]) => name === ruler.name)?.[1]);
  if (!xs || !ys || xs === ys) return null;
  const parts = x.scale.log || y.scale.log ? Math.ceil(200 / xs.length) : 1;
  const along = (corners: number[], step: number) => {
    const [side, share] = [Math.floor(step / parts), (step % parts) / parts];
    return corners[side] + share * (corners[(side + 1) % corners.length] - corners[side]);
  };
  const points = Array.from({ length: xs.length * parts }, (_, step) => [x.at(along(xs, step)), y.at(along(ys, step))]);
  return svg("polygon", { class: "es-plot-brush es-scatter-lasso", points: points.join(" ") });
}

export function drawShapes(group: SVGElement, plot: ScatterPlot): void {
  const { shapes } = plot.brushes;
  const drawn = plot.layout.cells.flatMap((cell) => [
    ...boxesIn(cell, shapes).map((box) => svg("rect", { class: "es-plot-brush es-scatter-box", ...box })),
    !plot.trail && outlineIn(cell, shapes),
  ]);
  const trail = plot.trail && svg("polygon", { class: "es-plot-brush es-scatter-lasso", points: plot.trail.join(" ") });
  fill(group, drawn, trail);
}

export const DIAMOND = "M8 1L15 8L8 15L1 8z";

export function drawHighlights(group: SVGElement, plot: ScatterPlot): void {
  const { picked, hovered, ranking, shortlist, decision } = plot.view.selection;
  const { cells } = plot.layout;
  const shown = (row: number | null | undefined): row is number => typeof row === "number" && !plot.excluded?.[row];
  const drawn = cells.flatMap(({ x, y }) => {
    const size = cells.length > 3 ? 0.75 : 1;
    const mark = (row: number | null | undefined, kind: string, shape: number | string, zoom = 1) => {
      if (!shown(row)) return [];
      const transform = `translate(${x.ofRow(row)} ${y.ofRow(row)}) scale(${size * zoom})`;
      return ["es-scatter-casing", `es-scatter-${kind}`].map((kind, top) => {
        const looks = { class: `es-scatter-mark ${kind}`, "data-row": top ? row : null };
        return typeof shape === "number"
          ? svg("circle", { ...looks, transform, r: shape })
          : svg("path", { ...looks, transform: `${transform} translate(-8 -8)`, d: shape });
      });
    };
    const taken: number[][] = [];
    const number = (row: number) => {
      const [width, across, up] = [textWidth(String(row), 10, 600), x.ofRow(row), y.ofRow(row)];
      const spots = [-8, 15].flatMap((down) => [8, -8 - width].map((right) => [across + right, up + down, width]));
      const spot = spots.find(
        ([left, base]) =>
          left > x.near &&
          left + width < x.far &&
          base - 9 > y.far &&
          base < y.near &&
          taken.every(([l, b, w]) => Math.abs(b - base) > 10 || l + w < left || left + width < l),
      );
      if (spot) taken.push(spot);
      return spot && svg("text", { class: "es-scatter-number es-halo", x: spot[0], y: spot[1] }, String(row));
    };
    return [
      ...shortlist.flatMap((row) => mark(row, row === decision ? "decision" : "listed", 8)),
      ...mark(plot.best, "best", DIAMOND, 1.25),
      ...mark(ranking?.preferred, "preferred", ICONS.star, 1.3),
      ...(picked.length <= MAX_PINNED ? picked : []).flatMap((row) => mark(row, "picked", 6)),
      ...mark(hovered, "hovered", 7),
      ...(cells.length === 1 ? shortlist.filter(shown).map(number) : []),
    ];
  });
  fill(group, drawn);
}
