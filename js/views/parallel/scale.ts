// Where a value sits on an axis, from 0 at its low end to 1. Mirrors analysis/scaling.py.
import { ticks } from "d3-array";
import type { Column } from "../../shared/table";
import { formatTicks } from "../../shared/text";

/** Inclusive ends in a column's coded values. [NaN, NaN] stands for the missing values. */
export type Span = [low: number, high: number];
export type Tick = { at: number; label: string; slot?: boolean };

const SLOT_HEIGHT = 0.07;
export const STEPS = 65535;

export class Scale {
  readonly low: number;
  readonly high: number;
  /** Where the scale proper lies. Values with no place on it get labelled slots beyond its ends. */
  readonly start: number = 0;
  readonly end: number = 1;
  private readonly slots = new Map<string, number>();
  private readonly lowestFinite: number = Infinity;
  private placed?: Uint16Array;

  constructor(
    readonly column: Column,
    excluded: Uint8Array | null,
    readonly log: boolean,
  ) {
    const { values, labels } = column;
    if (labels) {
      [this.low, this.high] = [-0.5, labels.length - 0.5];
      return;
    }
    let [low, high, lowestFinite] = [Infinity, -Infinity, Infinity];
    const needed = new Set<string>();
    for (let row = 0; row < values.length; row++) {
      if (excluded?.[row]) continue;
      const value = values[row];
      const slot = this.slotOf(value);
      if (value < lowestFinite && value > -Infinity) lowestFinite = value;
      if (slot) needed.add(slot);
      else [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    [this.low, this.high, this.lowestFinite] = [low, high, lowestFinite];
    for (const slot of ["missing", "−∞", "≤ 0"])
      if (needed.has(slot)) this.slots.set(slot, this.slots.size * SLOT_HEIGHT);
    this.start = this.slots.size * SLOT_HEIGHT;
    if (!needed.has("∞")) return;
    this.slots.set("∞", 1);
    this.end = 1 - SLOT_HEIGHT;
  }

  place(value: number): number {
    const slot = this.slotOf(value);
    if (slot) return this.slots.get(slot) ?? (slot === "∞" ? this.end : this.start);
    return this.start + this.along(value) * (this.end - this.start);
  }

  /** How far along the scale proper a value lies. */
  along(value: number): number {
    const { low, high } = this;
    if (!(high > low)) return 0.5;
    const share = this.log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
    return Math.min(1, Math.max(0, share || 0));
  }

  /** Every row's place, in steps of 1 / STEPS. */
  get places(): Uint16Array {
    if (!this.placed) {
      const { values } = this.column;
      const placed = new Uint16Array(values.length);
      for (let row = 0; row < values.length; row++) placed[row] = this.place(values[row]) * STEPS + 0.5;
      this.placed = placed;
    }
    return this.placed;
  }

  /** The values that a brush between two places covers. */
  spans(from: number, to: number): Span[] {
    const covers = (slot: string) => from <= (this.slots.get(slot) ?? -2) && (this.slots.get(slot) ?? 2) <= to;
    const parts = [
      covers("−∞") && [-Infinity, -Infinity],
      covers("≤ 0") && [this.lowestFinite, 0],
      this.plainSpan(from, to),
      covers("∞") && [Infinity, Infinity],
    ].filter((part) => part !== false);
    const spans: Span[] = covers("missing") ? [[NaN, NaN]] : [];
    if (parts.length) spans.push([parts[0][0], parts[parts.length - 1][1]]);
    return spans;
  }

  /** As many labels as fit on an axis `pixels` high. */
  ticks(pixels: number): Tick[] {
    const { labels } = this.column;
    if (labels) {
      const step = Math.ceil((labels.length * 14) / pixels);
      return labels.flatMap((label, code) => (code % step ? [] : [{ at: this.place(code), label }]));
    }
    const values = this.tickValues(pixels);
    const plain = formatTicks(values.map((value) => this.rounded(value))).map((label, i) => ({
      at: this.place(values[i]),
      label,
    }));
    return [...plain, ...[...this.slots].map(([label, at]) => ({ at, label, slot: true }))];
  }

  /** A value as the axis labels it. On an axis from 0.0000063 to 1, the low end reads 0. */
  rounded(value: number): number {
    const { low, high } = this;
    if (this.log || this.column.integer || !(high > low)) return value;
    const decimals = 2 - Math.floor(Math.log10((high - low) * 0.99));
    return decimals < 0 || decimals > 100 ? value : Number(value.toFixed(decimals));
  }

  private tickValues(pixels: number): number[] {
    const { low, high, column } = this;
    if (!(high > low)) return high === low ? [low] : [];
    const count = Math.max(2, Math.round(pixels / 70));
    const decades = this.log ? ticks(Math.log10(low), Math.log10(high), count).filter(Number.isInteger) : [];
    const round = decades.length
      ? decades.map((power) => Number(`1e${power}`))
      : ticks(low, high, count).filter((value) => !column.integer || Number.isInteger(value));
    const roomy = [low];
    const gap = (a: number, b: number) => (this.place(b) - this.place(a)) * pixels;
    for (const value of this.fewLevels() ?? round) {
      if (gap(roomy[roomy.length - 1], value) > 16 && gap(value, high) > 16) roomy.push(value);
    }
    return [...roomy, high];
  }

  /** A column with a handful of values, such as pipe sizes, is labelled at those values. */
  private fewLevels(): number[] | null {
    const levels = new Set<number>();
    for (const value of this.column.values) if (levels.add(value).size > 8) return null;
    return levels.size < this.column.values.length / 2
      ? [...levels].filter(Number.isFinite).sort((a, b) => a - b)
      : null;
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
    const exact = this.log ? low * (high / low) ** along : low + (high - low) * along;
    for (let digits = 1; digits < 17 && !this.column.labels; digits++) {
      const rounded = Number(exact.toPrecision(digits));
      if (rounded > low && rounded < high && Math.abs(this.along(rounded) - along) < 0.001) return rounded;
    }
    return exact;
  }

  private slotOf(value: number): string {
    if (Number.isFinite(value)) return this.log && value <= 0 ? "≤ 0" : "";
    return Number.isNaN(value) ? "missing" : value > 0 ? "∞" : "−∞";
  }
}
