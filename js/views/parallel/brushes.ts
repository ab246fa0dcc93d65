// The brushes, and the rows inside them. Mirrors analysis/brushing.py, so that a drag is answered without Python.
import type { Numbers } from "../../shared/model";
import type { SentBrush } from "./generated";
import type { Plot } from "./plot";
import type { Span } from "./scale";

function narrow(mask: Uint8Array, values: Numbers, spans: Span[]): void {
  const inside = new Uint8Array(mask.length);
  for (const [low, high] of spans) {
    if (Number.isNaN(low)) for (let row = 0; row < mask.length; row++) inside[row] |= +Number.isNaN(values[row]);
    else for (let row = 0; row < mask.length; row++) inside[row] |= +(values[row] >= low) & +(values[row] <= high);
  }
  for (let row = 0; row < mask.length; row++) mask[row] &= inside[row];
}

export class Brushes {
  /** While true, Python's word on an earlier brush must not undo the one under the pointer. */
  dragging = false;
  private spans = new Map<string, Span[]>();

  constructor(private readonly plot: Plot) {
    const { view } = plot;
    view.watch(["_spans"], () => {
      if (!this.dragging) this.take(view.get("_spans"));
    });
    view.selection.offerBrush((brushes) => {
      this.take(brushes);
      this.apply();
      this.tell();
    }, view.signal);
    view.on("cleared", () => this.spans.clear());
  }

  on(name: string): Span[] {
    return this.spans.get(name) ?? [];
  }

  get names(): string[] {
    return [...this.spans.keys()];
  }

  /** Changes one axis's brushes on this page. */
  preview(name: string, spans: Span[]): void {
    if (spans.length) this.spans.set(name, spans);
    else this.spans.delete(name);
    this.apply();
  }

  private take(brushes: SentBrush[]): void {
    this.spans = new Map(brushes.map(({ name, spans }) => [name, spans.map((span) => span.map(Number) as Span)]));
  }

  private apply(): void {
    const { view, columns, table, excluded } = this.plot;
    const mask = excluded ? excluded.map((out) => 1 - out) : new Uint8Array(table.status.length).fill(1);
    for (const column of columns.values()) {
      if (this.spans.has(column.name)) narrow(mask, column.values, this.on(column.name));
    }
    view.selection.setClause(view.get("_owner"), this.spans.size ? mask : null);
  }

  /** Changes them, and tells Python. */
  set(name: string, spans: Span[]): void {
    this.preview(name, spans);
    this.tell();
  }

  private tell(): void {
    const ends = (span: Span) => span.map((end) => (Number.isFinite(end) ? end : String(end)));
    this.plot.view.send("brush", {
      brushes: [...this.spans].map(([name, spans]) => ({ name, spans: spans.map(ends) })),
    });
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
    this.set(name, this.hasLevel(name, code) ? spans : [...spans, [code, code]]);
  }
}
