// Draws what Python made of a bqplot figure: see views/base/sketches.py.
import { fill, svg } from "./dom";
import type { Sketch, SketchAxis, SketchMark } from "./generated";
import { textWidth } from "./text";

type Place = (share: number) => number;

function shape({ kind, x, y, colour, width }: SketchMark, across: Place, up: Place): SVGElement {
  let path = "";
  for (let i = 0, joined = false; i < x.length; i++) {
    const [left, top] = [across(x[i]), up(y[i])];
    const known = Number.isFinite(left + top);
    if (known && kind === "bars") {
      path += `M${across(x[i] - width / 2)},${up(0)}V${top}H${across(x[i] + width / 2)}V${up(0)}z`;
    } else if (known) {
      path += `${joined && kind === "line" ? "L" : "M"}${left.toFixed(1)},${top.toFixed(1)}h0`;
    }
    joined = known;
  }
  const pen = { fill: "none", stroke: colour, "stroke-width": width, "stroke-linecap": "round" };
  return svg("path", { class: `es-chart-${kind}`, d: path, ...(kind === "bars" ? { fill: colour } : pen) });
}

function axis({ vertical, label, ticks }: SketchAxis, across: Place, up: Place, height: number): SVGElement {
  const text = (words: string, x: number, y: number, anchor = "middle") =>
    svg("text", { x, y, "text-anchor": anchor, class: "es-muted" }, words);
  const room = Math.max(...ticks.map(([, words]) => (vertical ? 14 : textWidth(words) + 8)));
  const length = vertical ? up(0) - up(1) : across(1) - across(0);
  const gap = ticks.length > 1 ? length * Math.abs(ticks[1][0] - ticks[0][0]) : room;
  const shown = ticks.filter((_, i) => i % Math.ceil(room / gap) === 0);
  return svg(
    "g",
    {},
    svg("path", {
      d: `M${across(0)},${up(0)}${vertical ? `V${up(1)}` : `H${across(1)}`}`,
      stroke: "var(--es-line)",
    }),
    shown.map(([at, words]) =>
      vertical ? text(words, across(0) - 6, up(at) + 4, "end") : text(words, across(at), up(0) + 14),
    ),
    vertical ? svg("g", { transform: "rotate(-90)" }, text(label, -up(0.5), 14)) : text(label, across(0.5), height - 5),
  );
}

export function drawSketch(holder: HTMLElement, { height: wanted, margin, marks, axes }: Sketch): void {
  holder.className = "es-chart";
  holder.style.height = wanted;
  const { clientWidth: width, clientHeight: height } = holder;
  if (!width) return;
  const across: Place = (share) => margin.left + share * (width - margin.left - margin.right);
  const up: Place = (share) => height - margin.bottom - share * (height - margin.top - margin.bottom);
  const parts = [...axes.map((one) => axis(one, across, up, height)), ...marks.map((one) => shape(one, across, up))];
  fill(holder, svg("svg", { width, height }, parts));
}
