// What drives an outcome, and rules for the wanted rows.
import { fill, html, svg } from "../../shared/dom";
import { swatch } from "../../shared/legend";
import { fetchTable } from "../../shared/table";
import { setOptions } from "../../shared/toolbar";
import { defineView, type View } from "../../shared/view";
import "./drivers.css";
import { Effects } from "./effects";
import type { DriversScene, State } from "./generated";
import { Rules } from "./rules";
import { Shares } from "./shares";

export type DriversView = View<State>;

/** How long a brush must rest before Python is asked about it, in milliseconds. */
const REST = 250;

function addOutcomeList(view: DriversView): void {
  const saved = view.kept("saved", () => [view.get("_scene"), ...(view.get("_saved") ?? [])] as DriversScene[]);
  const list = view.toolbar.select({ label: "What to explain", text: "Explain" }, (name) => {
    view.set("outcome", name || null);
    const scene = view.live ? undefined : saved.find(({ outcome }) => outcome === name);
    if (!scene) return;
    view.set("_applied", null);
    view.set("_scene", scene);
    view.set("_headline", scene.headline);
    view.set("_notices", scene.notices);
  });
  view.watch(["_outcomes", "outcome"], () => {
    const [labels, chosen] = [new Map(view.get("_outcomes")), view.get("outcome")];
    const names = view.live ? new Set([...labels.keys(), chosen ?? ""]) : saved.map(({ outcome }) => outcome);
    const options = [...names].filter(Boolean).map((name): [string, string] => [name, labels.get(name) ?? name]);
    if (view.live) setOptions(list, [["", "Automatic"], ...options], chosen ?? "");
    else setOptions(list, options, chosen ?? saved[0].outcome);
    list.hidden = !view.live && options.length < 2;
  });
}

function showLegend(view: DriversView, scene: DriversScene | null): void {
  const { accent, muted, categories } = view.theme;
  const curve = svg(
    "g",
    {},
    svg("rect", { x: 0, y: 4, width: 16, height: 8, fill: accent, opacity: 0.2 }),
    svg("path", { d: "M0 8h16", stroke: accent, "stroke-width": 2 }),
  );
  fill(
    view.legend,
    scene?.drivers.length
      ? [
          scene.drivers.some(({ significant }) => !significant) && swatch("May be chance", "var(--es-chance)"),
          swatch("Effect, others averaged out (95%)", accent, curve),
          swatch(scene.dots_label, muted, "dot"),
          swatch(scene.wanted_label, categories[0], "dot"),
          html("span", { class: "es-drivers-footnote" }, scene.footnote),
        ]
      : [],
  );
}

export default defineView<State>(
  {
    name: "drivers",
    title: "Drivers",
    help: [
      ["Bars", "Each variable's share of what a model can predict, with its 95% interval"],
      ["Click a variable", "Draw its effect over the rows"],
      ["Select rows in any view", "See what sets them apart, while “Explain” is on Automatic"],
      ["Click a rule", "Set it as brushes in every view; click it again to go back"],
      ["Coverage", "The share of the wanted rows that meet a rule"],
      ["Density", "The share of the rows that meet a rule that are wanted"],
    ],
  },
  async (view) => {
    const [shares, effects, rules] = [new Shares(view), new Effects(view, await fetchTable(view)), new Rules(view)];
    const parts = html("div", { class: "es-drivers-parts" }, shares.element, effects.element, rules.element);
    const waiting = html("div", { class: "es-drivers-waiting es-muted" });
    fill(view.body, parts, waiting);
    addOutcomeList(view);
    let asking = 0;
    view.signal.addEventListener("abort", () => clearTimeout(asking));
    // A painter does not run while the view is hidden, so a closed tab costs Python nothing.
    const ask = view.painter(view.body, () => {
      clearTimeout(asking);
      const stale = view.live && view.get("_stale") > 0;
      view.body.ariaBusy = stale && !view.get("_error") ? "true" : null;
      if (stale) asking = setTimeout(() => view.send("explain"), view.get("_scene") ? REST : 0);
    });
    view.watch(["_stale"], ask);
    view.watch(["_error"], () => view.get("_error") && view.body.removeAttribute("aria-busy"));
    const describe = view.painter(view.root, () => showLegend(view, view.get("_scene")));
    view.watch(["_scene"], () => {
      const scene = view.get("_scene");
      parts.hidden = !scene?.drivers.length;
      waiting.hidden = !parts.hidden;
      fill(waiting, scene ? "Nothing is ranked." : "Finding the drivers…");
      describe();
    });
  },
);
