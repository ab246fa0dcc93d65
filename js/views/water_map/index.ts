// The map of a pipe network.
import { assign, fill, freshCanvas, html, pointer, svg } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { ARROWS, Plane, pointAt, stepFrom } from "../../shared/plane";
import { shorten } from "../../shared/text";
import { setOptions } from "../../shared/toolbar";
import { defineView } from "../../shared/view";
import { ZOOM_HELP } from "../../shared/zoom";
import type { State } from "./generated";
import { Picture } from "./picture";
import { type Design, designOf, headline, valuesText, type WaterMap, wanted } from "./shown";
import "./water_map.css";

const MARGIN = 24;
const PANEL_MARGIN = 16;

function addTools(view: WaterMap, plane: Plane): void {
  const order = view.get("_order");
  const place = () => order.indexOf(wanted(view).rows.at(-1) as number);
  const steps = (["previous", "next"] as const).map((way, forward) =>
    view.toolbar.button({ label: `The ${way} design on the front`, icon: ICONS[way] }, () =>
      view.pick([order[(Math.max(place(), forward - 1) + 2 * forward - 1 + order.length) % order.length]]),
    ),
  );
  for (const step of steps) step.disabled = order.length < 2;
  const labels = view.toolbar.select({ label: "What the labels show", text: view.inPanel ? "" : "Labels" }, (mode) =>
    view.set("labels", mode as State["labels"]),
  );
  const modes: [string, string][] = [
    ["values", "Values"],
    ["names", "Names"],
    ["none", "None"],
  ];
  view.watch(["labels"], () => setOptions(labels, modes, view.get("labels")));
  view.toolbar.button({ label: "Fit the network to the view", icon: ICONS.fit }, () => plane.zoom.reset());
}

function build(view: WaterMap): void {
  const [base, top, labels] = [html("canvas"), html("canvas"), svg("svg", { "aria-hidden": "true" })];
  const hint = "Map of the pipe network. Arrow keys move between its junctions and pipes.";
  const stage = html("div", {
    class: "es-stage es-water-map-stage",
    tabindex: 0,
    role: "application",
    "aria-label": hint,
  });
  const facts = html("div", { class: "es-water-map-facts" });
  fill(view.body, facts, fill(stage, base, top, labels));
  view.body.style.setProperty("--es-water-map-shape", String(view.get("_scene").shape));
  const plane = new Plane(stage, () => redraw());
  const zoom = view.kept("zoom", () => ({ x: 0, y: 0, scale: 1 }));
  Object.assign(plane.zoom, zoom);
  addTools(view, plane);

  let designs = [designOf(view, view.get("_designs").rows[0]) as Design];
  let picture: Picture | undefined;
  let hovered: number | null = null;
  const drawTop = () => {
    const pen = freshCanvas(top, plane.width, plane.height);
    if (hovered !== null) picture?.highlight(pen, hovered);
  };
  const redraw = view.painter(stage, (width, height) => {
    Object.assign(zoom, { x: plane.zoom.x, y: plane.zoom.y, scale: plane.zoom.scale });
    plane.fit(view.get("_scene").places, width, height, view.fills ? PANEL_MARGIN : MARGIN);
    picture = new Picture(view, plane, designs);
    picture.draw(freshCanvas(base, width, height));
    fill(assign(labels, { width, height }), picture.labels());
    fill(view.legend, picture.legend());
    drawTop();
  });

  const follow = () => {
    const { rows, reason } = wanted(view);
    const found = rows.map((row) => designOf(view, row));
    const known = found.every((design) => design !== null);
    // With a kernel, the last picture stays until the next arrives.
    stage.classList.toggle("es-water-map-absent", !known && !view.live);
    if (!known) {
      if (view.live) return;
      fill(view.headline, `This page does not hold row ${rows[found.indexOf(null)]}`);
      fill(facts);
      return;
    }
    designs = found;
    if (!view.live) fill(view.headline, headline(designs, view.get("_scene").period));
    const values = designs[0].objectives.map(([name], at) => {
      const text = valuesText(designs.map((design) => design.objectives[at][1]));
      return html("span", { title: name }, `${shorten(name, 180)} `, html("b", {}, text));
    });
    fill(facts, reason && html("span", {}, `${reason}:`), values);
    redraw();
  };
  view.watch(["_designs", "labels"], follow);
  view.on("selection", follow);
  view.on("preference", follow);
  view.watch(["height"], () => {
    view.body.style.height = view.get("height") && !view.fills ? `${view.get("height")}px` : "";
  });

  const identify = (part: number | null, at?: { clientX: number; clientY: number }) => {
    hovered = part;
    drawTop();
    if (part === null || !picture || !at) view.tooltip.hide();
    else view.tooltip.show(at, ...picture.describe(part));
  };
  stage.addEventListener("pointerdown", (event) => event.button || plane.zoom.pan(event));
  stage.addEventListener("pointermove", (event) => {
    identify(event.buttons ? null : (picture?.hit(pointer(event, stage)) ?? null), event);
  });
  for (const leaving of ["pointerleave", "blur"]) stage.addEventListener(leaving, () => identify(null));
  stage.addEventListener("keydown", (event) => {
    const next = picture && ARROWS[event.key] ? stepFrom(picture.pixels, hovered, ARROWS[event.key]) : null;
    if (!picture || next === null) return;
    event.preventDefault();
    event.stopPropagation();
    identify(next, plane.reveal(pointAt(picture.pixels, next)));
  });
}

export default defineView<State>(
  {
    name: "water-map",
    title: "Water map",
    help: [
      ["A pipe", "Thicker is wider; its label is in mm"],
      ["A junction", "Coloured by pressure; ringed in red where that is too low"],
      ["Select a row", "In any linked view, to see its design"],
      ["Select two rows", "To see which pipes change, and what that does to the pressures"],
      ["Hover, or arrow keys", "Read a pipe or a junction"],
      ZOOM_HELP,
    ],
  },
  build,
);
