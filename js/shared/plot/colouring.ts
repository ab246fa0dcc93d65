// Which colour each row takes, and which rows lie on top.
import { entry, ramp, swatch } from "../legend";
import { pageWide } from "../model";
import type { Ranking } from "../selection";
import { withTheRest } from "../table";
import { formatTicks, grouped, shorten } from "../text";
import type { Theme } from "../theme";
import { type Scale, STEPS } from "./scale";

export const GREY = "#8c8c8c";
const SHADES = 64;
const NAME_ROOM = 160;

export interface Colouring {
  /** Each row's entry in the palette. */
  codes: Uint8Array;
  /** Every row, topmost first. */
  order: Int32Array;
  palette(theme: Theme): string[];
  legend(theme: Theme, mark: "line" | "dot"): HTMLElement[];
}

const shades = (theme: Theme) => [...Array.from({ length: SHADES }, (_, i) => theme.ramp(i / (SHADES - 1))), GREY];

function lowestFirst(codes: Uint8Array): Int32Array {
  const next = new Int32Array(257);
  for (let row = 0; row < codes.length; row++) next[codes[row] + 1]++;
  for (let code = 1; code < next.length; code++) next[code] += next[code - 1];
  const order = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) order[next[codes[row]]++] = row;
  return order;
}

const scored = pageWide("scored", () => new WeakMap<Ranking, Colouring>());

/** Worked out once for all the views on the page. */
export function byScore(ranking: Ranking): Colouring {
  const { shade, order } = ranking;
  if (!scored.has(ranking)) {
    const codes = new Uint8Array(shade.length);
    for (let row = 0; row < shade.length; row++)
      codes[row] = shade[row] >= 0 ? shade[row] * (SHADES - 1) + 0.5 : SHADES;
    scored.set(ranking, {
      codes,
      order: order instanceof Int32Array && order.length === shade.length ? order : withTheRest(order, shade.length),
      palette: shades,
      legend: (theme) => [ramp("Score", "best", "worst", theme.ramp)],
    });
  }
  return scored.get(ranking) as Colouring;
}

function byCategory({ column: { name, values } }: Scale, labels: string[], colours: number): Colouring {
  const codes = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) codes[row] = Math.min(values[row], colours);
  return {
    codes,
    order: withTheRest([], values.length),
    palette: (theme) => [...theme.categories, GREY],
    legend: (theme, mark) => [
      entry(`${shorten(name, NAME_ROOM)}:`),
      ...labels.slice(0, colours).map((label, code) => swatch(shorten(label, NAME_ROOM), theme.categories[code], mark)),
      ...(labels.length > colours ? [swatch(`${grouped(labels.length - colours)} more`, GREY, mark)] : []),
    ],
  };
}

export function byColumn(scale: Scale, colours: number): Colouring {
  const { name, values, labels, kind, role } = scale.column;
  if (labels && kind === "category") return byCategory(scale, labels, colours);
  const { places, start, end } = scale;
  const codeAt = new Uint8Array(STEPS + 1);
  for (let place = 0; place <= STEPS; place++) {
    const along = Math.max(0, Math.min(1, (place / STEPS - start) / (end - start)));
    codeAt[place] = (role === "max" ? 1 - along : along) * (SHADES - 1) + 0.5;
  }
  const codes = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) codes[row] = Number.isNaN(values[row]) ? SHADES : codeAt[places[row]];
  const numbers =
    scale.high >= scale.low ? formatTicks([scale.low, scale.high].map((v) => scale.rounded(v))) : ["", ""];
  const ends = labels
    ? [labels[0], labels[labels.length - 1]]
    : numbers.map((text, side) => (scale.offScale[side] ? `${"≤≥"[side]} ${text}` : text));
  if (role === "max") ends.reverse();
  return {
    codes,
    order: lowestFirst(codes),
    palette: shades,
    legend: (theme) => [ramp(shorten(name, NAME_ROOM), ends[0], ends[1], theme.ramp)],
  };
}
