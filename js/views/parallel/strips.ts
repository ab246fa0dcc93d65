// Puts the lines between two axes into a raster, at a cost that is bounded however many rows there are. Lines that join
// the same two pixels are merged. Cut at the middle, they have half as many slopes, and merge again.
import type { Drawing } from "../../shared/plot/layers";
import type { Raster } from "../../shared/plot/raster";
import { STEPS } from "../../shared/plot/scale";
import type { Axis } from "./layout";

const BITS = 9;
const MAX_LEVELS = 1 << BITS;
const ROWS_A_TURN = 100_000;
const LINES_A_TURN = 4000;
const NARROWEST_CUT = 10;

/** Distinct lines, topmost first. Each is a start and an end level packed into one number. */
class Bundle {
  count = 0;
  readonly ends: Uint32Array;
  readonly uses: Uint32Array;
  readonly codes: Uint8Array;

  /** `index` has each line's place in the bundle, from 1, while the bundle is being filled. */
  constructor(
    size: number,
    private readonly index: Uint32Array,
  ) {
    [this.ends, this.uses, this.codes] = [new Uint32Array(size), new Uint32Array(size), new Uint8Array(size)];
  }

  add(start: number, end: number, uses: number, code: number): void {
    const key = (start << BITS) | end;
    const known = this.index[key];
    if (known) {
      this.uses[known - 1] += uses;
      return;
    }
    this.ends[this.count] = key;
    this.uses[this.count] = uses;
    this.codes[this.count] = code;
    this.index[key] = ++this.count;
  }

  seal(): void {
    for (let i = 0; i < this.count; i++) this.index[this.ends[i]] = 0;
  }

  /** Becomes the part of `whole` that lies before or after a cut `share` of the way along. */
  cutFrom(whole: Bundle, share: number, before: boolean): void {
    this.count = 0;
    for (let i = 0; i < whole.count; i++) {
      const start = whole.ends[i] >> BITS;
      const end = whole.ends[i] & (MAX_LEVELS - 1);
      const cut = (start + (end - start) * share + 0.5) | 0;
      this.add(before ? start : cut, before ? cut : end, whole.uses[i], whole.codes[i]);
    }
    this.seal();
  }
}

/** What turns a place into a distance from the top, where the bottom is `size`. */
function downwards(axis: Axis, size: number): [origin: number, step: number] {
  return axis.flipped ? [0, size / STEPS] : [size, -size / STEPS];
}

/** Draws each row as it is. `shift` is the raster's left edge in the picture. */
export function drawEach(raster: Raster, shift: number, left: Axis, right: Axis, rows: Int32Array, codes?: Uint8Array) {
  const [from, to] = [left.scale.places, right.scale.places];
  const [[start, startStep], [end, endStep]] = [left, right].map((axis) => downwards(axis, raster.height - 1));
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const code = codes ? codes[row] : 0;
    raster.line(left.x - shift, right.x - shift, start + from[row] * startStep, end + to[row] * endStep, 1, code);
  }
}

function gather(bundle: Bundle, levels: number, left: Axis, right: Axis, rows: Int32Array, codes?: Uint8Array): void {
  const [from, to] = [left.scale.places, right.scale.places];
  const [[start, startStep], [end, endStep]] = [left, right].map((axis) => downwards(axis, levels - 1));
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const code = codes ? codes[row] : 0;
    bundle.add((start + from[row] * startStep + 0.5) | 0, (end + to[row] * endStep + 0.5) | 0, 1, code);
  }
}

function walk(
  raster: Raster,
  { ends, uses, codes }: Bundle,
  [first, past]: number[],
  [from, to]: number[],
  pixels: number,
) {
  for (let i = first; i < past; i++) {
    raster.line(from, to, (ends[i] >> BITS) * pixels, (ends[i] & (MAX_LEVELS - 1)) * pixels, uses[i], codes[i]);
  }
}

/** Fills a raster that is as wide as the strip. It yields often, so that it can be paused. */
export function* drawMerged(raster: Raster, left: Axis, right: Axis, rows: Int32Array, codes?: Uint8Array): Drawing {
  const levels = Math.min(raster.height, MAX_LEVELS);
  const index = new Uint32Array(levels << BITS);
  const bundles = [new Bundle(Math.min(rows.length, levels * levels), index)];
  for (let first = 0; first < rows.length; first += ROWS_A_TURN) {
    gather(bundles[0], levels, left, right, rows.subarray(first, first + ROWS_A_TURN), codes);
    yield;
  }
  bundles[0].seal();
  function* draw(depth: number, from: number, to: number): Drawing {
    const bundle = bundles[depth];
    // Sparse lines would not merge.
    if (to - from < NARROWEST_CUT || bundle.count < (levels * levels) >> (depth + 3)) {
      for (let first = 0; first < bundle.count; first += LINES_A_TURN) {
        const turn = [first, Math.min(bundle.count, first + LINES_A_TURN)];
        walk(raster, bundle, turn, [from, to], (raster.height - 1) / (levels - 1));
        yield;
      }
      return;
    }
    const middle = (from + to) >> 1;
    bundles[depth + 1] ??= new Bundle(bundles[0].count, index);
    for (const before of [true, false]) {
      bundles[depth + 1].cutFrom(bundle, (middle - from) / (to - from), before);
      yield* draw(depth + 1, before ? from : middle, before ? middle : to);
    }
  }
  yield* draw(0, 0, raster.width);
}
