// Where a value sits on an axis, from 0 at its low end to 1. A figure places values with analysis/scaling.py, and
// tests/views/test_both_sides.py holds the two equal.
import {
  FENCES,
  HIGH_SLOTS,
  LOG_REACH,
  LOW_SLOTS,
  MAX_FENCE_ROWS,
  MIN_FENCE_ROWS,
  MIN_TRIM_GAIN,
  SLOT_SIZE,
} from "../generated";
import type { Numbers } from "../model";
import type { Column } from "../table";

/** Inclusive ends in a column's coded values. [NaN, NaN] stands for the missing values. */
export type Span = [low: number, high: number];

export const STEPS = 65535;
const [MISSING, MINUS_INFINITY, NOT_POSITIVE, LOWER] = LOW_SLOTS;
const [INFINITY, HIGHER] = HIGH_SLOTS;

/** The lowest and highest of the kept values from `floor` to `ceiling`, and how many kept values are not among them. */
function extent(values: Numbers, excluded: Uint8Array | null, floor: number, ceiling: number) {
  let low = Infinity;
  let high = -Infinity;
  let others = 0;
  for (let row = 0; row < values.length; row++) {
    if (excluded?.[row]) continue;
    const value = values[row];
    if (value >= floor && value <= ceiling) {
      if (value < low) low = value;
      if (value > high) high = value;
    } else others++;
  }
  return { low, high, others };
}

export class Scale {
  readonly low: number;
  readonly high: number;
  /** Where the scale proper lies. Values with no place on it get labelled slots beyond its ends. */
  readonly start: number = 0;
  readonly end: number = 1;
  readonly slots = new Map<string, number>();
  /** How many rows lie off a trimmed scale. */
  readonly outliers: number = 0;
  /** The values that each slot holds. */
  private readonly held = new Map<string, Span>();
  private placed?: Uint16Array;

  constructor(
    readonly column: Column,
    private readonly excluded: Uint8Array | null,
    readonly log: boolean,
    [floor, ceiling]: Span = [log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE],
  ) {
    const { values, labels } = column;
    if (labels) {
      [this.low, this.high] = [-0.5, labels.length - 0.5];
      return;
    }
    const { low, high, others } = extent(values, excluded, floor, ceiling);
    [this.low, this.high] = [low, high];
    for (let row = 0; others && row < values.length; row++) {
      const value = values[row];
      if ((value >= low && value <= high) || excluded?.[row]) continue;
      const slot = this.slotOf(value);
      const span = this.held.get(slot) ?? [value, value];
      this.held.set(slot, [Math.min(span[0], value), Math.max(span[1], value)]);
      if (slot === LOWER || slot === HIGHER) this.outliers++;
    }
    const [below, above] = [LOW_SLOTS, HIGH_SLOTS].map((side) => side.filter((slot) => this.held.has(slot)));
    for (const [i, slot] of below.entries()) this.slots.set(slot, i * SLOT_SIZE);
    for (const [i, slot] of above.entries()) this.slots.set(slot, 1 - i * SLOT_SIZE);
    [this.start, this.end] = [below.length * SLOT_SIZE, 1 - above.length * SLOT_SIZE];
  }

  /** This scale with its outliers in slots, though never the `protect` values, nor any between them and the rest. */
  trimmed(protect: Iterable<number>): Scale {
    const { column, excluded, log, low, high } = this;
    if (column.labels || !(high > low)) return this;
    const sample = [];
    for (let row = 0; row < column.values.length; row += Math.ceil(column.values.length / MAX_FENCE_ROWS)) {
      if (!excluded?.[row] && !this.slotOf(column.values[row])) sample.push(this.warped(column.values[row]));
    }
    if (sample.length < MIN_FENCE_ROWS) return this;
    const ranked = Float64Array.from(sample).sort();
    let [floor, ceiling] = [-Infinity, Infinity];
    for (const [tail, reach] of FENCES) {
      const cut = Math.ceil(tail * (ranked.length - 1));
      const [first, last] = [ranked[cut], ranked[ranked.length - 1 - cut]];
      if (!(last > first)) continue;
      const margin = reach * (log ? LOG_REACH : 1) * (last - first);
      [floor, ceiling] = [Math.max(floor, first - margin), Math.min(ceiling, last + margin)];
    }
    [floor, ceiling] = [floor, ceiling].map((fence) => (log ? Math.exp(fence) : 2 * fence));
    for (const value of protect) {
      if (!this.slotOf(value)) [floor, ceiling] = [Math.min(floor, value), Math.max(ceiling, value)];
    }
    if (floor <= low && ceiling >= high) return this;
    const trimmed = new Scale(column, excluded, log, [Math.max(low, floor), Math.min(high, ceiling)]);
    return trimmed.width > this.width / MIN_TRIM_GAIN ? this : trimmed;
  }

  place(value: number): number {
    const slot = this.slotOf(value);
    if (slot) return this.slots.get(slot) ?? (HIGH_SLOTS.includes(slot) ? this.end : this.start);
    return this.start + this.along(value) * (this.end - this.start);
  }

