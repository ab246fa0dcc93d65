// The evolution network.
import { fill, html, svg } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { entry, ramp, swatch } from "../../shared/legend";
import { setOptions } from "../../shared/toolbar";
import { defineView } from "../../shared/view";
import { ZOOM_HELP } from "../../shared/zoom";
import { Cursor } from "./cursor";
import "./evolution.css";
import { ANCESTOR, DESCENDANT, FAILED, INFEASIBLE, LINK_NAMES, type State } from "./generated";
import { Network } from "./network";
import { kinColour } from "./paint";
import { Panel } from "./panel";
import { type EvolutionView, type Mode, type Scene, shadingOf } from "./scene";
import { Timeline } from "./timeline";
import { relationOf } from "./trace";

const PLACEMENTS: [string, string][] = [
  ["sammon", "Sammon map"],
  ["force", "Force-directed"],
  ["circular", "Circular"],
];
const HELP: [string, string][] = [
  ["Click", "Trace an individual's ancestors and descendants; shift adds"],
  ["Arrows, Enter", "In the network, move between individuals and trace one"],
  ["Drag the timeline", "Move the window; so do the arrow keys there, and space plays"],
  ZOOM_HELP,
  ["Stress", "How far the picture bends true distances: 0 is exact, and over 0.1 is rough"],
  ["Distance to final front", "How far a generation's front lies behind the last one, in widths of that front"],
];

function addTools(view: EvolutionView, network: Network, scene: Scene): void {
  const { toolbar } = view;
  const mode = toolbar.select({ label: "Links" }, (value) => view.set("mode", value as Mode));
  const placement = toolbar.select({ label: "Placement", needsPython: true }, (value) => view.set("placement", value));
  const colour = toolbar.select({ label: "Colour by", text: "Colour" }, (value) => view.set("color", value || null));
  // A saved page can switch bundling only if it was saved with the bundles.
  const needsPython = view.live || !scene.links.graph.curves;
  const bundled = toolbar.toggle({ label: "Bundle the links", text: "Bundle", needsPython }, (on) =>
    view.set("bundled", on),
  );
  const range = { label: "Bundling strength", min: 0, max: 1, step: 0.05, needsPython };
  const strength = toolbar.slider(range, (value, settled) => {
    network.heldStrength = settled ? null : value;
    if (settled) view.set("strength", value);
    network.redraw();
  });
  toolbar.button({ label: "Fit to the view", icon: ICONS.fit }, () => network.plane.zoom.reset());
  colour.hidden = scene.shadings.length < 2;
  const colours = scene.shadings.map(({ name }, at): [string, string] => [at ? name : "", name]);
  const modes: [Mode, string][] = [
    ["graph", "Evolution graph"],
    ["paths", "Evolution paths"],
  ];
  view.watch(["mode", "placement", "color", "bundled", "strength"], () => {
    setOptions(mode, modes, view.get("mode"));
    setOptions(placement, PLACEMENTS, view.get("placement"));
    setOptions(colour, colours, view.get("color") ?? "");
    bundled.ariaPressed = String(view.get("bundled"));
    Object.assign(strength, { value: view.get("strength"), disabled: !view.get("bundled") });
  });
}

function drawLegend(view: EvolutionView, scene: Scene, tracing: boolean): void {
  const { theme } = view;
  const { name, ends } = shadingOf(view, scene);
  const mode = view.get("mode");
  const dots = svg(
    "g",
    { fill: theme.muted },
    svg("circle", { cx: 2, cy: 8, r: 2 }),
    svg("circle", { cx: 11, cy: 8, r: 5 }),
  );
  const placed = { force: "Linked individuals lie close", circular: "A sector for each individual" }[scene.placement];
  const stress = html("b", { class: "es-evolution-stress" }, `Stress ${scene.stress?.toFixed(3)}`);
  fill(
    view.legend,
    ends[0] === ends[1]
      ? swatch(`${name} ${ends[0]}`, theme.ramp(0), "dot")
      : ramp(name, `best ${ends[0]}`, `worst ${ends[1]}`, theme.ramp),
    scene.count > 1 && swatch("Older, newer", theme.muted, dots),
    swatch(LINK_NAMES[mode], theme.muted, "line"),
    scene.status.includes(INFEASIBLE) && swatch("Breaks a constraint", theme.muted, "ring"),
    scene.status.includes(FAILED) && swatch("Failed", theme.muted, "cross"),
    placed ? entry(placed) : entry(stress, "Similar designs lie close"),
    tracing && swatch("Ancestors", kinColour(theme, ANCESTOR), "line"),
    tracing && swatch("Descendants", kinColour(theme, DESCENDANT), "line"),
    tracing && swatch(LINK_NAMES[mode === "graph" ? "paths" : "graph"], theme.muted, "dashed"),
  );
}

export default defineView<State>({ name: "evolution", title: "Evolution network", help: HELP }, (view) => {
  const cursor = new Cursor(view, () => timeline.update());
  const [network, panel, timeline] = [new Network(view), new Panel(view), new Timeline(view, cursor)];
  const main = html("div", { class: "es-evolution-main" }, network.stage, panel.element);
  view.body.append(main, view.legend, timeline.element);
  addTools(view, network, cursor.scene);
  const redrawLegend = view.painter(main, () => drawLegend(view, cursor.scene, view.selection.mask !== null));

  const show = () => {
    cursor.flush();
    const { scene } = cursor;
    const relation = relationOf(view, scene);
    network.show(scene, relation);
    panel.show(scene, relation);
    timeline.update();
    redrawLegend();
    const saved = view.get("_saved")?.find((one) => one.scene === scene);
    if (saved) {
      view.set("_headline", saved.headline);
      view.set("_notices", saved.notices[view.get("mode")]);
    }
  };
  view.watch(["_scene", "_trace", "_error", "start", "count", "mode", "bundled", "strength", "color"], show);
  view.on("selection", show);
});
