// The shortlist, its notes and the decision. They are traits, so they work on a saved page too.
import { rowName, type Table } from "../../shared/table";
import { capitalised } from "../../shared/text";
import type { View } from "../../shared/view";
import { MAX_SHORTLIST, type State } from "./generated";

export class Shortlist {
  constructor(
    readonly view: View<State>,
    readonly table: Table,
  ) {}

  get rows(): number[] {
    return this.view.get("shortlist");
  }

  get decision(): number | null {
    return this.view.get("decision");
  }

  /** The best row for the preference, if any row can be. */
  get best(): number | undefined {
    return this.view.selection.ranking?.order[0];
  }

  name(row: number): string {
    return capitalised(rowName(this.table, row));
  }

  note(row: number): string {
    return this.view.get("notes")[row] ?? "";
  }

  add(rows: number[]): void {
    const all = [...new Set([...this.rows, ...rows])];
    const size = all.length.toLocaleString("en-US");
    const tooMany = all.length > MAX_SHORTLIST;
    this.view.showError(tooMany ? `A shortlist holds at most ${MAX_SHORTLIST} rows, not ${size}. Select fewer.` : "");
    if (!tooMany) this.view.set("shortlist", all);
  }

  remove(row: number): void {
    if (row === this.decision) this.view.set("decision", null);
    this.view.set(
      "shortlist",
      this.rows.filter((listed) => listed !== row),
    );
  }

  toggleDecision(row: number): void {
    this.view.set("decision", row === this.decision ? null : row);
  }

  write(row: number, note: string): void {
    const { [row]: _, ...others } = this.view.get("notes");
    this.view.set("notes", note ? { ...others, [row]: note } : others);
  }

  /** Makes an element stand for a row in the other views while the pointer is over it. */
  pointsAt<E extends HTMLElement>(element: E, row: number): E {
    element.addEventListener("pointerenter", () => this.view.selection.hover(row));
    element.addEventListener("pointerleave", () => this.view.selection.hover(null));
    return element;
  }
}

/** Rebuilds an element's content, and gives the focus back to the control of the same name. */
export function keepingFocus(element: HTMLElement, rebuild: () => void): void {
  const focused = element.contains(document.activeElement) ? document.activeElement?.ariaLabel : null;
  rebuild();
  if (!focused) return;
  const again = element.querySelector<HTMLElement>(`[aria-label="${CSS.escape(focused)}"]`);
  (again ?? element.closest<HTMLElement>(".es-view"))?.focus({ preventScroll: true });
}