  /** How far along the scale proper a value lies. */
  along(value: number): number {
    const { width } = this;
    return width > 0 ? Math.min(1, Math.max(0, (this.warped(value) - this.warped(this.low)) / width || 0)) : 0.5;
  }

  /** Every row's place, in steps of 1 / STEPS. */
  get places(): Uint16Array {
    if (this.placed) return this.placed;
    const { low, high, log, width, start } = this;
    const { values } = this.column;
    const places = new Uint16Array(values.length);
    const [origin, stretch] = [this.warped(low), ((this.end - start) * STEPS) / width];
    const plain = Number.isFinite(stretch) && width > 0;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      places[row] =
        plain && value >= low && value <= high
          ? ((log ? Math.log(value) : value / 2) - origin) * stretch + start * STEPS + 0.5
          : this.place(value) * STEPS + 0.5;
    }
    this.placed = places;
    return places;
  }

  /** The values that a brush between two places covers. */
  spans(from: number, to: number): Span[] {
    const covered = (slot: string) => {
      const at = this.slots.get(slot);
      return at !== undefined && from <= at && at <= to && (this.held.get(slot) as Span);
    };
    const notPositive = covered(NOT_POSITIVE);
    const parts = [
      covered(MINUS_INFINITY),
      notPositive && [notPositive[0], 0],
      covered(LOWER),
      this.plainSpan(from, to),
      covered(HIGHER),
      covered(INFINITY),
    ].filter((part) => part !== false);
    const spans: Span[] = covered(MISSING) ? [[NaN, NaN]] : [];
    if (parts.length) spans.push([parts[0][0], parts[parts.length - 1][1]]);
    return spans;
  }

  /** The value at a lasso's corner. Past an end it lies a little beyond the rows there, so that they are enclosed. */
  cornerAt(place: number): number {
    const { low, high, start, end, log } = this;
    if (place > start && place < end && high > low) return this.valueAt(place);
    const upper = high > low ? place >= end : place > (start + end) / 2;
    const reaches = (slot: string) => this.slots.has(slot) && place - (this.slots.get(slot) as number) > 0 === upper;
    const slot = (upper ? [HIGHER] : [NOT_POSITIVE, LOWER]).find(reaches);
    const edge = slot ? (this.held.get(slot) as Span)[+upper] : upper ? high : low;
    const margin = 1e-6 * ((log || !(high > low) ? Math.abs(edge) : high - low) || 1);
    const corner = edge + (upper ? 1 : -1) * Math.max(margin, 4 * Number.EPSILON * Math.abs(edge));
    return Number.isFinite(corner) ? corner : 0;
  }

  /** The values that lie off a trimmed scale, below it and above it. */
  get offScale(): [lower?: Span, higher?: Span] {
    return [this.held.get(LOWER), this.held.get(HIGHER)];
  }

  /** A value as the axis labels it. On an axis from 0.0000063 to 1, the low end reads 0. */
  rounded(value: number): number {
    const { low, high } = this;
    if (this.log || this.column.integer || !(high > low)) return value;
    const decimals = 2 - Math.floor(Math.log10((high - low) * 0.99));
    return decimals < 0 || decimals > 100 ? value : Number(value.toFixed(decimals));
  }

  private get width(): number {
    return this.warped(this.high) - this.warped(this.low);
  }

  /** Halves, because the difference of two large numbers may overflow. */
  private warped(value: number): number {
    return this.log ? Math.log(value) : value / 2;
  }

  private plainSpan(from: number, to: number): Span | false {
    const { low, high, start, end, column } = this;
    if (!(high > low)) return high === low && from <= this.place(low) && this.place(low) <= to && [low, low];
    if (to < start || from > end) return false;
    const [first, last] = [this.valueAt(from), this.valueAt(to)];
    const whole: Span = [Math.ceil(first) + 0, Math.floor(last)];
    if (whole[0] <= whole[1] && (column.labels || column.integer)) return whole;
    return !column.labels && [first, last];
  }

  /** The value at a place, with no more digits than a pixel can tell. */
  private valueAt(place: number): number {
    const { low, high } = this;
    const along = (place - this.start) / (this.end - this.start);
    if (along <= 0 || along >= 1) return along <= 0 ? low : high;
    const warped = this.warped(low) + this.width * along;
    const exact = this.log ? Math.exp(warped) : 2 * warped;
    for (let digits = 1; digits < 17 && !this.column.labels; digits++) {
      const rounded = Number(exact.toPrecision(digits));
      if (rounded > low && rounded < high && Math.abs(this.along(rounded) - along) < 0.001) return rounded;
    }
    return exact;
  }

  private slotOf(value: number): string {
    if (!Number.isFinite(value)) return Number.isNaN(value) ? MISSING : value > 0 ? INFINITY : MINUS_INFINITY;
    if (this.log && value <= 0) return NOT_POSITIVE;
    return value < this.low ? LOWER : value > this.high ? HIGHER : "";
  }
}
