// Asking for a route: from two selected nodes, or by clicking its ends after pressing the button.
import { fill, html } from "../../shared/dom";
import type { Picture } from "./picture";

const ROUTE_ICON = "M3 13a1.3 1.3 0 100-.01M13 5.6a1.3 1.3 0 100-.01M4.5 12H9a2 2 0 000-4H7a1.9 1.9 0 010-3.8h4.5";

export class Router {
  readonly prompt = html("div", { class: "es-mogram-prompt", role: "status" });
  private readonly button: HTMLButtonElement;
  private waiting = false;

  constructor(private readonly picture: Picture) {
    const { view } = picture;
    const control = { label: "Plan a route between two solutions", text: "Route", icon: ROUTE_ICON, needsPython: true };
    this.button = view.toolbar.toggle(control, (on) => {
      this.waiting = on;
      if (!on) view.set("route_ends", null);
      this.advance();
    });
    view.watch(["route_ends"], () => this.advance());
    view.on("selection", () => this.advance());
    // The first Escape clears the selection; with none, it closes the route.
    const giveUp = (event: KeyboardEvent) => {
      if (event.key !== "Escape") return;
      this.waiting = false;
      if (!view.selection.mask) view.set("route_ends", null);
    };
    view.root.addEventListener("keydown", giveUp, { capture: true });
  }

  /** Selects a clicked row. While a route waits for its end, a plain click adds. */
  choose(row: number, add: boolean): void {
    this.picture.view.pick([row], add || (this.waiting && this.ends().length === 1));
  }

  private ends(): number[] {
    return this.picture.view.selection.picked.filter((row) => this.picture.nodeOf.has(row));
  }

  private advance(): void {
    const { view } = this.picture;
    const ends = this.ends();
    if (this.waiting && ends.length === 2) {
      this.waiting = false;
      view.set("route_ends", ends);
    }
    this.button.ariaPressed = String(this.waiting || view.get("route_ends") !== null);
    fill(this.prompt, this.waiting && `Click the solution to ${ends.length === 1 ? "end at" : "start from"}`);
  }
}
