// Draws more lines than a canvas can stroke. A pixel takes the colour of its topmost line, and is more opaque the more
// lines cross it. Lines that join the same two pixels are walked once, so the work is bounded however many rows there are.
import { toRgb } from "../../shared/theme";
import type { Axis } from "./layout";
import { STEPS } from "./scale";

const PAIRS_A_TURN = 1000;
const MOST_LEVELS = 512;

export interface Ink {
  palette: string[];
  /** Each row's entry in the palette; the first, if absent. */
  codes?: Uint8Array;
  /** The opacity of the emptiest and of the fullest pixel. */
  opacity: [number, number];
}

/** Paints the strip between two axes, under what the canvas holds. It yields often, so that it can be paused. */
export function* rasterise(context: CanvasRenderingContext2D, left: Axis, right: Axis, rows: Int32Array, ink: Ink) {
  const [width, height] = [right.x - left.x, left.bottom - left.top + 1];
  if (width < 1) return;
  const levels = Math.min(height, MOST_LEVELS);
  const [from, to] = [left.scale.places, right.scale.places];
  const uses = new Uint32Array(levels * levels);
  const pairs = new Uint32Array(Math.min(rows.length, uses.length));
  const pairCodes = new Uint8Array(pairs.length);
  const squeeze = (levels - 1) / STEPS;
  let found = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const pair = ((from[row] * squeeze + 0.5) | 0) * levels + ((to[row] * squeeze + 0.5) | 0);
    if (uses[pair]++ === 0) {
      pairCodes[found] = ink.codes ? ink.codes[row] : 0;
      pairs[found++] = pair;
    }
    if (i % 100_000 === 99_999) yield;
  }
  // Column by column, so that a steep line writes to neighbouring cells.
  const [counts, codes] = [new Uint32Array(width * height), new Uint8Array(width * height)];
  const pixel = (axis: Axis, level: number) => axis.y(level / (levels - 1)) - axis.top;
  for (let i = 0; i < found; i++) {
    const [start, end] = [pixel(left, (pairs[i] / levels) | 0), pixel(right, pairs[i] % levels)];
    walk(counts, codes, width, height, start + 0.5, (end - start) / width, uses[pairs[i]], pairCodes[i]);
    if (i % PAIRS_A_TURN === PAIRS_A_TURN - 1) yield;
  }
  const strip = new OffscreenCanvas(width, height);
  strip.getContext("2d")?.putImageData(shaded(counts, codes, width, height, rows.length, ink), 0, 0);
  context.globalAlpha = 1;
  context.drawImage(strip, left.x, left.top - 0.5);
}

function walk(
  counts: Uint32Array,
  codes: Uint8Array,
  width: number,
  height: number,
  start: number,
  slope: number,
  uses: number,
  code: number,
): void {
  for (let x = 0, y = start; x < width; x++, y += slope) {
    const low = (slope < 0 ? y + slope : y) | 0;
    const high = (slope < 0 ? y : y + slope) | 0;
    let cell = x * height + low;
    const past = x * height + high;
    do {
      if (counts[cell] === 0) codes[cell] = code;
      counts[cell] += uses;
    } while (++cell < past);
  }
}

function shaded(counts: Uint32Array, codes: Uint8Array, width: number, height: number, rows: number, ink: Ink) {
  const image = new ImageData(width, height);
  const colours = ink.palette.map(toRgb);
  const [faintest, fullest] = ink.opacity;
  // The same count is equally opaque in every strip.
  const full = Math.max(4, (4 * rows) / height);
  for (let x = 0; x < width; x++) {
    for (let y = 0; y < height; y++) {
      const count = counts[x * height + y];
      if (!count) continue;
      const at = 4 * (y * width + x);
      const colour = colours[codes[x * height + y]];
      image.data[at] = colour[0];
      image.data[at + 1] = colour[1];
      image.data[at + 2] = colour[2];
      image.data[at + 3] = 255 * (faintest + (fullest - faintest) * Math.min(1, Math.sqrt(count / full)));
    }
  }
  return image;
}
