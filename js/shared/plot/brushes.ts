// A view's brushes and lasso, and how they reach the selection and Python.
import type { Plot } from "./plot";
import type { Span } from "./scale";
import { insideShapes, maskOf, type Shapes, sentShapes, shapesOf } from "./shapes";

/** Up to this many rows, every linked view follows a drag frame by frame. Beyond, they follow when the mouse rests. */
const MAX_LIVE_ROWS = 20_000;
const REST = 150;

export class Brushes {
  shapes: Shapes = { spans: new Map(), lasso: [] };
  /** While true, Python's word on an earlier brush must not undo the one under the pointer. */
  dragging = false;
  private resting = 0;

  constructor(private readonly plot: Plot) {
    const { view } = plot;
    view.watch(["_shapes"], () => {
      if (!this.dragging) this.shapes = shapesOf(view.get("_shapes"));
    });
    view.on("cleared", () => {
      this.shapes = { spans: new Map(), lasso: [] };
      if (!view.live) this.tell();
    });
    view.signal.addEventListener("abort", () => clearTimeout(this.resting));
  }

  on(name: string): Span[] {
    return this.shapes.spans.get(name) ?? [];
  }

  get names(): string[] {
    return [...this.shapes.spans.keys()];
  }

  /** These shapes, with one column's brush replaced. */
  with(name: string, brush: Span[]): Shapes {
    const spans = new Map(this.shapes.spans);
    if (brush.length) spans.set(name, brush);
    else spans.delete(name);
    return { ...this.shapes, spans };
  }

  /** Shows the shapes under a moving mouse. */
  drag(shapes: Shapes): void {
    const { view, table } = this.plot;
    [this.shapes, this.dragging] = [shapes, true];
    const inside = this.inside();
    if (!inside || table.status.length <= MAX_LIVE_ROWS) this.apply();
    if (!inside) return;
    view.selection.setDraft(view.get("_owner"), inside);
    clearTimeout(this.resting);
    this.resting = window.setTimeout(() => this.apply(), REST);
  }

  /** Selects exactly, and tells Python. */
  set(shapes: Shapes): void {
    [this.shapes, this.dragging] = [shapes, false];
    this.apply();
    this.tell();
  }

  hasLevel(name: string, code: number): boolean {
    return this.on(name).some(([low, high]) => low <= code && code <= high);
  }

  toggleLevel(name: string, code: number): void {
    const without = this.on(name).flatMap(([low, high]): Span[] => [
      [low, Math.min(high, code - 1)],
      [Math.max(low, code + 1), high],
    ]);
    const spans = without.filter(([low, high]) => low <= high);
    this.set(this.with(name, this.hasLevel(name, code) ? spans : [...spans, [code, code]]));
  }

  private inside() {
    return insideShapes(this.shapes, (name) => this.plot.column(name).values, this.plot.excluded);
  }

  private apply(): void {
    const { view, table } = this.plot;
    const inside = this.inside();
    clearTimeout(this.resting);
    view.selection.setClause(view.get("_owner"), inside && maskOf(inside, table.status.length));
  }

  /** A saved page keeps the shapes in the model, for a view that is built again. */
  private tell(): void {
    const { view } = this.plot;
    if (view.live) view.send("brush", sentShapes(this.shapes));
    else view.set("_shapes", sentShapes(this.shapes));
  }
}
