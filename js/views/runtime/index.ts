// Hypervolume and operator probabilities over a run. Mirrors views/runtime/widget.py.
import "../../shared/shared.css";
import "./runtime.css";
import { least, range, ticks } from "d3-array";
import palette from "../../../src/evoscope/views/base/palette.json";
import { fill, html, pointer, svg } from "../../shared/dom";
import { embedChart } from "../../shared/embed";
import { Frame } from "../../shared/frame";
import { swatch } from "../../shared/legend";
import { type RenderOptions, read } from "../../shared/model";
import { formatNumber, formatTicks } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";

type Series = Record<string, Float64Array>;

interface Scene {
  run: { evaluations: Float64Array; hypervolume: Float64Array; operators: Series; facts: Series };
  end: number;
  top: number;
  height: number;
  margin: Record<"top" | "bottom" | "left" | "right", number>;
}

interface Chart {
  trait: string;
  label: string;
  series: Series;
  colours: string[];
  top: number;
  spell(value: number): string;
}

const percent = (share: number) => (Number.isNaN(share) ? "missing" : `${Math.round(share * 100)}%`);

class RuntimeCharts extends Frame {
  private readonly scene: Scene;
  private readonly cursors: HTMLElement[] = [];
  private snapshot = 0;

  constructor(private readonly options: RenderOptions) {
    const help: Fact[] = [
      ["Hover, or ← →", "Read one snapshot"],
      ["Hypervolume", "How much of the space between the run's best and worst values the archive dominates"],
      ["Operator probability", "How often the optimiser chose each way of making new solutions"],
    ];
    super(options.model, { name: "runtime", title: "How the run went", help }, options.signal);
    options.el.append(this.root);
    this.signal.addEventListener("abort", () => this.root.remove());
    this.addCommonTools();
    this.scene = read(this.model, "_scene");
    const { run, top } = this.scene;
    const series = { Hypervolume: run.hypervolume };
    this.add({
      trait: "hypervolume",
      label: "Hypervolume",
      series,
      colours: ["currentColor"],
      top,
      spell: formatNumber,
    });
    if (Object.keys(run.operators).length) {
      const [label, colours] = ["Operator probability", palette.categories];
      this.add({ trait: "operators", label, series: run.operators, colours, top: 1, spell: percent });
    }
  }

  private add(chart: Chart): void {
    const { margin, height, end, run } = this.scene;
    const drawing = html("div", { class: "es-runtime-drawing" });
    const cursor = html("div", { class: "es-runtime-cursor", hidden: true });
    const label = `${chart.label} against evaluations`;
    const plot = html("div", { class: "es-runtime-plot", tabindex: 0, role: "img", "aria-label": label }, cursor);
    plot.style.inset = `${margin.top}px ${margin.right}px ${margin.bottom}px ${margin.left}px`;
    drawing.style.height = `${height}px`;
    this.cursors.push(cursor);
    this.body.append(html("div", { class: "es-runtime-chart" }, drawing, plot));
    this.legend.append(...Object.keys(chart.series).map((name, i) => swatch(name, chart.colours[i], "line")));

    plot.addEventListener("pointermove", (event) => {
      const wanted = (pointer(event, plot)[0] / plot.clientWidth) * end;
      this.point(least(range(run.evaluations.length), (i) => Math.abs(run.evaluations[i] - wanted)) ?? 0, chart, event);
    });
    plot.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.rest();
      const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
      if (!step) return;
      event.preventDefault();
      const snapshot = Math.max(0, Math.min(run.evaluations.length - 1, this.snapshot + step));
      const box = plot.getBoundingClientRect();
      this.point(snapshot, chart, { clientX: box.x + (run.evaluations[snapshot] / end) * box.width, clientY: box.y });
    });
    for (const type of ["pointerleave", "blur"]) plot.addEventListener(type, () => this.rest());

    if (this.live) {
      embedChart(this.options, this.model.get(chart.trait) as string, drawing);
    } else {
      const observer = new ResizeObserver(() => fill(drawing, standIn(this.scene, chart, drawing.clientWidth)));
      observer.observe(drawing);
    }
  }

  private point(snapshot: number, chart: Chart, at: { clientX: number; clientY: number }): void {
    const { run, end } = this.scene;
    this.snapshot = snapshot;
    for (const cursor of this.cursors) {
      cursor.hidden = false;
      cursor.style.left = `${(run.evaluations[snapshot] / end) * 100}%`;
    }
    const listed = (series: Series, spell: Chart["spell"]) =>
      Object.entries(series).map(([name, values]): Fact => [name, spell(values[snapshot])]);
    const title = `After ${formatNumber(run.evaluations[snapshot])} evaluations`;
    const others = chart.trait === "hypervolume" ? listed(run.facts, formatNumber) : [];
    this.tooltip.show(at, title, [...listed(chart.series, chart.spell), ...others]);
  }

  private rest(): void {
    for (const cursor of this.cursors) cursor.hidden = true;
    this.tooltip.hide();
  }
}

/** The chart on a saved page, where there is no bqplot. */
function standIn({ run, end, margin, height }: Scene, chart: Chart, width: number): SVGElement {
  const x = (value: number) => margin.left + (value / end) * (width - margin.left - margin.right);
  const y = (value: number) => height - margin.bottom - (value / chart.top) * (height - margin.top - margin.bottom);
  const label = (text: string, across: number, down: number, anchor = "middle") =>
    svg("text", { x: across, y: down, "text-anchor": anchor, class: "es-muted" }, text);
  const marked = ticks(0, end, Math.min(8, width / 90));
  const lines = Object.values(chart.series).map((values, i) => {
    const points = range(values.length).filter((at) => Number.isFinite(values[at]));
    const path = points.map((at) => `${x(run.evaluations[at])},${y(values[at])}`).join("L");
    const looks = { stroke: chart.colours[i], "stroke-width": points.length > 1 ? 1.8 : 7 };
    return path && svg("path", { d: `M${path}h0`, class: "es-runtime-line", ...looks });
  });
  return svg(
    "svg",
    { width, height },
    svg("path", { d: `M${x(0)},${y(chart.top)}V${y(0)}H${x(end)}`, class: "es-runtime-axes" }),
    formatTicks(marked).map((text, i) => label(text, x(marked[i]), y(0) + 15)),
    ticks(0, chart.top, 5).map((value) => label(chart.spell(value), x(0) - 6, y(value) + 4, "end")),
    label("Evaluations", x(end / 2), height - 7),
    svg("g", { transform: "rotate(-90)" }, label(chart.label, -y(chart.top / 2), 16)),
    lines,
  );
}

export default { render: async (options: RenderOptions) => void new RuntimeCharts(options) };
