// The plots that the scatter view shows, one or a triangle of them, and where each row lies in them.
import type { Sheet } from "../../shared/plot/layers";
import { Plot } from "../../shared/plot/plot";
import { type Scale, type Span, STEPS } from "../../shared/plot/scale";
import { ticksOf } from "../../shared/plot/ticks";
import { remember } from "../../shared/remember";
import { type Column, isObjective } from "../../shared/table";
import { textWidth } from "../../shared/text";
import type { View } from "../../shared/view";
import { type BestSoFar, JITTER, JITTER_STEPS, MAX_MATRIX_OBJECTIVES, type State } from "./generated";

const [TOP, RIGHT, FOOT, GAP] = [4, 8, 34, 6];
export const [TITLE, SECOND_LINE] = [18, 12];
const MAX_LABEL_WIDTH = 110;

const jittered = [new WeakMap<Scale, Uint16Array>(), new WeakMap<Scale, Uint16Array>()];

/** A scale laid along one side of a plot, between the frame's edges `near` and `far`. */
export class Ruler {
  readonly origin: number;
  readonly length: number;

  constructor(
    readonly scale: Scale,
    readonly upright: boolean,
    readonly near: number,
    readonly far: number,
  ) {
    const margin = Math.sign(far - near) * Math.min(12, Math.max(5, Math.abs(far - near) * 0.05));
    [this.origin, this.length] = [near + margin, far - near - 2 * margin];
  }

  get name(): string {
    return this.scale.column.name;
  }

  /** Every row's place in steps. A category's rows are spread over its band, so that they can be told apart. */
  get places(): Uint16Array {
    const { scale, upright } = this;
    if (!this.spread) return scale.places;
    if (!jittered[+upright].has(scale)) {
      const [step, width] = [JITTER_STEPS[+upright], this.spread * STEPS];
      jittered[+upright].set(
        scale,
        scale.places.map((place, row) => place + (((row * step) % 1) - 0.5) * width),
      );
    }
    return jittered[+upright].get(scale) as Uint16Array;
  }

  pixel(place: number): number {
    return this.origin + place * this.length;
  }

  at(value: number): number {
    return this.pixel(this.scale.place(value));
  }

  ofRow(row: number): number {
    return this.pixel(this.places[row] / STEPS);
  }

  placeAt(pixel: number): number {
    return (pixel - this.origin) / this.length;
  }

  /** The values between two pixels. A category is in as soon as its points are touched. */
  spans(from: number, to: number): Span[] {
    const [low, high] = [from, to].map((pixel) => this.placeAt(pixel)).sort((a, b) => a - b);
    return this.scale.spans(low - this.spread / 2, high + this.spread / 2);
  }

  /** A span's lower and higher pixel. */
  extent(span: Span): [number, number] {
    const [from, to] = span.map((end) => this.at(end)).sort((a, b) => a - b);
    const pad = Math.max(0.7 * this.spread * Math.abs(this.length), 3 - (to - from) / 2, 0);
    return [from - pad, to + pad];
  }

  private get spread(): number {
    const { kind, labels } = this.scale.column;
    return kind === "category" && labels ? JITTER / labels.length : 0;
  }
}

export interface Cell {
  x: Ruler;
  y: Ruler;
  /** Whether it is in the bottom line, and in the first column: those have the labels. */
  labelled: [x: boolean, y: boolean];
}

export interface Layout extends Sheet {
  cells: Cell[];
  /** Whether there is room for titles of two lines. */
  twoLines: boolean;
}

/** Each scale against those before it. */
function arrange(scales: Scale[], width: number, height: number): Layout {
  const count = scales.length - 1;
  const side = (Math.min(width, height) - 2 * FOOT) / count;
  const twoLines = scales.some(({ column }) => textWidth(column.name, 11, 600) + (count > 1 ? 10 : 40) > side);
  const extra = twoLines ? SECOND_LINE : 0;
  const tall = Math.max(20, (height - TOP - FOOT - extra + GAP) / count);
  const labels = scales.slice(1).flatMap((scale) => ticksOf(scale, tall, { spacing: 45, ends: false }));
  const left = Math.round(
    TITLE + extra + 8 + Math.min(MAX_LABEL_WIDTH, Math.max(14, ...labels.map((t) => textWidth(t.label, 10)))),
  );
  const wide = Math.max(20, (width - left - RIGHT + GAP) / count);
  const cells: Cell[] = [];
  for (let line = 0; line < count; line++) {
    for (let column = 0; column <= line; column++) {
      const [from, top] = [Math.round(left + column * wide), Math.round(TOP + line * tall)];
      cells.push({
        x: new Ruler(scales[column], false, from, from + Math.round(wide - GAP)),
        y: new Ruler(scales[line + 1], true, top + Math.round(tall - GAP), top),
        labelled: [line === count - 1, column === 0],
      });
    }
  }
  return { left: 0, width, height, cells, twoLines };
}

export class ScatterPlot extends Plot {
  declare readonly view: View<State>;
  width = 0;
  height = 0;
  /** The mouse's own path, which stands in for the lasso while it is drawn. */
  trail: [number, number][] | null = null;
  private readonly trimmed = new WeakMap<Scale, Scale>();

  /** The columns that can be on an axis. */
  get choices(): string[] {
    return [...new Set([...this.columns.keys(), this.view.get("_scene").position])];
  }

  /** The columns that are. */
  get names(): string[] {
    const { view } = this;
    if (!view.get("matrix")) return [view.get("x"), view.get("y")];
    return this.objectives.slice(0, MAX_MATRIX_OBJECTIVES).map(({ name }) => name);
  }

  get shownScales(): Scale[] {
    return this.names.map((name) => (this.view.get("whole_range") ? this.scale(name) : this.trimmedScale(name)));
  }

  get layout(): Layout {
    const scales = this.shownScales;
    return this.arranged(this.width, this.height, scales.length, ...scales);
  }

  get bestSoFar(): BestSoFar | undefined {
    const [x, y] = this.names;
    return this.view.get("_scene").best_so_far.find((line) => line.x === x && line.y === y);
  }

  column(name: string): Column {
    return this.columns.get(name) ?? this.positions(name);
  }

  /** An objective's scale without its outliers. The front is never among them. */
  trimmedScale(name: string): Scale {
    const whole = this.scale(name);
    if (!isObjective(whole.column)) return whole;
    if (!this.trimmed.has(whole)) this.trimmed.set(whole, whole.trimmed(this.frontRange(whole.column)));
    return this.trimmed.get(whole) as Scale;
  }

  cellAt(x: number, y: number): Cell | undefined {
    return this.layout.cells.find((cell) => x >= cell.x.near && x <= cell.x.far && y <= cell.y.near && y >= cell.y.far);
  }

  private positions = remember((name: string): Column => {
    const values = new Int32Array(this.table.status.length).map((_, row) => row);
    return {
      name,
      heading: name,
      role: "information",
      kind: "number",
      values,
      integer: true,
      labels: null,
      cells: null,
    };
  });

  private arranged = remember((width: number, height: number, _count: number, ...scales: Scale[]) =>
    arrange(scales, width, height),
  );
}
