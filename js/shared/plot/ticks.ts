// The labels along an axis.
import { ticks } from "d3-array";
import { formatTicks } from "../text";
import type { Scale } from "./scale";

export type Tick = { at: number; label: string; slot?: boolean };

/** About `count` round values. */
function roundValues({ low, high, log, column }: Scale, count: number): number[] {
  const powers = log ? ticks(Math.log10(low), Math.log10(high), count).filter(Number.isInteger) : [];
  if (powers.length >= 2) return powers.map((power) => Number(`1e${power}`));
  const first = Math.floor(Math.log10(low));
  const steps = log ? [0, 1, 2].flatMap((up) => [1, 2, 5].map((step) => Number(`${step}e${first + up}`))) : [];
  const within = steps.filter((value) => value >= low && value <= high);
  return within.length >= 3 ? within : ticks(low, high, count).filter((v) => !column.integer || Number.isInteger(v));
}

/** A column with a handful of values, such as pipe sizes, is labelled at those values. */
function fewLevels({ column: { values }, low, high }: Scale): number[] | null {
  const levels = new Set<number>();
  for (let row = 0; row < values.length; row++) if (levels.add(values[row]).size > 8) return null;
  const within = [...levels].filter((value) => value >= low && value <= high);
  return levels.size < values.length / 2 ? within.sort((a, b) => a - b) : null;
}

const levels = new WeakMap<Scale, number[] | null>();

/** Labels for an axis `pixels` long, about `spacing` apart, and categories `levelRoom` apart. With `ends`, the lowest
 *  and highest values are among them. Slots come last. */
export function ticksOf(scale: Scale, pixels: number, { spacing = 70, levelRoom = 14, ends = true } = {}): Tick[] {
  const { low, high, column } = scale;
  if (column.labels) {
    const step = Math.ceil((column.labels.length * levelRoom) / Math.max(1, pixels));
    return column.labels.flatMap((label, code) => (code % step ? [] : [{ at: scale.place(code), label }]));
  }
  let values = high === low ? [low] : [];
  if (high > low) {
    if (!levels.has(scale)) levels.set(scale, fewLevels(scale));
    values = levels.get(scale) ?? roundValues(scale, Math.max(2, Math.round(pixels / spacing)));
    if (!ends && values.length < 2) values = roundValues(scale, 4);
    if (ends || values.length < 2) {
      const gap = (a: number, b: number) => (scale.place(b) - scale.place(a)) * pixels;
      const roomy = [low];
      for (const value of values)
        if (gap(roomy[roomy.length - 1], value) > 16 && gap(value, high) > 16) roomy.push(value);
      values = [...roomy, high];
    }
  }
  const labels = formatTicks(values.map((value) => scale.rounded(value)));
  const slots = [...scale.slots].map(([label, at]) => ({ at, label, slot: true }));
  return [...labels.map((label, i) => ({ at: scale.place(values[i]), label })), ...slots];
}
