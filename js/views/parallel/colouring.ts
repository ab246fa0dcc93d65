// Which colour each line takes, and which lines lie on top.
import { entry, ramp, swatch } from "../../shared/legend";
import type { Ranking } from "../../shared/selection";
import { withTheRest } from "../../shared/table";
import { formatTicks } from "../../shared/text";
import type { Theme } from "../../shared/theme";
import type { Scale } from "./scale";

export const GREY = "#8c8c8c";
const SHADES = 64;

export interface Colouring {
  /** Each row's entry in the palette. */
  codes: Uint8Array;
  /** Every row, topmost first. */
  order: Int32Array;
  palette(theme: Theme): string[];
  legend(theme: Theme): HTMLElement[];
}

const shadeCode = (shade: number) => (Number.isNaN(shade) ? SHADES : Math.round(shade * (SHADES - 1)));
const shades = (theme: Theme) => [...Array.from({ length: SHADES }, (_, i) => theme.ramp(i / (SHADES - 1))), GREY];

function lowestFirst(codes: Uint8Array): Int32Array {
  const next = new Int32Array(257);
  for (const code of codes) next[code + 1]++;
  for (let code = 1; code < next.length; code++) next[code] += next[code - 1];
  const order = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) order[next[codes[row]]++] = row;
  return order;
}

function coded(size: number, codeOf: (row: number) => number): Uint8Array {
  const codes = new Uint8Array(size);
  for (let row = 0; row < size; row++) codes[row] = codeOf(row);
  return codes;
}

export function byScore({ shade, order }: Ranking): Colouring {
  return {
    codes: coded(shade.length, (row) => shadeCode(shade[row])),
    order: withTheRest(order, shade.length),
    palette: shades,
    legend: (theme) => [ramp("Score", "best", "worst", theme.ramp)],
  };
}

export function byColumn(scale: Scale, colours: number): Colouring {
  const { name, values, labels, kind, role } = scale.column;
  if (labels && kind === "category") {
    const others = labels.length - colours;
    return {
      codes: coded(values.length, (row) => Math.min(values[row], colours)),
      order: withTheRest([], values.length),
      palette: (theme) => [...theme.categories, GREY],
      legend: (theme) => [
        entry(`${name}:`),
        ...labels.slice(0, colours).map((label, code) => swatch(label, theme.categories[code], "line")),
        ...(others > 0 ? [swatch(`${others} more`, GREY, "line")] : []),
      ],
    };
  }
  const shade = (along: number) => (role === "max" ? 1 - along : along);
  const codes = coded(values.length, (row) =>
    shadeCode(Number.isNaN(values[row]) ? NaN : shade(scale.along(values[row]))),
  );
  const ends = labels
    ? [labels[0], labels[labels.length - 1]]
    : formatTicks([scale.low, scale.high].map((end) => scale.rounded(end)));
  if (role === "max") ends.reverse();
  return {
    codes,
    order: lowestFirst(codes),
    palette: shades,
    legend: (theme) => [ramp(name, ends[0], ends[1], theme.ramp)],
  };
}
