// The lines, drawn over as many frames as they need, topmost first.
import { freshCanvas, html } from "../../shared/dom";
import { FRONT, rowsWhere } from "../../shared/table";
import { GREY } from "./colouring";
import type { Axis, Layout } from "./layout";
import type { Plot } from "./plot";
import { type Ink, rasterise } from "./raster";

const FRAME_BUDGET = 10;
const MOST_STROKED_SEGMENTS = 30_000;
const TOPMOST_SEGMENTS = 2500;
const CONTEXT: Ink = { palette: [GREY], opacity: [0.04, 0.3] };

/** Yield true to wait for the next frame, whatever time is left: a canvas does its stroking later, unseen by the clock. */
type Drawing = Generator<boolean | undefined, void>;

/** How many segments to stroke in a frame. Without a GPU that is many times fewer, so it follows the frame rate. */
const pace = {
  segments: 1000,
  /** True from a full load of strokes until the next frame. */
  loaded: false,
  load() {
    if (pace.loaded) return;
    pace.loaded = true;
    const started = performance.now();
    requestAnimationFrame(() => {
      const factor = performance.now() - started > 24 ? 0.7 : 1.1;
      pace.segments = between(400, pace.segments * factor, MOST_STROKED_SEGMENTS);
      pace.loaded = false;
    });
  },
};

/** A canvas that is drawn bit by bit. A new drawing abandons the one under way. */
class Layer {
  readonly canvas = html("canvas");
  private frame = 0;
  private shown: unknown[] = [];

  constructor(signal: AbortSignal) {
    signal.addEventListener("abort", () => cancelAnimationFrame(this.frame));
  }

  /** Draws, unless every one of `inputs` is as last time. It stands aside while `patient` is true. */
  draw(layout: Layout, inputs: unknown[], work: (context: CanvasRenderingContext2D) => Drawing, patient = () => false) {
    const now = [layout, window.devicePixelRatio, ...inputs];
    if (now.every((input, i) => input === this.shown[i])) return;
    this.shown = now;
    cancelAnimationFrame(this.frame);
    const context = freshCanvas(this.canvas, layout.width, layout.height);
    context.globalCompositeOperation = "destination-over";
    context.setLineDash([]);
    const drawing = work(context);
    const advance = (budget: number) => {
      const deadline = performance.now() + budget;
      let step = patient() ? { done: false, value: true } : drawing.next();
      while (!step.done && !step.value && performance.now() < deadline) step = drawing.next();
      this.canvas.ariaBusy = step.done ? null : "true";
      if (!step.done) this.frame = requestAnimationFrame(() => advance(FRAME_BUDGET));
    };
    // The first frame has already paid for finding the rows.
    advance(FRAME_BUDGET / 3);
  }
}

/** A lone axis has no neighbour to join, so its lines are short dashes. */
export function corners(axes: Axis[], row: number): [number, number][] {
  if (axes.length === 1) return [4, 44].map((shift) => [axes[0].x + shift, axes[0].rowY(row)]);
  return axes.map((axis) => [axis.x, axis.rowY(row)]);
}

function* lines(context: CanvasRenderingContext2D, axes: Axis[], rows: Int32Array, ink: Ink, opacity: number): Drawing {
  const few = rows.length * axes.length <= MOST_STROKED_SEGMENTS || axes.length === 1;
  const stroked = few ? rows.length : ink.codes ? Math.ceil(TOPMOST_SEGMENTS / axes.length) : 0;
  // One device pixel wide is several times quicker to stroke than anything wider.
  context.lineWidth = rows.length <= 60 && ink.codes ? 1.4 : 1 / (rows.length > 500 ? window.devicePixelRatio : 1);
  context.globalAlpha = opacity;
  for (let i = 0, segments = 0; i < stroked; i++) {
    context.beginPath();
    for (const [x, y] of corners(axes, rows[i])) context.lineTo(x, y);
    context.strokeStyle = ink.palette[ink.codes?.[rows[i]] ?? 0];
    context.stroke();
    segments += axes.length;
    if (segments < pace.segments) continue;
    segments = 0;
    pace.load();
    yield true;
  }
  if (few) return;
  for (let i = 1; i < axes.length; i++) yield* rasterise(context, axes[i - 1], axes[i], rows.subarray(stroked), ink);
}

const between = (low: number, value: number, high: number) => Math.max(low, Math.min(high, value));

export class Lines {
  private readonly faint: Layer;
  private readonly coloured: Layer;

  constructor(
    private readonly plot: Plot,
    stage: HTMLElement,
  ) {
    [this.faint, this.coloured] = [new Layer(plot.view.signal), new Layer(plot.view.signal)];
    stage.append(this.faint.canvas, this.coloured.canvas);
  }

  draw(): void {
    const { layout, kept, standing, colouring, table, view, brushes } = this.plot;
    const palette = colouring.palette(view.theme);
    /** Infeasible and failed rows are dashed and grey. `strength` says how opaque lines are, for their number. */
    const bothKinds = (rows: Int32Array, ink: Ink, strength: (count: number) => number) =>
      function* (context: CanvasRenderingContext2D): Drawing {
        const sound = rowsWhere(rows, (row) => table.status[row] <= FRONT);
        yield* lines(context, layout.axes, sound, ink, strength(sound.length));
        if (sound.length === rows.length) return;
        const flawed = rowsWhere(rows, (row) => table.status[row] > FRONT);
        context.setLineDash([4, 3]);
        yield* lines(context, layout.axes, flawed, CONTEXT, strength(flawed.length * 4));
      };
    const ink: Ink = { palette, codes: colouring.codes, opacity: [0.12, 0.8] };
    const strong = (count: number) => between(0.3, 11 / Math.sqrt(count), 0.9);
    this.coloured.draw(layout, [standing, palette.join()], bothKinds(standing, ink, strong));
    // Every kept row is drawn faintly, so that this layer holds still while a brush moves.
    this.faint.canvas.hidden = standing.length === kept.length;
    if (this.faint.canvas.hidden) return;
    const weak = (count: number) => between(0.04, 2 / Math.sqrt(count), 0.5);
    const patient = () => (brushes.dragging ? pace.loaded : this.coloured.canvas.ariaBusy === "true");
    this.faint.draw(layout, [kept], bothKinds(kept, CONTEXT, weak), patient);
  }
}
