// A growing table's progress: as a sparkline, and as charts with axes.
import { html, svg } from "../../shared/dom";
import { formatNumber } from "../../shared/text";
import type { Curve, Progress } from "./generated";

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

function drawn({ values, log }: Curve): number[] {
  return Array.from(values, (value) => (log && value <= 0 ? NaN : value));
}

function extent(curve: Curve): [number, number] {
  const finite = drawn(curve).filter(Number.isFinite);
  return [Math.min(...finite), Math.max(...finite)];
}

function line(rows: Float64Array, curve: Curve, box: Box): SVGElement {
  const warp = curve.log ? Math.log : (value: number) => value;
  const [low, high] = extent(curve).map(warp);
  const points = drawn(curve).flatMap((value, i) => {
    const up = high > low ? (warp(value) - low) / (high - low) : 0.5;
    const x = box.left + (box.width * rows[i]) / rows[rows.length - 1];
    return Number.isFinite(value) ? [`${x},${box.top + box.height * (1 - up)}`] : [];
  });
  return svg("polyline", { class: "es-live-line", points: [...points, ...points.slice(-1)].join(" ") });
}

export function sparkline({ rows, curves }: Progress): SVGElement {
  const box = { left: 2, top: 2, width: 44, height: 14 };
  return svg("svg", { width: 48, height: 18, "aria-hidden": "true" }, line(rows, curves[0], box));
}

export function charts({ rows, curves, sentence }: Progress): HTMLElement[] {
  const box = { left: 70, top: 8, width: 230, height: 80 };
  const [bottom, right] = [box.top + box.height, box.left + box.width];
  const label = (x: number, y: number, anchor: string, text: string) =>
    svg("text", { class: "es-muted", x, y, "text-anchor": anchor }, text);
  const panels = curves
    .filter((curve) => drawn(curve).some(Number.isFinite))
    .flatMap((curve) => {
      const [low, high] = extent(curve);
      const name = curve.log ? `${curve.name} (log scale)` : curve.name;
      const ends = high > low ? [high, low] : [low];
      return [
        html("div", { class: "es-subtitle" }, name),
        svg(
          "svg",
          { width: right + 6, height: bottom + 22, role: "img", "aria-label": name },
          svg("path", { class: "es-live-axis", d: `M${box.left} ${box.top}V${bottom + 2}H${right}` }),
          line(rows, curve, box),
          ends.map((end, i) =>
            label(box.left - 5, box.top + 4 + box.height * (high > low ? i : 0.5), "end", formatNumber(end, 3)),
          ),
          label(box.left, bottom + 16, "start", "0"),
          label(right, bottom + 16, "end", `${formatNumber(rows[rows.length - 1])} rows`),
        ),
      ];
    });
  return [...panels.map((part) => html("div", {}, part)), html("div", { class: "es-live-sentence" }, sentence)];
}
