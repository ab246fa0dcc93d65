import { svg } from "./dom";

/** Outlines on a 16 × 16 grid. A view may pass a path of its own wherever an icon is asked for. */
export const ICONS = {
  clear: "M4 4l8 8M12 4l-8 8",
  image: "M2 3h12v10H2zM2 11l3.5-3.5 3 3 2-2L14 12M10.5 5.8h.01",
  download: "M8 2v8M4.8 7L8 10.2 11.2 7M3 13.5h10",
  upload: "M8 10.5v-8M4.8 5.7L8 2.5l3.2 3.2M2.5 10.5v3h11v-3",
  add: "M8 3v10M3 8h10",
  tick: "M3 8.5l3.5 3.5L13 4.5",
  down: "M4 6l4 4 4-4",
  enlarge: "M9.5 2.5h4v4M13.5 2.5L9 7M6.5 13.5h-4v-4M2.5 13.5L7 9",
  shrink: "M13 7H9V3M9 7l4.5-4.5M3 9h4v4M7 9l-4.5 4.5",
  screen: "M2 3h12v8H2zM6 13.5h4M8 11v2.5",
  undo: "M5.5 3L2.5 6l3 3M2.5 6H10a3.5 3.5 0 010 7H6",
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  star: "M8 1.8l1.9 4 4.3.5-3.2 3 .9 4.3L8 11.5l-3.9 2.1.9-4.3-3.2-3 4.3-.5z",
  keep: "M2 3h12L9.5 8.5V13l-3-1.5v-3z",
  exclude: "M8 2.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11zM5.2 8h5.6",
  columns: "M3 2v12M8 2v12M13 2v12",
  play: "M4.5 2.5v11l9-5.5z",
  pause: "M5 3v10M11 3v10",
  previous: "M10 3L5 8l5 5",
  next: "M6 3l5 5-5 5",
  help: "M5.5 5.8a2.5 2.5 0 113.7 2.2C8.4 8.5 8 9 8 10M8 13h.01",
};

export function icon(path: string): SVGSVGElement {
  return svg("svg", { class: "es-icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: path }));
}
