// Beside the network: the selected individual's values, and the most influential individuals.
import { type Child, fill, html } from "../../shared/dom";
import { counted } from "../../shared/text";
import { factList } from "../../shared/tooltip";
import { ANCESTOR, DESCENDANT } from "./generated";
import { type EvolutionView, generationName, nodeFacts, nodeName, type Scene } from "./scene";

export class Panel {
  private readonly details = html("div", { class: "es-panel es-evolution-details", tabindex: 0 });
  private readonly ranking = html("div", { class: "es-panel es-evolution-ranking" });
  readonly element = html("div", { class: "es-evolution-side" }, this.ranking, this.details);
  private scene?: Scene;
  /** The selected individual, kept for when the window moves away from it. */
  private known?: { row: number; title: string; lines: Child[] };

  constructor(private readonly view: EvolutionView) {}

  show(scene: Scene, relation: Uint8Array | null): void {
    if (scene !== this.scene) this.rank(scene);
    this.scene = scene;
    for (const button of this.ranking.querySelectorAll("button")) {
      button.ariaPressed = String(this.view.selection.picked.includes(Number(button.value)));
    }
    this.describe(scene, relation);
  }

  private rank(scene: Scene): void {
    const { view } = this;
    const { influential: nodes, children } = scene;
    const entries = Array.from(nodes, (node, place) => {
      const label = `${nodeName(view, scene, node)}, children: ${children[place]}`;
      const cells = [
        scene.names[scene.individual[node]],
        generationName(view, scene.steps[node]),
        `${children[place]}`,
      ];
      const entry = html(
        "button",
        { type: "button", class: "es-button es-evolution-entry", value: scene.rows[node], "aria-label": label },
        cells.map((cell) => html("span", {}, cell)),
      );
      entry.addEventListener("click", (event) => view.pick([scene.rows[node]], event.shiftKey));
      entry.addEventListener("pointerenter", () => view.selection.hover(scene.rows[node]));
      entry.addEventListener("pointerleave", () => view.selection.hover(null));
      return entry;
    });
    const heads = ["Individual", "Gen.", "Children"].map((head) => html("span", {}, head));
    fill(
      this.ranking,
      html("div", { class: "es-subtitle" }, "Most influential here"),
      entries.length
        ? [html("div", { class: "es-evolution-entry es-muted" }, heads), ...entries]
        : html("div", { class: "es-muted" }, "Nobody has a known child in this window."),
    );
  }

  private describe(scene: Scene, relation: Uint8Array | null): void {
    const selected = this.view.selection.rows();
    const muted = (text: string) => html("div", { class: "es-muted" }, text);
    if (!relation) {
      fill(this.details, muted("Click an individual to see its values, and to trace its ancestors and descendants."));
      return;
    }
    const row = selected[selected.length - 1];
    const node = scene.rows.indexOf(row);
    if (node >= 0) {
      const more = scene.unsent > 0 && muted(`and ${scene.unsent} more in history.frame`);
      const lines = [!scene.born[node] && muted("Survived unchanged"), factList(nodeFacts(scene, node)), more];
      this.known = { row, title: nodeName(this.view, scene, node), lines };
    }
    const known = this.known?.row === row ? this.known : { title: `Row ${row}`, lines: [] };
    const kin = (kind: number, noun: string) => counted(relation.filter((found) => found & kind).length, noun);
    fill(
      this.details,
      html("div", { class: "es-subtitle" }, known.title, selected.length > 1 && ` and ${selected.length - 1} more`),
      node < 0 && muted("Outside this picture"),
      html("div", { role: "status" }, `${kin(ANCESTOR, "ancestor")} and ${kin(DESCENDANT, "descendant")} here`),
      known.lines,
    );
  }
}
