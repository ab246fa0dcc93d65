// The compass plot.
import { fill, html, svg } from "../../shared/dom";
import { entry, swatch } from "../../shared/legend";
import { setOptions } from "../../shared/toolbar";
import { defineView } from "../../shared/view";
import { Choices } from "./choices";
import "./compass.css";
import { Details } from "./details";
import { FAILED, type State } from "./generated";
import { isGrouped } from "./layout";
import { Panel } from "./panel";
import { type CompassView, sliceCount } from "./scene";
import { Stage, shownCount } from "./stage";

const ZOOMS = [10, 30, 100, 300, 1000, 10_000, 100_000];

/** Leaves a list alone if it can, since a running sweep would otherwise close it under the pointer. */
function offer(select: HTMLSelectElement, options: [string, string][], chosen: string): void {
  const wanted = JSON.stringify([options, chosen]);
  if (select.dataset.offered !== wanted || select.value !== chosen) setOptions(select, options, chosen);
  select.dataset.offered = wanted;
  select.hidden = options.length < 2;
}

function addTools(view: CompassView, choices: Choices): void {
  const { toolbar } = view;
  const outcome = toolbar.select({ label: "Outcome" }, (name) => choices.show(view.get("factors"), name));
  const goal = toolbar.select({ label: "Which way is better", needsPython: true }, (way) => view.set("goal", way));
  const aggregate = toolbar.select({ label: "How repeats are combined", needsPython: true }, (name) =>
    view.send("aggregate", { name }),
  );
  const top = toolbar.select({ label: "Zoom to the best" }, (count) => view.set("top", Number(count) || null));
  view.watch(["_scene", "_offered", "factors", "outcome", "goal", "top"], () => {
    const [scene, offered, chosen] = [view.get("_scene"), view.get("_offered"), view.get("top")];
    const names = offered.outcomes.map(([name]) => name).filter((name) => choices.canShow(view.get("factors"), name));
    offer(
      outcome,
      names.map((name) => [name, name]),
      view.get("outcome"),
    );
    offer(goal, Object.entries({ max: "Higher is better", min: "Lower is better" }), view.get("goal"));
    const repeated = offered.aggregate && scene.measure;
    offer(aggregate, repeated ? Object.entries({ mean: "Mean", median: "Median" }) : [], offered.aggregate ?? "");
    const counts = new Set([...ZOOMS.filter((count) => count < sliceCount(scene)), ...(chosen ? [chosen] : [])]);
    const zooms = [...counts]
      .sort((a, b) => a - b)
      .map((count): [string, string] => [`${count}`, `Best ${count.toLocaleString("en-US")}`]);
    offer(top, [["", `All ${sliceCount(scene).toLocaleString("en-US")}`], ...zooms], `${chosen ?? ""}`);
  });
}

function showLegend(view: CompassView): void {
  const [scene, count, { muted, accent }] = [view.get("_scene"), shownCount(view), view.theme];
  const band = svg("rect", { x: 2, y: 3, width: 12, height: 10, fill: muted, opacity: 0.3 });
  const track = svg(
    "g",
    {},
    scene.low.some(Number.isFinite) && band,
    svg("path", { d: "M2 8h12", stroke: muted, "stroke-width": 1.5 }),
  );
  const empty = svg("rect", { x: 3, y: 3, width: 10, height: 10, fill: "none", stroke: muted, opacity: 0.6 });
  fill(
    view.legend,
    scene.track_label && swatch(scene.track_label, muted, track),
    scene.tied_label && swatch(scene.tied_label, accent, "line"),
    scene.failed.some(Boolean) && swatch("Failed runs", FAILED),
    count > scene.value.length && swatch("Not run", muted, empty),
    scene.faded_label &&
      swatch(scene.faded_label, muted, svg("rect", { x: 1, y: 5, width: 14, height: 6, fill: "none", stroke: muted })),
    isGrouped(count) &&
      entry("Each sector shows the mix of levels among neighbouring ranks; zoom in for single slices"),
  );
}

export default defineView<State>(
  {
    name: "compass",
    title: "Compass",
    help: [
      ["Read", "Each slice is a combination of settings, best first, counter-clockwise from the top"],
      ["Look for", "A ring whose shades gather on one side: that factor matters"],
      ["Click a slice", "Select its runs and see their spread; shift adds"],
      ["Click a level", "Light up its slices; shift adds"],
      ["Drag a ring", "Move it in or out; drag it off the dial to average over it"],
      ["Arrow keys, Enter", "Step through the slices, and select one"],
    ],
  },
  (view) => {
    const choices = new Choices(view);
    const stage = new Stage(view, choices);
    const [panel, details] = [new Panel(view, choices, stage), new Details(view)];
    fill(view.body, html("div", { class: "es-compass-parts" }, stage.element, panel.element, details.element));
    addTools(view, choices);
    const describe = view.painter(view.root, () => {
      panel.update();
      details.update();
      showLegend(view);
    });
    const redraw = () => {
      describe();
      stage.redraw();
    };
    view.watch(["_scene", "_offered", "_lit", "factors", "top"], redraw);
    view.on("selection", redraw);
    view.on("cleared", () => view.set("_lit", {}));
  },
);
