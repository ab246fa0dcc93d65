// The points. A few are drawn as shapes, and many by density. The front lies on top, larger and outlined.
import { GREY } from "../../shared/plot/colouring";
import { between, type Drawing, type Job, pace } from "../../shared/plot/layers";
import { evenSample } from "../../shared/plot/plot";
import type { Ink, Raster } from "../../shared/plot/raster";
import { STEPS } from "../../shared/plot/scale";
import { FRONT, rowsWhere } from "../../shared/table";
import type { Cell, Layout, ScatterPlot } from "./plot";

const MAX_SHAPES = 4000;
const MAX_HURRIED_SHAPES = 500;
const HURRIED_PIXELS = 300_000;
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

function dots(raster: Raster, { x, y }: Cell, rows: Int32Array, stamp: Int32Array, codes?: Uint8Array): void {
  const [across, up] = [x.places, y.places];
  const [left, right, top, down] = [x.origin - x.near, x.length / STEPS, y.origin - y.far, y.length / STEPS];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    raster.dot((left + across[row] * right) | 0, (top + up[row] * down) | 0, stamp, codes ? codes[row] : 0);
  }
}

function* density({ context, raster, hurried }: Job, cell: Cell, kind: Kind, cells: number): Drawing {
  const { x, y } = cell;
  const stamp = raster.clear(x.far - x.near, y.near - y.far).stamp(Math.round(2 * kind.radius));
  const rows = hurried ? evenSample(kind.rows, Math.ceil(HURRIED_PIXELS / stamp.length / cells)) : kind.rows;
  for (let first = 0; first < rows.length; first += ROWS_A_TURN) {
    dots(raster, cell, rows.subarray(first, first + ROWS_A_TURN), stamp, kind.ink.codes);
    if (!hurried) yield;
  }
  const full = Math.max(4, (8 * rows.length * stamp.length) / (raster.width * raster.height));
  raster.paint(context, x.near, y.far, kind.ink, full);
}

export function* drawPoints(plot: ScatterPlot, job: Job, { cells, width, height }: Layout): Drawing {
  const { context, hurried } = job;
  const { text } = plot.view.theme;
  const kinds = kindsOf(plot, job);
  context.clearRect(0, 0, width, height);
  for (const kind of kinds) {
    const few = kind.rows.length * cells.length <= (hurried ? MAX_HURRIED_SHAPES : MAX_SHAPES);
    for (const cell of cells) {
      yield* few ? shapes(context, cell, kind, text) : density(job, cell, kind, cells.length);
      if (few || kind.mark !== "front") continue;
      const outline: Kind = { ...kind, radius: kind.radius + 1, ink: { palette: [text], opacity: [0.7, 0.7] } };
      yield* density(job, cell, outline, cells.length);
    }
  }
}
