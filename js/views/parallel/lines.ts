// The lines. A few are stroked; of many, only the topmost are, and the rest are drawn by density.
import { GREY } from "../../shared/plot/colouring";
import { between, type Drawing, type Job, pace, type Sheet } from "../../shared/plot/layers";
import { evenSample } from "../../shared/plot/plot";
import type { Ink } from "../../shared/plot/raster";
import type { Axis } from "./layout";
import { drawAll, drawEach, levelsFor } from "./strips";

const MAX_STROKED_SEGMENTS = 30_000;
const MAX_HURRIED_SEGMENTS = 4000;
const TOPMOST_SEGMENTS = 2500;
/** About how many pixels of line can be walked in a frame. */
const HURRIED_PIXELS = 500_000;
const FAINT: Ink = { palette: [GREY], opacity: [0.04, 0.3] };

/** A lone axis has no neighbour to join, so its lines are short dashes. */
export function corners(axes: Axis[], row: number): [number, number][] {
  if (axes.length === 1) return [4, 44].map((shift) => [axes[0].x + shift, axes[0].rowY(row)]);
  return axes.map((axis) => [axis.x, axis.rowY(row)]);
}

interface Kind {
  rows: Int32Array;
  ink: Ink;
  dashes: number[];
  /** Of a stroked line. */
  opacity: number;
}

/** Infeasible and failed rows are dashed and grey. The more lines there are, the fainter each is. */
function kindsOf({ sound, flawed, palette, codes }: Job): Kind[] {
  const opacity = (count: number) =>
    codes ? between(0.3, 11 / Math.sqrt(count), 0.9) : between(0.04, 2 / Math.sqrt(count), 0.5);
  const ink: Ink = codes ? { palette, codes, opacity: [0.12, 0.8] } : FAINT;
  return [
    { rows: sound, ink, dashes: [], opacity: opacity(sound.length) },
    { rows: flawed, ink: FAINT, dashes: [4, 3], opacity: opacity(4 * flawed.length) },
  ].filter(({ rows }) => rows.length);
}

function* stroke(context: CanvasRenderingContext2D, axes: Axis[], kind: Kind, count: number): Drawing {
  const { rows, ink } = kind;
  // One device pixel wide is several times quicker to stroke than anything wider.
  context.lineWidth = rows.length <= 60 && ink.codes ? 1.4 : 1 / (rows.length > 500 ? window.devicePixelRatio : 1);
  context.globalAlpha = kind.opacity;
  context.setLineDash(kind.dashes);
  for (const row of rows.subarray(0, count)) {
    context.beginPath();
    for (const [x, y] of corners(axes, row)) context.lineTo(x, y);
    context.strokeStyle = ink.palette[ink.codes?.[row] ?? 0];
    context.stroke();
    if (pace.spend(axes.length - 1 || 1)) yield true;
  }
}

/** How many lines make a pixel as opaque as it gets. It is the same in every strip. */
const fullAt = (rows: Int32Array, height: number) => Math.max(4, (4 * rows.length) / height);

export function* drawLines(job: Job, sheet: Sheet & { axes: Axis[] }): Drawing {
  const [{ context, raster, sketch, hurried }, { axes }, kinds] = [job, sheet, kindsOf(job)];
  const [first, last] = [axes[0], axes[axes.length - 1]];
  const height = first.bottom - first.top + 1;
  const total = job.sound.length + job.flawed.length;
  const stroked = total * axes.length <= (hurried ? MAX_HURRIED_SEGMENTS : MAX_STROKED_SEGMENTS) || axes.length === 1;
  if (stroked || hurried) context.clearRect(sheet.left, 0, sheet.width, sheet.height);
  if (stroked) {
    for (const kind of kinds) yield* stroke(context, axes, kind, kind.rows.length);
  } else if (hurried) {
    const share = HURRIED_PIXELS / (total * (last.x - first.x + (axes.length * height) / 8));
    sketch.clear(last.x - first.x, height);
    for (const { rows, ink } of kinds.toReversed()) {
      const some = evenSample(rows, Math.ceil(rows.length * share)).toReversed();
      sketch.ink(ink.palette, 0.7 * ink.opacity[1]);
      for (let i = 1; i < axes.length; i++)
        drawEach(sketch, first.x, { left: axes[i - 1], right: axes[i], codes: ink.codes }, some);
    }
    sketch.paint(context, first.x, first.top);
  } else {
    for (let i = 1; i < axes.length; i++) {
      const [left, right] = [axes[i - 1], axes[i]];
      if (right.x === left.x) continue;
      const [from, to] = [i > 1 ? left.x : sheet.left, right === last ? sheet.left + sheet.width : right.x];
      let wiped = false;
      for (const kind of kinds) {
        const topmost = kind.ink.codes ? Math.ceil(TOPMOST_SEGMENTS / axes.length) : 0;
        raster.clear(right.x - left.x, levelsFor(kind.rows.length - topmost, height));
        yield* drawAll(raster, { left, right, codes: kind.ink.codes }, kind.rows.subarray(topmost));
        if (!wiped) context.clearRect(from, 0, to - from, sheet.height);
        wiped = true;
        yield* stroke(context, [left, right], kind, topmost);
        raster.paint(context, left.x, left.top, kind.ink, fullAt(kind.rows, raster.height), height);
      }
    }
  }
}
