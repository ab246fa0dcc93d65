// The moGram.
import { afterPause, assign, fill, freshCanvas, html, oncePerFrame, svg } from "../../shared/dom";
import { Plane } from "../../shared/plane";
import { defineView } from "../../shared/view";
import { ZOOM_HELP } from "../../shared/zoom";
import { annotate } from "./annotate";
import { Painter } from "./draw";
import { addGestures } from "./gestures";
import "./mogram.css";
import type { State } from "./generated";
import { Panel } from "./panel";
import { Picture } from "./picture";
import { Router } from "./router";
import type { MoGram } from "./state";
import { addTools, drawLegend } from "./tools";

// A larger network takes too long to paint for every step of a brush.
const MAX_FOLLOWING = 300;

function build(view: MoGram): void {
  const [base, top, labels] = [html("canvas"), html("canvas"), svg("svg", { "aria-hidden": "true" })];
  const hint = "Network of similar solutions. Arrow keys move between them, and Enter selects.";
  const stage = html("div", {
    class: "es-stage es-mogram-stage",
    tabindex: 0,
    role: "application",
    "aria-label": hint,
  });
  const picture = new Picture(view, new Plane(stage, () => redraw()));
  view.watch(["_scene"], () => picture.index());
  const [router, panel] = [new Router(picture), new Panel(picture)];
  addTools(picture);
  fill(view.body, fill(stage, base, top, labels, router.prompt), panel.element);

  let painter: Painter | undefined;
  const drawTop = () => painter?.pointer(freshCanvas(top, picture.plane.width, picture.plane.height));
  const redraw = view.painter(stage, (width, height) => {
    picture.update(width, height);
    painter = new Painter(picture);
    painter.network(freshCanvas(base, width, height));
    fill(assign(labels, { width, height }), picture.held ? [] : annotate(picture));
    drawTop();
  });
  const redrawTop = oncePerFrame(drawTop, view.signal);
  addGestures(stage, picture, router, { all: redraw, top: redrawTop });

  const refreshWords = oncePerFrame(() => {
    panel.update();
    drawLegend(picture);
  }, view.signal);
  const refresh = () => {
    refreshWords();
    redraw();
  };
  view.watch(["_scene"], () => (painter = undefined));
  view.watch(["positions", "_places"], redraw);
  view.watch(["_scene", "_centralities", "_groups", "_route", "_moves"], refresh);
  view.watch(
    ["excluded", "route_ends", "size_by", "show_communities", "objective_colors", "similarity_range"],
    refresh,
  );
  view.watch(["height"], () => {
    view.body.style.setProperty("--es-mogram-height", view.get("height") ? `${view.get("height")}px` : "");
  });
  const refreshSoon = afterPause(refresh, stage, view.signal);
  const follow = () =>
    picture.scene.rows.length > MAX_FOLLOWING && !view.selection.picked.length ? refreshSoon() : refresh();
  view.on("selection", follow);
  view.on("preference", follow);
  view.on("shortlist", refresh);
  view.on("hover", redrawTop);
  view.painter(view.body, () => drawLegend(picture));
}

export default defineView<State>(
  {
    name: "mogram",
    title: "moGram",
    help: [
      ["A node", "A solution on the front. Each sector is an objective: solid at its best, clear at its worst"],
      ["A link", "Joins the most similar designs"],
      ["Flexible", "Has many other distinct designs nearby, so it is easy to change"],
      ["Click a node", "Select it; shift adds"],
      ["Click a link", "See what changes, and what is gained and lost"],
      ["Drag a node", "Move it"],
      ["Route", "Click two nodes for the chain whose hardest change is smallest"],
      ["Arrow keys", "Go from node to node; Enter selects; with shift they move the node"],
      ["Delete", "Exclude the selected solutions"],
      ZOOM_HELP,
    ],
  },
  build,
);
