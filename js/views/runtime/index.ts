// Hypervolume, distance to the final front and operator probabilities over a run.
import "../../shared/shared.css";
import "./runtime.css";
import { least, range } from "d3-array";
import { fill, html, pointer } from "../../shared/dom";
import { embedChart } from "../../shared/embed";
import { Frame } from "../../shared/frame";
import { enterHost } from "../../shared/host";
import { recoverFromLateStart } from "../../shared/late_start";
import { entry, swatch } from "../../shared/legend";
import { listen, type RenderOptions, read } from "../../shared/model";
import { formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import { HEIGHT, MARGIN, type RuntimeScene } from "./generated";

const HELP: Fact[] = [
  ["Hover, or ← →", "Read one snapshot"],
  ["Hypervolume", "How much the archive dominates of the final front's box, or of the space up to a reference point"],
  ["Distance", "How far the archive lies behind the final front, in widths of that front. It always ends at 0"],
  ["Operator probability", "How often the optimiser chose each way of making new solutions"],
];

const percent = (share: number) => (Number.isNaN(share) ? "missing" : `${Math.round(share * 100)}%`);

class RuntimeCharts extends Frame {
  private readonly cursors: HTMLElement[] = [];
  private snapshot = 0;

  constructor(private readonly options: RenderOptions) {
    super(options.model, { name: "runtime", title: "How the run went", help: HELP }, options.signal);
    options.el.append(this.root);
    this.signal.addEventListener("abort", () => this.root.remove());
    this.addCommonTools();
    for (const at of this.scene.charts.keys()) this.add(at);
    listen(this.model, "change:_scene", () => this.drawLegend(), this.signal);
    this.drawLegend();
  }

  private get scene(): RuntimeScene {
    return read(this.model, "_scene");
  }

  private drawLegend(): void {
    const { charts, scale } = this.scene;
    const lines = charts.flatMap(({ series, colours }) =>
      colours.length ? Object.keys(series).map((name, i) => swatch(name, colours[i % colours.length], "line")) : [],
    );
    fill(this.legend, entry(scale), lines);
  }

  private add(at: number): void {
    const { end, evaluations, charts } = this.scene;
    const drawing = html("div", { class: "es-runtime-drawing" });
    const cursor = html("div", { class: "es-runtime-cursor", hidden: true });
    const label = `${charts[at].label} against evaluations`;
    const plot = html("div", { class: "es-runtime-plot", tabindex: 0, role: "img", "aria-label": label }, cursor);
    plot.style.inset = `${MARGIN.top}px ${MARGIN.right}px ${MARGIN.bottom}px ${MARGIN.left}px`;
    drawing.style.height = `${HEIGHT}px`;
    this.cursors.push(cursor);
    this.body.append(html("div", { class: "es-runtime-chart" }, drawing, plot));

    plot.addEventListener("pointermove", (event) => {
      const wanted = (pointer(event, plot)[0] / plot.clientWidth) * end;
      this.point(least(range(evaluations.length), (i) => Math.abs(evaluations[i] - wanted)) ?? 0, at, event);
    });
    plot.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.rest();
      const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
      if (!step) return;
      event.preventDefault();
      const snapshot = Math.max(0, Math.min(evaluations.length - 1, this.snapshot + step));
      const box = plot.getBoundingClientRect();
      this.point(snapshot, at, { clientX: box.x + (evaluations[snapshot] / end) * box.width, clientY: box.y });
    });
    for (const type of ["pointerleave", "blur"]) plot.addEventListener(type, () => this.rest());
    embedChart(this.options, this.model.get(charts[at].trait) as string, drawing);
  }

  private point(snapshot: number, chartAt: number, at: { clientX: number; clientY: number }): void {
    const { evaluations, end, facts, charts } = this.scene;
    const chart = charts[chartAt];
    this.snapshot = snapshot;
    for (const cursor of this.cursors) {
      cursor.hidden = false;
      cursor.style.left = `${(evaluations[snapshot] / end) * 100}%`;
    }
    const listed = (series: Record<string, Float64Array>, spell: (value: number) => string) =>
      Object.entries(series).map(([name, values]): Fact => [name, spell(values[snapshot])]);
    this.tooltip.show(at, `After ${formatNumber(evaluations[snapshot])} evaluations`, [
      ...listed(chart.series, chart.percent ? percent : formatNumber),
      ...(chartAt ? [] : listed(facts, formatNumber)),
    ]);
  }

  private rest(): void {
    for (const cursor of this.cursors) cursor.hidden = true;
    this.tooltip.hide();
  }
}

export default {
  initialize: recoverFromLateStart,
  render: async (options: RenderOptions) => {
    if (await enterHost(options)) new RuntimeCharts(options);
  },
};
