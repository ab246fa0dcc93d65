// The host's colours, resolved for canvases. SVG and HTML should use the --es-* variables of shared.css instead.
import palette from "../../src/evoscope/views/base/palette.json";

export type Rgb = [number, number, number];

export interface Theme {
  dark: boolean;
  background: string;
  text: string;
  muted: string;
  line: string;
  accent: string;
  preferred: string;
  /** Colour-blind-safe colours for categories and objectives: orange, blue, green... */
  categories: string[];
  /** From blue-purple at 0, the best, to yellow at 1. */
  ramp(position: number): string;
}

const sampler = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

export function toRgb(colour: string): Rgb {
  const context = sampler as CanvasRenderingContext2D;
  context.clearRect(0, 0, 1, 1);
  context.fillStyle = colour;
  context.fillRect(0, 0, 1, 1);
  const [red, green, blue] = context.getImageData(0, 0, 1, 1).data;
  return [red, green, blue];
}

/** A colour scale on [0, 1] through evenly spaced stops. */
export function gradient(stops: string[]): (position: number) => string {
  const colours = stops.map(toRgb);
  return (position) => {
    const scaled = Math.min(1, Math.max(0, position || 0)) * (colours.length - 1);
    const below = Math.min(colours.length - 2, Math.floor(scaled));
    const mixed = colours[below].map((from, i) => Math.round(from + (colours[below + 1][i] - from) * (scaled - below)));
    return `rgb(${mixed})`;
  };
}

export function readTheme(root: HTMLElement): Theme {
  const style = getComputedStyle(root);
  const colour = (name: string, fallback: string) => style.getPropertyValue(`--es-${name}`).trim() || fallback;
  const background = colour("background", "#fff");
  const dark = toRgb(background).reduce((sum, channel) => sum + channel) < 384;
  return {
    dark,
    background,
    text: colour("text", "#222"),
    muted: colour("muted", "#666"),
    line: colour("line", "#ccc"),
    accent: colour("accent", palette.accent),
    preferred: colour("preferred", palette.preferred),
    categories: palette.categories,
    ramp: gradient(dark ? palette.darkRamp : palette.ramp),
  };
}

export function watchTheme(changed: () => void, signal: AbortSignal): void {
  const observer = new MutationObserver(changed);
  const attributeFilter = ["class", "data-jp-theme-name", "data-jp-theme-light", "data-bs-theme"];
  for (const element of [document.documentElement, document.body]) observer.observe(element, { attributeFilter });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}
