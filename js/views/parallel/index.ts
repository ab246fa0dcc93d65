import { assign, fill, html, svg } from "../../shared/dom";
import type { Concentration } from "../../shared/generated";
import { ICONS } from "../../shared/icons";
import { entry, swatch } from "../../shared/legend";
import { remember } from "../../shared/remember";
import { FRONT, fetchTable } from "../../shared/table";
import { counted } from "../../shared/text";
import { setOptions } from "../../shared/toolbar";
import { defineView } from "../../shared/view";
import { drawAxes, drawBands, drawBrushes, drawHighlights, MOST_PINNED } from "./axes";
import { GREY } from "./colouring";
import { listenToGestures } from "./gestures";
import type { Layout } from "./layout";
import { Lines } from "./lines";
import { openAxesMenu } from "./menus";
import { Plot, type State } from "./plot";
import "./parallel.css";

function headline({ view, table, kept, standing }: Plot): string {
  const { mask, ranking } = view.selection;
  const [total, left] = [counted(kept.length, "row"), table.status.length - kept.length];
  const excluded = left ? `; ${left.toLocaleString("en-US")} excluded` : "";
  if (mask) return `${standing.length.toLocaleString("en-US")} of ${total} selected${excluded}`;
  if (!ranking || standing.length === kept.length) return `${total}${excluded}. Drag along an axis to narrow them down`;
  return `The front and the best ${ranking.best.length.toLocaleString("en-US")} of ${total} are in colour${excluded}`;
}

function legend(plot: Plot, flawed: boolean) {
  const { view, layout, brushes } = plot;
  const { picked, ranking } = view.selection;
  const unseen = brushes.names.filter((name) => view.get("hidden").includes(name));
  return [
    ...plot.colouring.legend(view.theme),
    typeof ranking?.preferred === "number" && swatch("Your pick", "var(--es-preferred)", "line"),
    picked.length > 0 && picked.length <= MOST_PINNED && swatch("Pinned", "var(--es-text)", "line"),
    flawed && swatch("Infeasible or failed", GREY, "dashed"),
    plot.standing.length < plot.kept.length && swatch("Other rows", "var(--es-line)", "line"),
    Boolean(ranking?.marks.length) && swatch("Where the best rows gather", "var(--es-gathered)"),
    unseen.length > 0 && entry(`Brushed but hidden: ${unseen.join(", ")}`),
    layout.width > plot.room && entry(`Scroll sideways for all ${layout.axes.length} axes →`),
  ];
}

/** Adds the tools, and returns what brings them up to date. */
function addTools(plot: Plot): () => void {
  const { view, table } = plot;
  const { toolbar, selection } = view;
  const colour = toolbar.select({ label: "Colour the lines by", text: "Colour" }, (value) =>
    view.set("color", table.columns[Number(value)]?.name ?? null),
  );
  const axes = toolbar.button({ label: "Choose the axes to show", icon: ICONS.columns, text: "Axes" }, () =>
    openAxesMenu(plot, axes),
  );
  const [keep, exclude, restore] = [
    { action: "keep", label: "Keep only the selected rows", icon: ICONS.keep, text: "Keep" },
    { action: "exclude", label: "Exclude the selected rows", icon: ICONS.exclude, text: "Exclude" },
    { action: "restore", label: "Restore the excluded rows", icon: ICONS.undo, text: "Restore" },
  ].map((control) => toolbar.button({ ...control, needsPython: true }, () => view.send(control.action)));
  const listColours = remember((chosen: string | null, scored: boolean) => {
    const options = table.columns.map(({ name }, i): [string, string] => [String(i), name]);
    const at = table.columns.findIndex(({ name }) => name === chosen);
    setOptions(colour, scored ? [["-1", "Score"], ...options] : options, String(scored ? at : Math.max(0, at)));
  });
  return () => {
    listColours(view.get("color"), selection.ranking !== null);
    keep.disabled = exclude.disabled = !selection.mask || !plot.standing.length;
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
    const plot = new Plot(view, await fetchTable(view));
    const stage = html("div", { class: "es-stage" });
    const scroller = view.body.appendChild(html("div", { class: "es-parallel-scroll" }, stage));
    const under = stage.appendChild(svg("svg", { "aria-hidden": "true" }));
    const lines = new Lines(plot, stage);
    const [highlights, axes, brushes] = [svg("g"), svg("g"), svg("g")];
    const label = "Lines. Use the up and down arrows to step through them";
    const over = stage.appendChild(
      svg("svg", { tabindex: 0, role: "group", "aria-label": label }, highlights, axes, brushes),
    );
    const updateTools = addTools(plot);
    const flawed = plot.table.status.some((status) => status > FRONT);

    const drawFixedParts = remember((layout: Layout, marks: Concentration[] | null) => {
      const { width, height } = layout;
      Object.assign(stage.style, { width: `${width}px`, height: `${height}px` });
      for (const layer of [under, over]) assign(layer, { width, height });
      drawBands(under, layout);
      drawAxes(axes, layout, marks);
    });
    const redraw = view.painter(scroller, (width, height) => {
      [plot.room, plot.headroom] = [width, height];
      drawFixedParts(plot.layout, view.selection.ranking?.marks ?? null);
      lines.draw();
      drawBrushes(brushes, plot);
      drawHighlights(highlights, plot);
      fill(view.headline, headline(plot));
      fill(view.legend, legend(plot, flawed));
      updateTools();
    });
    if (!view.fills) stage.style.height = `${view.get("height")}px`;
    view.watch(["order", "hidden", "flipped", "log_scaled", "color", "height", "_spans", "_excluded"], redraw);
    view.on("selection", redraw);
    view.on("preference", redraw);
    view.on("hover", () => plot.room && drawHighlights(highlights, plot));
    listenToGestures(plot, over, redraw);
  },
);
