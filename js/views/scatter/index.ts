import { assign, fill, html, svg } from "../../shared/dom";
import { MAX_PINNED } from "../../shared/generated";
import { entry, swatch } from "../../shared/legend";
import { GREY } from "../../shared/plot/colouring";
import { freshEntry, onlyIf, showHeadline } from "../../shared/plot/controls";
import { Layers } from "../../shared/plot/layers";
import { remember } from "../../shared/remember";
import { cellText, fetchTable } from "../../shared/table";
import { formatTicks, grouped, shorten } from "../../shared/text";
import { defineView } from "../../shared/view";
import { drawAxes } from "./axes";
import type { State } from "./generated";
import { listenToGestures } from "./gestures";
import { DIAMOND, drawGuides, drawHighlights, drawLimits, drawShapes } from "./marks";
import { type Layout, ScatterPlot } from "./plot";
import { drawPoints } from "./points";
import { addTools } from "./tools";
import "./scatter.css";

function headline(plot: ScatterPlot, total: string, excluded: string): string {
  const { view, table, objectives, front, names } = plot;
  if (!table.feasible) return `${total}, none both feasible and finished${excluded}`;
  if (objectives.length > 1) {
    const pairs = view.get("matrix") && names.length < objectives.length;
    const part = pairs ? `; the first ${names.length} of ${objectives.length} objectives` : "";
    // A dashboard's own headline counts the rows and the front.
    if (view.inPanel) return `Drag to select${excluded}${part}`;
    const count = front.length === plot.kept.length && front.length > 1 ? "all" : grouped(front.length);
    return `${total}, ${count} on the Pareto front${excluded}${part}`;
  }
  const line = plot.bestSoFar ?? view.get("_scene").best_so_far[0];
  if (!line.rows.length) return total + excluded;
  const row = line.rows[line.rows.length - 1];
  const where = line.x === view.get("_scene").position ? `row ${row}` : `trial ${plot.column(line.x).values[row]}`;
  if (view.inPanel) return `Best at ${where}${excluded}`;
  const name = shorten(objectives[0].name, 180, 14, 600);
  return `Best ${name} of ${total}: ${cellText(objectives[0], row, 5)}, at ${where}${excluded}`;
}

/** Says how many rows are off each trimmed scale, and how far they go. A click stretches the axes to them. */
function offScale(plot: ScatterPlot): HTMLElement | false {
  const scales = [...new Set(plot.shownScales)].filter(({ outliers }) => outliers);
  if (!scales.length) return false;
  const [lower, higher] = scales[0].offScale;
  const ends = [
    lower && `down to ${formatTicks([lower[0], 0])[0]}`,
    higher && `up to ${formatTicks([higher[1], 0])[0]}`,
  ];
  const count = grouped(scales.reduce((sum, { outliers }) => sum + outliers, 0));
  const text =
    scales.length > 1
      ? `${count} values off the scales`
      : `${count} off the scale, ${ends.filter(Boolean).join(" and ")}`;
  const control = html(
    "button",
    { type: "button", class: "es-plot-link", title: "Stretch the axes to outliers" },
    text,
  );
  control.addEventListener("click", () => plot.view.set("whole_range", true));
  return entry(control);
}

function legend(plot: ScatterPlot) {
  const { view, brushes, names } = plot;
  const { picked, ranking, shortlist, decision } = view.selection;
  const drawn = (label: string, kind: string, shape: SVGElement) =>
    swatch(label, "", assign(shape, { class: `es-scatter-mark es-scatter-${kind}` }));
  const circle = (r: number) => svg("circle", { cx: 8, cy: 8, r });
  const lassoed = brushes.shapes.lasso.map(([name]) => name);
  const unseen = [...new Set([...brushes.names, ...lassoed])].filter((name) => !names.includes(name));
  return [
    ...plot.colouring.legend(view.theme, "dot"),
    plot.front.length > 0 && drawn(view.get("_scene").front_label, "outlined", circle(4)),
    plot.bestSoFar && swatch("Best so far", "var(--es-accent)", "line"),
    plot.best !== null && drawn("Best for you", "best", svg("path", { d: DIAMOND })),
    typeof ranking?.preferred === "number" && swatch("Your pick", "var(--es-preferred)", "star"),
    shortlist.length > 0 && drawn("Shortlist", "listed", circle(6)),
    decision !== null && drawn("Decision", "decision", circle(6)),
    plot.hasFlawed && swatch(plot.table.flaws, GREY, "cross"),
    plot.shownScales.some((scale) => plot.limit(scale) !== null) &&
      swatch("Past a limit", "color-mix(in srgb, var(--es-limit) 35%, transparent)"),
    offScale(plot),
    freshEntry(plot, assign(circle(5), { class: "es-plot-fresh" })),
    unseen.length > 0 && entry(shorten(`Also selecting by ${unseen.join(", ")}`, 300)),
    picked.length > 0 && picked.length <= MAX_PINNED
      ? drawn("Selected", "picked", circle(5))
      : onlyIf(plot.focus.count < plot.kept.length, swatch("Others", "var(--es-line)", "dot")),
  ];
}

export default defineView<State>(
  {
    name: "scatter",
    title: "Scatter plot",
    help: [
      ["Drag", "Select the rows in a box, or with the lasso. Drag a box to move it"],
      ["Click a point", "Select it; shift adds. Double-click to prefer it"],
      ["Click beside the points", "Remove the box or lasso. In the matrix, double-click to open that pair"],
      ["Arrows and Enter", "Step through the points along either axis, and select one"],
    ],
  },
  async (view) => {
    const plot = new ScatterPlot(view, await fetchTable(view));
    const { selection } = view;
    const stage = view.body.appendChild(html("div", { class: "es-stage" }));
    const [limits, axes, guides, shapes, highlights] = Array.from({ length: 5 }, () => svg("g"));
    const under = stage.appendChild(svg("svg", { "aria-hidden": "true" }, limits, axes, guides));
    const layers = new Layers(plot, stage);
    const over = stage.appendChild(svg("svg", { tabindex: 0, role: "group" }, shapes, highlights));
    const tool = view.kept("tool", () => ({ lasso: false }));
    const updateTools = addTools(plot, tool);

    const drawFixedParts = remember((layout: Layout, _scene: State["_scene"]) => {
      for (const layer of [under, over]) assign(layer, { width: layout.width, height: layout.height });
      over.ariaLabel = `Points of ${plot.names.join(" and ")}. Use the arrows to step through them`;
      drawAxes(axes, layout);
      drawGuides(guides, plot);
    });
    const redraw = view.painter(stage, (width, height) => {
      Object.assign(plot, { width, height });
      const { layout } = plot;
      drawFixedParts(layout, view.get("_scene"));
      layers.draw(layout, (job) => drawPoints(plot, job, layout));
      drawShapes(shapes, plot);
      showHeadline(plot, (total, excluded) => headline(plot, total, excluded), view.inPanel);
      if (selection.draft) return;
      drawLimits(limits, plot);
      drawHighlights(highlights, plot);
      fill(view.legend, legend(plot));
      updateTools();
    });
    view.watch(["height"], () => stage.style.setProperty("--es-height", `${view.get("height")}px`));
    view.watch(["x", "y", "matrix", "whole_range", "log_scaled", "color", "_shapes", "_excluded", "_scene"], redraw);
    for (const event of ["selection", "draft", "preference", "shortlist"] as const) view.on(event, redraw);
    view.on("hover", () => plot.width && drawHighlights(highlights, plot));
    listenToGestures(plot, over, tool, redraw);
  },
);
