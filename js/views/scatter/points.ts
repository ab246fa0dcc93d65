// The points. A few are drawn as shapes, and many by density. The front lies on top, larger and outlined.
import { GREY } from "../../shared/plot/colouring";
import { between, type Drawing, type Job, pace } from "../../shared/plot/layers";
import { roundStamp } from "../../shared/plot/pixels";
import { evenSample } from "../../shared/plot/plot";
import type { Ink, Raster } from "../../shared/plot/raster";
import { STEPS } from "../../shared/plot/scale";
import type { Sketch } from "../../shared/plot/sketch";
import { FRONT, rowsWhere } from "../../shared/table";
import type { Cell, Layout, ScatterPlot } from "./plot";

const MAX_SHAPES = 4000;
const MAX_HURRIED_SHAPES = 500;
const HURRIED_PIXELS = 150_000;
const ROWS_A_TURN = 100_000;

interface Kind {
  rows: Int32Array;
  mark: "front" | "dot" | "cross";
  radius: number;
  ink: Ink;
}

/** It depends on all the rows and not on those selected, so that points keep their size under a brush. */
export function dotRadius({ kept, layout }: ScatterPlot): number {
  const { x, y } = layout.cells[0];
  return between(1, 0.32 * Math.abs((x.length * y.length) / kept.length) ** 0.4, 3.4);
}

function kindsOf(plot: ScatterPlot, { sound, flawed, palette, codes }: Job): Kind[] {
  const [{ status }, radius] = [plot.table, dotRadius(plot)];
  const front = codes ? rowsWhere(sound, (row) => status[row] === FRONT) : new Int32Array();
  // The front is drawn again beneath itself when taking it out would cost more.
  const rest = front.length && sound.length <= ROWS_A_TURN ? rowsWhere(sound, (row) => status[row] !== FRONT) : sound;
  const grey: Ink = { palette: [GREY], opacity: codes ? [0.7, 1] : [0.16, 0.32] };
  const kinds: Kind[] = [
    {
      rows: front,
      mark: "front",
      radius: radius + (plot.front.length > 1 ? 0.8 : 2),
      ink: { palette, codes, opacity: [1, 1] },
    },
    { rows: rest, mark: "dot", radius, ink: codes ? { palette, codes, opacity: [0.5, 0.9] } : grey },
    { rows: flawed, mark: "cross", radius, ink: grey },
  ];
  return kinds.filter(({ rows }) => rows.length);
}

function* shapes(context: CanvasRenderingContext2D, { x, y }: Cell, kind: Kind, outline: string): Drawing {
  const { rows, mark, radius, ink } = kind;
  context.globalAlpha = (ink.opacity[0] + ink.opacity[1]) / 2;
  context.strokeStyle = mark === "cross" ? GREY : outline;
  context.lineWidth = mark === "cross" ? 1 : between(0.5, radius / 4, 1);
  for (const row of rows) {
    const [across, up] = [x.ofRow(row), y.ofRow(row)];
    context.beginPath();
    for (const side of mark === "cross" ? [-radius, radius] : []) {
      context.moveTo(across - radius, up + side);
      context.lineTo(across + radius, up - side);
    }
    if (mark !== "cross") context.arc(across, up, radius, 0, 2 * Math.PI);
    if (mark !== "dot") context.stroke();
    context.fillStyle = ink.palette[ink.codes?.[row] ?? 0];
    if (mark !== "cross") context.fill();
    if (pace.spend(mark === "front" ? 1 : 0.5)) yield true;
  }
}

/** Stamps rows on a raster or a sketch whose top left corner lies at `corner` in the picture. */
function dots(
  target: Raster | Sketch,
  corner: number[],
  { x, y }: Cell,
  rows: Int32Array,
  stamp: Int32Array,
  ink: Ink,
) {
  const [across, up, { codes }] = [x.places, y.places, ink];
  const [left, right, top, down] = [x.origin - corner[0], x.length / STEPS, y.origin - corner[1], y.length / STEPS];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    target.dot((left + across[row] * right) | 0, (top + up[row] * down) | 0, stamp, codes ? codes[row] : 0);
  }
}

function* density({ context, raster }: Job, cell: Cell, { rows, radius, ink }: Kind): Drawing {
  const { x, y } = cell;
  const stamp = roundStamp(Math.round(2 * radius), raster.clear(x.far - x.near, y.near - y.far).height);
  for (let first = 0; first < rows.length; first += ROWS_A_TURN) {
    dots(raster, [x.near, y.far], cell, rows.subarray(first, first + ROWS_A_TURN), stamp, ink);
    yield;
  }
  const full = Math.max(4, (8 * rows.length * stamp.length) / (raster.width * raster.height));
  raster.paint(context, x.near, y.far, ink, full);
}

/** Without shapes, the front's outline is larger dots beneath it. */
function withOutline(kind: Kind, colour: string): Kind[] {
  const outline: Kind = { ...kind, radius: kind.radius + 1, ink: { palette: [colour], opacity: [0.7, 0.7] } };
  return kind.mark === "front" ? [kind, outline] : [kind];
}

function sketchAll({ context, sketch }: Job, kinds: Kind[], { cells, width, height }: Layout): void {
  sketch.clear(width, height);
  for (const { rows, radius, ink } of kinds.toReversed()) {
    const stamp = roundStamp(Math.round(2 * radius), width);
    const some = evenSample(rows, Math.ceil(HURRIED_PIXELS / stamp.length / cells.length)).toReversed();
    sketch.ink(ink.palette, ink.opacity[1]);
    for (const cell of cells) dots(sketch, [0, 0], cell, some, stamp, ink);
  }
  sketch.paint(context, 0, 0);
}

export function* drawPoints(plot: ScatterPlot, job: Job, layout: Layout): Drawing {
  const [{ context }, { cells }, { text }, kinds] = [job, layout, plot.view.theme, kindsOf(plot, job)];
  context.clearRect(0, 0, layout.width, layout.height);
  if (job.hurried && (job.sound.length + job.flawed.length) * cells.length > MAX_HURRIED_SHAPES) {
    const parts = kinds.flatMap((kind) => withOutline(kind, text));
    return sketchAll(job, parts, layout);
  }
  for (const kind of kinds) {
    for (const cell of cells) {
      if (kind.rows.length * cells.length <= MAX_SHAPES) yield* shapes(context, cell, kind, text);
      else for (const part of withOutline(kind, text)) yield* density(job, cell, part);
    }
  }
}
