// The selection that linked views share. It is kept here too, so that the mouse is answered before Python is.
import type { Ranking, SelectedRows, SentBrush } from "./generated";
import { listen, type Model, pageWide, read } from "./model";

export type SelectionEvent = "selection" | "cleared" | "hover" | "preference" | "brush" | "draft" | "shortlist";
/** Replaces the parallel coordinates' brushes with what Python's `sent_brushes` made. */
export type Brush = (brushes: SentBrush[]) => void;

export type { Ranking };

export function unpackBits(bits: Uint8Array, size: number): Uint8Array {
  const mask = new Uint8Array(size);
  for (let row = 0; row < size; row++) mask[row] = (bits[row >> 3] >> (row & 7)) & 1;
  return mask;
}

export function rowsOf(mask: Uint8Array): number[] {
  const rows = [];
  for (let row = 0; row < mask.length; row++) if (mask[row]) rows.push(row);
  return rows;
}

function intersection([first, ...others]: Uint8Array[]): Uint8Array | null {
  const all = others.length ? first.slice() : first;
  for (const mask of others) for (let row = 0; row < all.length; row++) all[row] &= mask[row];
  return all ?? null;
}

export class Selection extends EventTarget {
  size = 0;
  /** Rows chosen one by one, in the order of choosing. They take precedence over brushes. */
  picked: number[] = [];
  /** The rows inside every view's brushes, or null without brushes. */
  brushed: Uint8Array | null = null;
  /** The selected rows, or null when nothing narrows the table. */
  mask: Uint8Array | null = null;
  /** While a brush moves, a test of what it would select. On a long table `mask` follows only when the mouse rests. */
  draft: ((row: number) => boolean) | null = null;
  hovered: number | null = null;
  /** A dashboard's shortlist and decision, for views to mark. */
  shortlist: number[] = [];
  decision: number | null = null;
  /** Null until a Preference is linked. */
  ranking: Ranking | null = null;
  private clauses = new Map<string, Uint8Array>();
  private brushers = new Set<Brush>();

  /** Null unless parallel coordinates are on the page. The event "brush" tells when that changes. */
  get brush(): Brush | null {
    return [...this.brushers][0] ?? null;
  }

  offerBrush(brush: Brush, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.brushers.add(brush);
    signal.addEventListener("abort", () => this.brushers.delete(brush) && this.emit("brush"));
    this.emit("brush");
  }

  rows(): number[] {
    return this.picked.length || !this.mask ? this.picked : rowsOf(this.mask);
  }

  /** How many rows are selected. */
  get count(): number {
    const { mask } = this;
    let count = 0;
    if (mask) for (let row = 0; row < mask.length; row++) count += mask[row];
    return count;
  }

  /** Whether a row is drawn in full rather than as faint context. */
  inFocus(row: number): boolean {
    return !this.mask || this.mask[row] === 1;
  }

  on(event: SelectionEvent, listener: () => void, signal: AbortSignal): void {
    this.addEventListener(event, listener, { signal });
  }

  hover(row: number | null): void {
    if (row === this.hovered) return;
    this.hovered = row;
    this.emit("hover");
  }

  pick(rows: number[], add: boolean): void {
    const before = new Set(add ? this.picked : []);
    const undo = add && rows.every((row) => before.has(row));
    for (const row of rows) undo ? before.delete(row) : before.add(row);
    this.picked = [...before];
    this.combine();
  }

  setClause(owner: string, mask: Uint8Array | null): void {
    if (mask) this.clauses.set(owner, mask);
    else if (!this.clauses.delete(owner) && !this.draft) return;
    [this.picked, this.draft] = [[], null];
    this.combine();
  }

  /** Shows a clause that is still changing. `setClause` ends that. */
  setDraft(owner: string, inside: (row: number) => boolean): void {
    const others = [...this.clauses].filter(([name]) => name !== owner);
    this.draft = others.reduce(
      (test, [, mask]) =>
        (row: number) =>
          mask[row] === 1 && test(row),
      inside,
    );
    this.emit("draft");
  }

  list(rows: number[], decision: number | null): void {
    [this.shortlist, this.decision] = [rows, decision];
    this.emit("shortlist");
  }

  clear(): void {
    this.clauses.clear();
    [this.picked, this.draft] = [[], null];
    this.emit("cleared");
    this.combine();
  }

  rank(ranking: Ranking | null): void {
    this.ranking = ranking;
    this.emit("preference");
  }

  accept({ size, picked, clauses }: SelectedRows): void {
    this.size = size;
    this.picked = Array.from(picked);
    this.clauses = new Map(Object.entries(clauses).map(([owner, bits]) => [owner, unpackBits(bits, size)]));
    this.combine();
  }

  private combine(): void {
    this.brushed = intersection([...this.clauses.values()]);
    this.mask = this.picked.length ? new Uint8Array(this.size) : this.brushed;
    for (const row of this.picked) (this.mask as Uint8Array)[row] = 1;
    this.emit("selection");
  }

  private emit(event: SelectionEvent): void {
    this.dispatchEvent(new Event(event));
  }
}

interface Shared {
  selection: Selection;
  users: number;
  sent?: SelectedRows;
  ranking?: Ranking | null;
}

/** The page's one Selection for a model, kept in step with Python while any view uses it. */
export function joinSelection(reference: string, model: Model, signal: AbortSignal): Selection {
  const all = pageWide("selections", () => new Map<string, Shared>());
  const shared = all.get(reference) ?? { selection: new Selection(), users: 0 };
  all.set(reference, shared);
  shared.users++;
  signal.addEventListener("abort", () => {
    if (--shared.users === 0) all.delete(reference);
  });
  const follow = () => {
    const [sent, ranking] = [read<SelectedRows>(model, "_rows"), read<Ranking | null>(model, "_ranking")];
    const before = { ...shared };
    Object.assign(shared, { sent, ranking });
    if (sent !== before.sent) shared.selection.accept(sent);
    if (ranking !== before.ranking) shared.selection.rank(ranking);
  };
  listen(model, "change:_rows", follow, signal);
  listen(model, "change:_ranking", follow, signal);
  follow();
  return shared.selection;
}
