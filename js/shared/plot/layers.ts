// The rows in colour and the faint ones behind them, drawn over as many frames as they need, topmost first.
import { freshCanvas, html } from "../dom";
import { FRONT, rowsWhere } from "../table";
import { GREY } from "./colouring";
import { evenSample, type Plot } from "./plot";
import { Raster } from "./raster";
import { Sketch } from "./sketch";

/** Milliseconds for a drawing's first frames, which must show something at once, and then for each later one. */
const FRAME_BUDGETS = [3, 5, 10, 24];
const MAX_UNHURRIED_CONTEXT = 500;
const [MIN_PACE, MAX_PACE] = [400, 30_000];

/** Yield true to wait for the next frame, whatever time is left: a canvas does its stroking later, unseen by the clock. */
export type Drawing = Generator<boolean | undefined, void>;

/** The part of the picture that the canvases cover. A new one wipes them. */
export interface Sheet {
  left: number;
  width: number;
  height: number;
}

/** One layer's work. The canvas still holds its last picture, so that a part is wiped only as it is replaced. What is
 *  drawn later goes beneath. */
export interface Job {
  context: CanvasRenderingContext2D;
  raster: Raster;
  sketch: Sketch;
  sound: Int32Array;
  /** Infeasible and failed rows. */
  flawed: Int32Array;
  palette: string[];
  /** Absent on the faint layer. */
  codes?: Uint8Array;
  /** While a brush moves, the rows may be a sample, and the picture should be done within the frame. */
  hurried: boolean;
}

export const between = (low: number, value: number, high: number) => Math.max(low, Math.min(high, value));

/** How many strokes fit in a frame. Without a GPU that is many times fewer, so it follows the frame rate. */
export const pace = {
  strokes: 1000,
  spent: 0,
  /** True from a full load of strokes until the next frame. */
  loaded: false,
  /** Counts strokes, and tells when it is time to wait for the next frame. */
  spend(strokes: number): boolean {
    pace.spent += strokes;
    if (pace.spent < pace.strokes) return false;
    pace.spent = 0;
    if (pace.loaded) return true;
    pace.loaded = true;
    const started = performance.now();
    requestAnimationFrame(() => {
      pace.strokes = between(MIN_PACE, pace.strokes * (performance.now() - started > 24 ? 0.7 : 1.1), MAX_PACE);
      pace.loaded = false;
    });
    return true;
  },
};

/** A canvas that is drawn bit by bit. A new drawing abandons the one under way. */
class Layer {
  readonly canvas = html("canvas");
  readonly raster = new Raster();
  readonly sketch = new Sketch();
  private frame = 0;
  private shown: unknown[] = [];

  constructor(signal: AbortSignal) {
    signal.addEventListener("abort", () => cancelAnimationFrame(this.frame));
  }

  shows(sheet: Sheet, inputs: unknown[]): boolean {
    return [sheet, window.devicePixelRatio, ...inputs].every((input, i) => input === this.shown[i]);
  }

  /** Draws, unless every one of `inputs` is as last time. It stands aside while `patient` is true. */
  draw(sheet: Sheet, inputs: unknown[], work: (context: CanvasRenderingContext2D) => Drawing, patient = () => false) {
    if (this.shows(sheet, inputs)) return;
    if (!this.shows(sheet, [])) {
      freshCanvas(this.canvas, sheet.width, sheet.height).translate(-sheet.left, 0);
      this.canvas.style.left = `${sheet.left}px`;
    }
    this.shown = [sheet, window.devicePixelRatio, ...inputs];
    cancelAnimationFrame(this.frame);
    const context = this.canvas.getContext("2d") as CanvasRenderingContext2D;
    context.globalCompositeOperation = "destination-over";
    const drawing = work(context);
    const advance = (frame: number) => {
      const deadline = performance.now() + FRAME_BUDGETS[Math.min(frame, FRAME_BUDGETS.length - 1)];
      pace.spent = 0;
      const waits = patient();
      let step = waits ? { done: false, value: true } : drawing.next();
      while (!step.done && !step.value && performance.now() < deadline) step = drawing.next();
      this.canvas.ariaBusy = step.done ? null : "true";
      if (!step.done) this.frame = requestAnimationFrame(() => advance(waits ? 1 : frame + 1));
    };
    advance(0);
  }
}

export class Layers {
  private readonly faint: Layer;
  private readonly coloured: Layer;

  constructor(
    private readonly plot: Plot,
    stage: HTMLElement,
  ) {
    [this.faint, this.coloured] = [new Layer(plot.view.signal), new Layer(plot.view.signal)];
    stage.append(this.faint.canvas, this.coloured.canvas);
  }

  draw(sheet: Sheet, paint: (job: Job) => Drawing): void {
    const { plot, faint, coloured } = this;
    const { kept, focus, colouring, table, view } = plot;
    const moving = view.selection.draft !== null;
    const job = (layer: Layer, rows: Int32Array, looks: Pick<Job, "palette" | "codes" | "hurried">) =>
      function* (context: CanvasRenderingContext2D): Drawing {
        const flawed = plot.hasFlawed ? rowsWhere(rows, (row) => table.status[row] > FRONT) : new Int32Array();
        const sound = flawed.length ? rowsWhere(rows, (row) => table.status[row] <= FRONT) : rows;
        yield* paint({ context, raster: layer.raster, sketch: layer.sketch, sound, flawed, ...looks });
      };
    const palette = colouring.palette(view.theme);
    coloured.draw(
      sheet,
      [focus, palette.join()],
      job(coloured, focus.rows, { palette, codes: colouring.codes, hurried: moving }),
    );
    // Every kept row is drawn faintly, so that this layer holds still while a brush moves.
    faint.canvas.hidden = focus.count === kept.length;
    if (faint.canvas.hidden || faint.shows(sheet, [kept, false])) return;
    const hurried = moving && kept.length > MAX_UNHURRIED_CONTEXT;
    const patient = () => (view.selection.draft ? !moving || pace.loaded : coloured.canvas.ariaBusy === "true");
    faint.draw(
      sheet,
      [kept, hurried],
      job(faint, hurried ? evenSample(kept) : kept, { palette: [GREY], hurried }),
      patient,
    );
  }
}
