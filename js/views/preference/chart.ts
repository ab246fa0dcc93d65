// The axes of the chart for one or two objectives.
import { ticks } from "d3-array";
import { svg } from "../../shared/dom";
import { numberAt } from "../../shared/table";
import { formatTicks, shorten, textWidth } from "../../shared/text";
import type { TradeOffs } from "./state";

export type Point = [number, number];

/** One axis. Its places are scaled objectives, or row positions. */
export interface Side {
  label: string;
  places: Float64Array;
  /** The places at the left or bottom, and at the right or top. */
  from: number;
  to: number;
  ticks(count: number): { values: number[]; places: number[] };
}

function logTicks(low: number, high: number, count: number): number[] {
  const [first, last] = [Math.ceil(Math.log10(low)), Math.floor(Math.log10(high))];
  const step = Math.ceil((last - first + 1) / (count + 1));
  if (last <= first) return ticks(low, high, count);
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, i) => Number(`1e${first + i * step}`));
}

export function sidesOf(tradeOffs: TradeOffs): Side[] {
  const { objectives, table, view } = tradeOffs;
  const size = table.status.length;
  const { window, scale } = view.get("_front");
  const found = objectives.map((column, i): Side => {
    const [[low, high], scaler] = [window.subarray(2 * i), tradeOffs.scaler(i)];
    return {
      label: `${column.name} (${column.role === "max" ? "higher" : "lower"} is better)`,
      places: new Float64Array(size).map((_, row) => scaler(numberAt(column, row))),
      from: scaler(low),
      to: scaler(high),
      ticks(count) {
        const values = scale.log[i] ? logTicks(Math.max(low, scale.offset[i]), high, count) : ticks(low, high, count);
        return { values, places: values.map(scaler) };
      },
    };
  });
  if (found.length === 2) return found;
  const [from, to] = [-size / 40 - 0.5, size * 1.025 - 0.5];
  const whole = (count: number) => ticks(0, size - 1, count).filter(Number.isInteger);
  const places = new Float64Array(size).map((_, row) => row);
  return [{ label: "row", places, from, to, ticks: (n) => ({ values: whole(n), places: whole(n) }) }, ...found];
}

export function frameChart([across, up]: Side[], width: number, height: number) {
  const [upTicks, acrossTicks] = [up.ticks(height < 200 ? 3 : 5), across.ticks(Math.max(2, width / 110))];
  const upLabels = formatTicks(upTicks.values);
  const left = Math.max(0, ...upLabels.map((label) => textWidth(label, 10))) + 26;
  const [right, top, bottom] = [width - 12, 6, height - 32];
  const x = (place: number) => left + ((place - across.from) / (across.to - across.from)) * (right - left);
  const y = (place: number) => bottom - ((place - up.from) / (up.to - up.from)) * (bottom - top);
  const small = { class: "es-preference-spoke es-muted" };
  const middle = { "text-anchor": "middle" };
  const axes = [
    svg("path", { class: "es-preference-web", d: `M${left} ${top}V${bottom}H${right}` }),
    ...formatTicks(acrossTicks.values).map((label, i) =>
      svg("text", { ...small, ...middle, x: x(acrossTicks.places[i]), y: bottom + 13 }, label),
    ),
    ...upLabels.map((label, i) =>
      svg("text", { ...small, x: left - 5, y: y(upTicks.places[i]) + 3, "text-anchor": "end" }, label),
    ),
    svg("text", { ...middle, x: (left + right) / 2, y: height - 4 }, shorten(across.label, right - left)),
    svg("text", { ...middle, transform: `translate(10 ${height / 2}) rotate(-90)` }, shorten(up.label, height)),
  ];
  const at = (row: number): Point => [x(across.places[row]), y(up.places[row])];
  return { x, y, at, axes, left, top, width: right - left, height: bottom - top };
}
