// The toolbar and the legend.
import { fill, html, svg } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { entry, swatch } from "../../shared/legend";
import { counted, shorten } from "../../shared/text";
import { button, openMenu, setOptions, Toolbar } from "../../shared/toolbar";
import type { Picture } from "./picture";
import { colourOf, MEASURES, type MoGram, shortlistColour, similarityText, strengthRange } from "./state";

// A panel has room for a line or two of legend.
const PANEL_SECTORS = 4;
const GROUPS = "M5.2 2.5a3.2 3.2 0 100 6.4 3.2 3.2 0 000-6.4zM11.3 8a2.9 2.9 0 100 5.8 2.9 2.9 0 000-5.8z";
const SLIDERS = "M2 5h12M2 11h12M5.5 3v4M10.5 9v4";

const isCompact = (view: MoGram) => view.fills && view.root.clientWidth < 900;

export function addTools(picture: Picture): void {
  const { view } = picture;
  const { toolbar } = view;
  const groups = toolbar.toggle({ label: "Outline the communities", text: "Groups", icon: GROUPS }, (on) =>
    view.set("show_communities", on),
  );
  const size = sizeSelect(view, toolbar);
  const exclude = toolbar.button(
    { label: "Exclude the selected solutions", icon: ICONS.exclude, needsPython: true },
    () => {
      view.root.focus({ preventScroll: true });
      view.send("exclude");
    },
  );
  const undo = toolbar.button({ label: "Undo the last exclusion", icon: ICONS.undo, needsPython: true }, () =>
    view.send("undo"),
  );
  const options = toolbar.button({ label: "Colours and link widths", icon: SLIDERS }, () =>
    openMenu(view.root, options, "Colours and link widths", [optionsForm(view)]),
  );
  toolbar.button({ label: "Fit the network to the view", icon: ICONS.fit }, () => picture.refit());

  const update = () => {
    groups.ariaPressed = String(view.get("show_communities"));
    size.value = view.get("size_by") ?? "";
    exclude.disabled = !view.selection.mask || !picture.scene.rows.some((row) => view.selection.inFocus(row));
    undo.disabled = !view.get("excluded").length;
  };
  view.watch(["show_communities", "size_by", "excluded", "_scene"], update);
  view.on("selection", update);
}

function sizeSelect(view: MoGram, toolbar: Toolbar): HTMLSelectElement {
  const control = { label: "Size the nodes by flexibility", text: "Size" };
  const select = toolbar.select(control, (name) => view.set("size_by", name || null));
  setOptions(select, [["", "Equal"], ...Object.entries(MEASURES)], view.get("size_by") ?? "");
  return select;
}

function optionsForm(view: MoGram): HTMLElement {
  const colours = html("input", { type: "checkbox", checked: view.get("objective_colors") });
  colours.addEventListener("change", () => view.set("objective_colors", colours.checked));
  const step = 10 ** -view.get("_scene").digits;
  const ends = ["thinnest", "thickest"].map((end) =>
    html("input", { type: "number", min: 0, max: 1, step, "aria-label": `Similarity of the ${end} link` }),
  );
  const setRange = (range: [number, number] | null) => {
    view.set("similarity_range", range);
    showRange();
  };
  const showRange = () => {
    for (const [at, end] of strengthRange(view).entries()) ends[at].value = similarityText(view, end);
  };
  for (const input of ends) {
    input.addEventListener("change", () => {
      const [low, high] = ends.map((end) => end.valueAsNumber);
      if (low >= 0 && low < high && high <= 1) return setRange([low, high]);
      view.showError("The similarity range must rise, and lie between 0 and 1.");
      showRange();
    });
  }
  showRange();
  const release = button({ label: "Put dragged nodes back", text: "Put dragged nodes back", icon: ICONS.undo }, () =>
    view.set("positions", {}),
  );
  release.disabled = !Object.keys(view.get("positions")).length;
  // A small panel's toolbar has no room for the size.
  const sizing = new Toolbar(html("div"));
  if (isCompact(view)) sizeSelect(view, sizing);
  return html(
    "div",
    { class: "es-mogram-options" },
    isCompact(view) && sizing.element,
    html("label", {}, colours, "Colour the nodes by their objectives"),
    html("div", {}, "Links are thin at", ends[0], "and thick at", ends[1]),
    html(
      "div",
      {},
      button({ label: "Fit the range to the links", text: "Fit to the links" }, () => setRange(null)),
      button({ label: "Use the whole range", text: "0 to 1" }, () => setRange([0, 1])),
    ),
    html("div", {}, release),
  );
}

/** A node with one sector filled, which shows where that objective sits. */
function sectorMark(index: number, count: number, colour: string): SVGElement {
  const [from, to] = [index, index + 0.9999].map((turn) => {
    const angle = Math.PI * (1 + (2 * turn) / count);
    return `${8 + 7 * Math.cos(angle)} ${8 + 7 * Math.sin(angle)}`;
  });
  return svg(
    "g",
    {},
    svg("path", { d: `M8 8L${from}A7 7 0 ${Number(count === 1)} 1 ${to}z`, fill: colour }),
    svg("circle", { cx: 8, cy: 8, r: 7, fill: "none", stroke: "currentColor", "stroke-width": 0.7 }),
  );
}

export function drawLegend({ view, scene }: Picture): void {
  const { theme, selection } = view;
  const sectors = view.get("objective_colors") ? scene.sectors : [];
  const [low, high] = strengthRange(view).map((end) => similarityText(view, end));
  const widening = svg("path", { d: "M0 7.6L16 5v6L0 8.4z", fill: "currentColor" });
  const compact = isCompact(view);
  view.root.classList.toggle("es-mogram-compact", compact);
  const listed = compact && sectors.length > PANEL_SECTORS + 1 ? PANEL_SECTORS : sectors.length;
  const sizeBy = view.get("size_by");
  const excluded = view.get("excluded").length;
  fill(
    view.legend,
    sectors.slice(0, listed).map(({ name, best, worst }, index) => {
      const item = swatch(
        shorten(name, compact ? 140 : 320),
        "",
        sectorMark(index, sectors.length, colourOf(view, index)),
      );
      item.title = `${name}: solid at ${best}, the best; clear at ${worst}, the worst`;
      return item;
    }),
    listed < sectors.length && entry(`and ${sectors.length - listed} more, clockwise`),
    sectors.length > 0 && entry(compact ? "Solid is best" : "Solid is best, clear is worst"),
    Object.assign(swatch(`Similarity ${low} to ${high}${compact ? "" : `: ${scene.measure}`}`, "", widening), {
      title: scene.measure,
    }),
    scene.fresh.includes(1) && swatch("New", "", svg("path", { d: "M8 3l5 5-5 5-5-5z", fill: theme.accent })),
    sizeBy && swatch(`Size: ${MEASURES[sizeBy].toLowerCase()}`, theme.muted, "ring"),
    selection.ranking?.preferred != null && swatch("Your pick", theme.preferred, "star"),
    selection.ranking && swatch("Among your best", theme.preferred, "ring"),
    selection.shortlist.length > 0 && swatch("Shortlist", shortlistColour(view), "ring"),
    excluded > 0 && entry(`${counted(excluded, "row")} excluded`),
  );
}
