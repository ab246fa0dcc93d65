// Where the axes stand, and how their names fit above them.

import type { Scale, Span } from "../../shared/plot/scale";
import { ticksOf } from "../../shared/plot/ticks";
import { isObjective } from "../../shared/table";
import { breakLines, shorten, textWidth } from "../../shared/text";

const NARROWEST_GAP = 46;
const ROOMY_GAP = 104;
const LONGEST_SLANTED = 150;
const MAX_NAME_LINES = 3;
export const LINE_HEIGHT = 13;
export const SLANT = 35;
/** From this gap on, the words under an axis take one line. */
export const ONE_LINE_GAP = 80;

export class Axis {
  x = 0;
  top = 0;
  bottom = 0;
  /** The name, line by line. */
  title: string[] = [];

  constructor(
    readonly scale: Scale,
    readonly flipped: boolean,
  ) {}

  get name(): string {
    return this.scale.column.name;
  }

  get weight(): number {
    return isObjective(this.scale.column) ? 600 : 400;
  }

  y(place: number): number {
    return this.bottom - (this.flipped ? 1 - place : place) * (this.bottom - this.top);
  }

  rowY(row: number): number {
    return this.y(this.scale.place(this.scale.column.values[row]));
  }

  placeAt(y: number): number {
    const up = (this.bottom - y) / (this.bottom - this.top);
    return this.flipped ? 1 - up : up;
  }

  /** The top and bottom of a span's box. */
  extent(span: Span): [number, number] {
    const { labels } = this.scale.column;
    const [from, to] = span.map((end) => this.y(this.scale.place(end))).sort((a, b) => a - b);
    const pad = labels
      ? Math.min(10, (0.4 * (this.bottom - this.top)) / labels.length)
      : Math.max(0, 3 - (to - from) / 2);
    return [from - pad, to + pad];
  }
}

export interface Layout {
  axes: Axis[];
  gap: number;
  width: number;
  height: number;
  slanted: boolean;
}

/** A name on a few lines, or null where a word would have to be cut. */
function wrap(name: string, room: number, weight: number): string[] | null {
  const lines = breakLines(name, room, 11, weight);
  return lines.length <= MAX_NAME_LINES && lines.every((line) => textWidth(line, 11, weight) <= room) ? lines : null;
}

/** The gap after each axis but the last. Trade-offs show between objectives, so crowding spares those. */
function gapsOf(axes: Axis[], even: number, room: number, slanted: boolean): number[] {
  const tradeOffs = axes.slice(1).map((axis, i) => [axis, axes[i]].every(({ scale }) => isObjective(scale.column)));
  const count = tradeOffs.filter(Boolean).length;
  const wide = Math.min(ROOMY_GAP, (0.3 * room) / count);
  if (wide <= even || count === tradeOffs.length) return tradeOffs.map(() => even);
  const rest = Math.max(NARROWEST_GAP, even - ((wide - even) * count) / (tradeOffs.length - count));
  // Upright names were fitted to the even gap.
  return tradeOffs.map((roomy) => (!slanted && rest < even ? even : roomy ? wide : rest));
}

/** Spreads axes over `room`, or over a wider picture that scrolls when they would crowd.
 *  `tall` is the axes' height or, with `whole`, the picture's. */
export function arrange(axes: Axis[], room: number, tall: number, whole: boolean): Layout {
  const labels = ticksOf(axes[0].scale, tall).map(({ label }) => textWidth(label, 10));
  const left = Math.min(110, Math.max(30, ...labels) + 12);
  const gapFor = (right: number) => Math.max(NARROWEST_GAP, (room - left - right) / Math.max(1, axes.length - 1));
  let gap = Math.max(NARROWEST_GAP, Math.min(room / axes.length, gapFor(room / axes.length / 2)));
  const wrapped = axes.map((axis) => wrap(axis.name, gap - 6, axis.weight));
  const slanted = wrapped.includes(null) && gap < 130;
  axes.forEach((axis, i) => {
    axis.title = (slanted ? null : wrapped[i]) ?? [
      shorten(axis.name, slanted ? Math.min(LONGEST_SLANTED, whole ? 0.4 * tall : tall) : gap - 6, 11, axis.weight),
    ];
  });
  const lengths = axes.map((axis) => Math.max(0, ...axis.title.map((line) => textWidth(line, 11, axis.weight))));
  const angle = (SLANT * Math.PI) / 180;
  const overhangs = lengths.map((length, i) => length * Math.cos(angle) - (axes.length - 1 - i) * NARROWEST_GAP);
  const right = Math.max(NARROWEST_GAP / 2 + 6, ...(slanted ? overhangs : [lengths[axes.length - 1] / 2])) + 6;
  const first = axes.length > 1 ? Math.max(left, slanted ? 0 : lengths[0] / 2 + 4) : room / 2;
  if (axes.length > 1) gap = Math.max(NARROWEST_GAP, (room - first - right) / (axes.length - 1));
  const lines = Math.max(...axes.map((axis) => axis.title.length));
  const top = Math.round(slanted ? Math.max(...lengths) * Math.sin(angle) + 26 : lines * LINE_HEIGHT + 16);
  const gaps = gapsOf(axes, gap, room, slanted);
  const foot = Math.min(gap, ...gaps) < ONE_LINE_GAP ? 32 : 22;
  const height = whole ? Math.max(tall, top + foot + 30) : top + tall + foot;
  let x = first;
  axes.forEach((axis, i) => {
    x += gaps[i - 1] ?? 0;
    Object.assign(axis, { x: Math.round(x), top, bottom: height - foot });
  });
  return { axes, gap: Math.min(gap, ...gaps), slanted, height, width: Math.max(room, Math.floor(x + right - 1)) };
}
