import { assign, fill, html, svg } from "../../shared/dom";
import { MAX_PINNED } from "../../shared/generated";
import { ICONS } from "../../shared/icons";
import { entry, swatch } from "../../shared/legend";
import { GREY } from "../../shared/plot/colouring";
import { addColourChoice, EXCLUDING, freshEntry, onlyIf, showHeadline } from "../../shared/plot/controls";
import { Layers } from "../../shared/plot/layers";
import { shapesOf } from "../../shared/plot/shapes";
import { remember } from "../../shared/remember";
import { fetchTable } from "../../shared/table";
import { grouped, shorten } from "../../shared/text";
import { defineView } from "../../shared/view";
import { drawAxes, drawBands } from "./axes";
import type { Folding } from "./folding";
import { FEW_VARIABLES, MANY_VARIABLES, type State } from "./generated";
import { listenToGestures } from "./gestures";
import { drawLines } from "./lines";
import { drawBrushes, drawFresh, drawHighlights, drawPreference } from "./marks";
import { openAxesMenu } from "./menus";
import { ParallelPlot } from "./plot";
import "./parallel.css";

function headline({ view, focus, kept }: ParallelPlot, total: string, excluded: string): string {
  const { ranking } = view.selection;
  if (!ranking || focus.count === kept.length) return `${total}${excluded}. Drag along an axis to narrow them down`;
  const best = ranking.best.length ? ` and the best ${grouped(ranking.best.length)}` : "";
  return `The front${best} of ${total} ${best ? "are" : "is"} in colour${excluded}`;
}

function legend(plot: ParallelPlot) {
  const { view, layout, brushes } = plot;
  const { picked, ranking } = view.selection;
  const unseen = brushes.names.filter((name) => view.get("hidden").includes(name));
  const marked = ranking?.marks.some(({ variable }) => plot.folding.axes.includes(variable));
  return [
    ...plot.colouring.legend(view.theme, "line"),
    plot.best !== null && swatch("Best for you", "var(--es-accent)", "line"),
    typeof ranking?.preferred === "number" && swatch("Your pick", "var(--es-preferred)", "line"),
    plot.hasFlawed && swatch(plot.table.flaws, GREY, "dashed"),
    marked && swatch("Where the best rows gather", "var(--es-gathered)"),
    layout.axes.some((axis) => plot.limit(axis.scale) !== null) && swatch("Past a limit", "var(--es-limit)"),
    freshEntry(plot, svg("path", { class: "es-plot-fresh", d: "M4 4h8M4 8h8M4 12h8" })),
    unseen.length > 0 && entry(shorten(`Brushed but hidden: ${unseen.join(", ")}`, 400)),
    layout.width > plot.room && entry(`Scroll sideways for all ${grouped(layout.axes.length)} axes →`),
    onlyIf(plot.focus.count < plot.kept.length, swatch("Other rows", "var(--es-line)", "line")),
    onlyIf(picked.length > 0 && picked.length <= MAX_PINNED, swatch("Pinned", "var(--es-text)", "line")),
  ];
}

/** Adds the tools, and returns what brings them up to date. */
function addTools(plot: ParallelPlot): () => void {
  const { view } = plot;
  const { toolbar, selection } = view;
  const updateColour = addColourChoice(plot, "Colour the lines by");
  const axes = toolbar.button({ label: "Choose the axes to show", icon: ICONS.columns, text: "Axes" }, () =>
    openAxesMenu(plot, axes),
  );
  const fold = toolbar.button({ label: "" }, () =>
    view.set("max_variables", plot.folding.folded.length ? null : FEW_VARIABLES),
  );
  fold.classList.add("es-parallel-fold");
  const [keep, exclude, restore] = EXCLUDING.map((control) => toolbar.button(control, () => view.send(control.action)));
  const updateFold = remember(({ axes: shown, folded }: Folding, limit: number | null) => {
    const label = folded.length ? `Show all ${grouped(shown.length + folded.length)} axes` : "Show fewer axes";
    const hidden = !folded.length && (limit !== null || shown.length - plot.objectives.length < MANY_VARIABLES);
    assign(fold, { title: label, "aria-label": label, hidden });
    fill(fold, folded.length ? `+ ${grouped(folded.length)} more` : "Fewer");
  });
  return () => {
    updateColour();
    updateFold(plot.folding, view.get("max_variables"));
    keep.disabled = exclude.disabled = !selection.mask || !plot.focus.count;
    restore.hidden = !plot.excluded;
  };
}

export default defineView<State>(
  {
    name: "parallel",
    title: "Parallel coordinates",
    help: [
      ["Drag along an axis", "Brush it; shift adds another brush. Drag a brush to move it, or its ends to resize it"],
      ["Click an axis", "Remove its brush, or choose a category"],
      ["Drag a name", "Move the axis"],
      ["Click a name", "Flip, log scale, hide, colour by it, or type a brush"],
      ["Click a line", "Pin it; shift adds. Double-click to prefer it"],
      ["↑ ↓ and Enter", "Step through the lines, and pin one"],
    ],
  },
  async (view) => {
    const plot = new ParallelPlot(view, await fetchTable(view));
    const { selection } = view;
    const stage = html("div", { class: "es-stage" });
    const scroller = view.body.appendChild(html("div", { class: "es-parallel-scroll" }, stage));
    const under = stage.appendChild(svg("svg", { "aria-hidden": "true" }));
    const layers = new Layers(plot, stage);
    const [fresh, highlights, preference, axes, brushes] = Array.from({ length: 5 }, () => svg("g"));
    const label = "Lines. Use the up and down arrows to step through them";
    const over = stage.appendChild(
      svg("svg", { tabindex: 0, role: "group", "aria-label": label }, fresh, highlights, preference, axes, brushes),
    );
    const updateTools = addTools(plot);

    const drawFixedParts = remember((sheet: ParallelPlot["sheet"]) => {
      const { width, height } = plot.layout;
      Object.assign(stage.style, { width: `${width}px`, height: `${height}px` });
      for (const layer of [under, over]) assign(layer, { width, height });
      drawBands(under, plot.layout);
      drawAxes(axes, plot.layout, sheet.axes);
      drawFresh(fresh, plot);
    });
    const updatePreference = remember((..._: unknown[]) => drawPreference(preference, plot));
    const redraw = view.painter(scroller, (width, height) => {
      Object.assign(plot, { room: width, headroom: height });
      const { sheet } = plot;
      drawFixedParts(sheet);
      updatePreference(sheet, selection.ranking);
      layers.draw(sheet, (job) => drawLines(job, sheet));
      drawBrushes(brushes, plot);
      showHeadline(plot, (total, excluded) => headline(plot, total, excluded));
      if (selection.draft) return;
      drawHighlights(highlights, plot);
      fill(view.legend, legend(plot));
      updateTools();
    });
    if (!view.fills) stage.style.height = `${view.get("height")}px`;
    view.watch(["order", "hidden", "max_variables", "shown", "flipped", "log_scaled", "color", "height"], redraw);
    view.watch(["_shapes", "_excluded"], redraw);
    for (const event of ["selection", "draft", "preference"] as const) view.on(event, redraw);
    view.on("hover", () => plot.room && drawHighlights(highlights, plot));
    scroller.addEventListener("scroll", () => {
      plot.scrolled = scroller.scrollLeft;
      redraw();
    });
    selection.offerBrush((sent) => {
      plot.brushes.set(shapesOf({ brushes: sent, lasso: [] }));
      redraw();
    }, view.signal);
    listenToGestures(plot, over, redraw);
  },
);
