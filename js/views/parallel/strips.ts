// Puts the lines between two axes into pixels. Very many are first counted by where they start and how far they fall.
// Cut at the middle, each half has half as many falls to tell apart, so the halves are cut again until they are one
// pixel wide. After the counting, the cost does not depend on the rows.
import type { Drawing } from "../../shared/plot/layers";
import type { Raster } from "../../shared/plot/raster";
import { STEPS } from "../../shared/plot/scale";
import type { Sketch } from "../../shared/plot/sketch";
import type { Axis } from "./layout";

const [FINE_LEVELS, MAX_LEVELS] = [180, 400];
const MAX_WALKED_ROWS = 12_000;
const [WALKED_A_TURN, COUNTED_A_TURN] = [2000, 100_000];
const NARROWEST_TURN = 16;

/** Lines by their fall and then their start, both in levels. */
class Tally {
  /** Two numbers a cell: how many lines, and the topmost's priority, whose low byte is its colour. */
  readonly cells: Int32Array;
  /** For each fall, whether it has any line. */
  readonly used: Uint8Array;

  constructor(
    readonly levels: number,
    readonly steepest: number,
  ) {
    this.used = new Uint8Array(2 * steepest + 1);
    this.cells = new Int32Array(2 * this.used.length * levels);
  }

  /** The cell of a line that starts at level 0. */
  origin(fall: number): number {
    return 2 * (fall + this.steepest) * this.levels;
  }

  clear(): void {
    this.eachFall((fall) => this.cells.fill(0, this.origin(fall), this.origin(fall + 1)));
    this.used.fill(0);
  }

  /** Adds the lines of one fall in `whole`, with a new fall, and starting `shift` levels lower. */
  merge(whole: Tally, oldFall: number, fall: number, shift: number): void {
    const { cells } = this;
    const source = whole.cells;
    const first = Math.max(0, -oldFall);
    const past = whole.origin(oldFall) + 2 * (this.levels - Math.max(0, oldFall));
    for (let from = whole.origin(oldFall) + 2 * first, to = this.origin(fall) + 2 * (first + shift); from < past; ) {
      cells[to++] += source[from++];
      // The larger of the two, without a branch that the processor would guess wrong half the time.
      const gain = source[from++] - cells[to];
      cells[to++] += gain & ~(gain >> 31);
    }
    this.used[fall + this.steepest] = 1;
  }

  /** Calls `visit` with each fall that has lines. */
  eachFall(visit: (fall: number) => void): void {
    for (let fall = -this.steepest; fall <= this.steepest; fall++) if (this.used[fall + this.steepest]) visit(fall);
  }
}

/** What turns a place into a distance from the top, where the bottom is `size`. */
function downwards(axis: Axis, size: number): [origin: number, step: number] {
  return axis.flipped ? [0, size / STEPS] : [size, -size / STEPS];
}

export interface Strip {
  left: Axis;
  right: Axis;
  codes?: Uint8Array;
}

/** Draws each row as it is, on a target whose left edge lies at `shift` in the picture. */
export function drawEach(
  target: Raster | Sketch,
  shift: number,
  { left, right, codes }: Strip,
  rows: Int32Array,
): void {
  const [from, to] = [left.scale.places, right.scale.places];
  const [[start, startStep], [end, endStep]] = [left, right].map((axis) => downwards(axis, target.height - 1));
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const code = codes ? codes[row] : 0;
    target.line(left.x - shift, right.x - shift, start + from[row] * startStep, end + to[row] * endStep, code);
  }
}

function count({ cells, used, levels }: Tally, { left, right, codes }: Strip, rows: Int32Array, first: number): void {
  const [from, to] = [left.scale.places, right.scale.places];
  const [[start, startStep], [end, endStep]] = [left, right].map((axis) => downwards(axis, levels - 1));
  for (let i = first, past = Math.min(rows.length, first + COUNTED_A_TURN); i < past; i++) {
    const row = rows[i];
    const level = (start + from[row] * startStep + 0.5) | 0;
    const fall = ((end + to[row] * endStep + 0.5) | 0) - level + levels - 1;
    const cell = 2 * (fall * levels + level);
    if (cells[cell]++ === 0) cells[cell + 1] = ((rows.length - i) << 8) | (codes ? codes[row] : 0);
    used[fall] = 1;
  }
}

/** How many levels to tell apart on an axis `height` pixels tall. The cost of counted rows grows with their square. */
export function levelsFor(rows: number, height: number): number {
  return rows <= MAX_WALKED_ROWS ? height : Math.min(height, MAX_LEVELS, Math.max(FINE_LEVELS, height >> 1));
}

/** Fills a raster that is as wide as the strip, with rows that come topmost first. It yields often, to be paused. */
export function* drawAll(raster: Raster, strip: Strip, rows: Int32Array): Drawing {
  const levels = raster.height;
  if (rows.length <= MAX_WALKED_ROWS) {
    for (let first = 0; first < rows.length; first += WALKED_A_TURN) {
      drawEach(raster, strip.left.x, strip, rows.subarray(first, first + WALKED_A_TURN));
      yield;
    }
    return;
  }
  const whole = new Tally(levels, levels - 1);
  for (let first = 0; first < rows.length; first += COUNTED_A_TURN) {
    count(whole, strip, rows, first);
    yield;
  }
  const [column, halves] = [new Tally(levels, 0), [] as Tally[]];
  function* draw(lines: Tally, depth: number, from: number, to: number): Drawing {
    if (to - from === 1) {
      column.clear();
      lines.eachFall((fall) => {
        for (let step = 0; step < (Math.abs(fall) || 1); step++) column.merge(lines, fall, 0, Math.sign(fall) * step);
      });
      return raster.setColumn(from, column.cells);
    }
    const middle = (from + to) >> 1;
    // The longer part of an odd width has up to two thirds of a fall.
    halves[depth] ??= new Tally(levels, Math.min(lines.steepest, Math.ceil((2 * lines.steepest) / 3) + 1));
    for (const before of [true, false]) {
      const half = halves[depth];
      half.clear();
      lines.eachFall((fall) => {
        // Halves round up and down by turns, or some columns would get all the steep steps.
        const cut = Math.round((fall * (middle - from)) / (to - from) + (fall & 2 ? 0.01 : -0.01));
        half.merge(lines, fall, before ? cut : fall - cut, before ? 0 : cut);
      });
      if (to - from >= NARROWEST_TURN) yield;
      yield* draw(half, depth + 1, before ? from : middle, before ? middle : to);
    }
  }
  yield* draw(whole, 0, 0, raster.width);
}
