// The rules, and the controls that say which are wanted.
import { fill, html } from "../../shared/dom";
import { rowsOf, unpackBits } from "../../shared/selection";
import { setOptions, Toolbar } from "../../shared/toolbar";
import { type RuleRow, STOPS } from "./generated";
import type { DriversView } from "./index";

const TOPS = [0.05, 0.1, 0.2, 0.33];

export class Rules {
  private readonly title = html("span", { class: "es-drivers-title" });
  private readonly tools = new Toolbar(html("span", { class: "es-drivers-tools" }));
  private readonly list = html("div", { role: "group", "aria-label": "Rules" });
  private readonly columns = ["Coverage", "Density"].map((name) =>
    html("span", { class: "es-muted es-drivers-figure" }, name),
  );
  readonly element = html(
    "div",
    { class: "es-drivers-rules" },
    html("div", { class: "es-drivers-heading" }, html("span", {}, this.title, this.tools.element), this.columns),
    this.list,
  );
  private applying = false;

  constructor(private readonly view: DriversView) {
    this.addTools();
    view.watch(
      ["_scene", "balance", "_applied"],
      view.painter(view.body, (_, height) => this.update(height)),
    );
    view.on("selection", () => view.live || this.applying || view.set("_applied", null));
  }

  private addTools(): void {
    const { view, tools } = this;
    const wanted = tools.select({ label: "Which rows the rules are for", needsPython: true }, (choice) => {
      const [goal, top] = choice.split(" ");
      view.set("top", Number(top));
      view.set("goal", goal as "min" | "max");
    });
    const label = "Trade density for coverage";
    const balance = tools.slider({ label, text: "tight", min: 0, max: 1, step: 1 / (STOPS - 1) }, (value) =>
      view.set("balance", value),
    );
    balance.after("broad");
    view.watch(["balance"], () => Object.assign(balance, { value: view.get("balance") }));
    view.watch(["_scene", "top", "goal"], () => {
      const [goal, top] = [view.get("_scene")?.goal, view.get("top")];
      const tops = [...new Set([...TOPS, top])].sort((a, b) => a - b);
      const options = Object.entries({ min: "Lowest", max: "Highest" }).flatMap(([end, word]) =>
        tops.map((share): [string, string] => [`${end} ${share}`, `${word} ${Math.round(100 * share)}%`]),
      );
      setOptions(wanted, options, `${view.get("goal") ?? goal} ${top}`);
      wanted.hidden = !goal;
    });
  }

  private update(height: number): void {
    const { view, list } = this;
    const scene = view.get("_scene");
    if (!scene) return;
    const offered = scene.offered[Math.round(view.get("balance") * (STOPS - 1))];
    const focused = [...list.children].indexOf(document.activeElement as Element);
    // The menu beside the title says which rows, where there is one.
    fill(this.title, scene.goal && view.live ? "Rules for" : scene.rules_title);
    fill(
      list,
      offered.map((at, place) => this.row(scene.rules[at], at, place === 0)),
      !offered.length && html("div", { class: "es-muted" }, "None holds up on held-out rows."),
    );
    // In a panel, the later rules give way to the plots.
    const cramped = () => view.root.classList.contains("es-fill") && list.offsetHeight > 0.3 * height;
    while (list.children.length > 1 && cramped()) list.lastElementChild?.remove();
    for (const column of this.columns) column.hidden = !offered.length;
    (list.children[focused] as HTMLElement | undefined)?.focus({ preventScroll: true });
  }

  private row(rule: RuleRow, at: number, spelled: boolean): HTMLElement {
    const { view } = this;
    const row = html(
      "button",
      {
        type: "button",
        class: "es-drivers-rule",
        "aria-label": `${rule.text}: ${rule.sentence}`,
        "aria-pressed": String(view.get("_applied") === at),
      },
      html("span", { class: "es-drivers-text" }, rule.text),
      html("span", { class: "es-drivers-figure" }, rule.coverage),
      html("span", { class: "es-drivers-figure" }, rule.density),
      spelled && html("span", { class: "es-drivers-sentence es-muted" }, rule.sentence),
    );
    row.addEventListener("click", () =>
      view.live ? view.send("rule", { at, text: rule.text }) : this.apply(rule, at),
    );
    row.addEventListener("pointermove", (event) =>
      view.tooltip.show(event, `${rule.text}: ${rule.sentence}`, rule.facts, "Click to show it in every view"),
    );
    row.addEventListener("pointerleave", () => view.tooltip.hide());
    return row;
  }

  /** What Python would do, for a saved page. */
  private apply(rule: RuleRow, at: number): void {
    const { view } = this;
    const { selection } = view;
    const undo = view.get("_applied") === at;
    this.applying = true;
    view.clear();
    if (!undo && selection.brush) selection.brush(rule.brushes);
    else if (!undo && rule.rows) view.pick(rowsOf(unpackBits(rule.rows, selection.size)));
    this.applying = false;
    view.set("_applied", undo ? null : at);
  }
}
