// Entries for the legend under a view: `fill(view.legend, swatch(...), ramp(...))`.
import { type Child, html, svg } from "./dom";
import { ICONS } from "./icons";

const SHAPES = {
  square: (colour: string) => svg("rect", { x: 3, y: 3, width: 10, height: 10, rx: 2, fill: colour }),
  dot: (colour: string) => svg("circle", { cx: 8, cy: 8, r: 4, fill: colour }),
  ring: (colour: string) => svg("circle", { cx: 8, cy: 8, r: 5, fill: "none", stroke: colour, "stroke-width": 2 }),
  line: (colour: string) => svg("path", { d: "M0 8h16", stroke: colour, "stroke-width": 2.5 }),
  dashed: (colour: string) =>
    svg("path", { d: "M0 8h16", stroke: colour, "stroke-width": 1.5, "stroke-dasharray": "4 2" }),
  cross: (colour: string) => svg("path", { d: ICONS.clear, stroke: colour, "stroke-width": 1.5 }),
  star: (colour: string) => svg("path", { d: ICONS.star, fill: colour }),
};

export function entry(...parts: Child[]): HTMLElement {
  return html("span", { class: "es-entry" }, parts);
}

/** `mark` is a named shape, or your own drawing on a 16 × 16 grid. */
export function swatch(label: string, colour: string, mark: keyof typeof SHAPES | SVGElement = "square"): HTMLElement {
  const drawing = typeof mark === "string" ? SHAPES[mark](colour) : mark;
  return entry(svg("svg", { class: "es-swatch", viewBox: "0 0 16 16", "aria-hidden": "true" }, drawing), label);
}

export function ramp(title: string, from: string, to: string, colourAt: (position: number) => string): HTMLElement {
  const bar = html("span", { class: "es-ramp" });
  bar.style.background = `linear-gradient(to right, ${Array.from({ length: 11 }, (_, i) => colourAt(i / 10))})`;
  return entry(title && html("b", {}, title), from, bar, to);
}
