// The whole run under the network: its charts, the stalls, and the window that slides over them.
import { ticks } from "d3-array";
import { assign, fill, followDrag, html, pointer } from "../../shared/dom";
import { ICONS, icon } from "../../shared/icons";
import { capitalised, formatNumber, textWidth } from "../../shared/text";
import { Toolbar } from "../../shared/toolbar";
import type { Fact } from "../../shared/tooltip";
import type { Cursor } from "./cursor";
import { MAX_GENERATIONS, type Series } from "./generated";
import { type EvolutionView, generationName } from "./scene";

const PLAY_MS = 320;

const percent = (share: number) => `${100 * share}%`;

export class Timeline {
  readonly element = html("div", { class: "es-evolution-timeline" });
  private readonly track = html("div", {
    class: "es-evolution-track",
    tabindex: 0,
    role: "slider",
    "aria-label": "First generation of the window",
  });
  private readonly band = html("div", { class: "es-evolution-window" });
  private readonly count = html("input", { type: "number", min: 1, max: MAX_GENERATIONS, required: true });
  private readonly steps: number;
  private readonly buttons: Record<"back" | "play" | "forward", HTMLButtonElement>;
  private timer = 0;

  constructor(
    private readonly view: EvolutionView,
    private readonly cursor: Cursor,
  ) {
    const { generations, series, stalls, summary } = view.get("_progress");
    this.steps = generations.length;
    const controls = new Toolbar(html("div", { class: "es-evolution-controls" }));
    this.buttons = {
      back: controls.button({ label: "Earlier", icon: ICONS.previous }, () => this.nudge(-1)),
      play: controls.button({ label: "Play", icon: ICONS.play }, () => this.play(!this.timer)),
      forward: controls.button({ label: "Later", icon: ICONS.next }, () => this.nudge(1)),
    };
    const resize = () => this.count.reportValidity() && view.set("count", this.count.valueAsNumber);
    this.count.addEventListener("change", resize);
    // JupyterLab cancels Enter, and with it the change event.
    this.count.addEventListener("keydown", (event) => event.key === "Enter" && resize());
    view.watch(["count"], () => Object.assign(this.count, { value: view.get("count") }));
    const last = stalls.at(-1);
    controls.element.append(
      html("label", { class: "es-field es-needs-python" }, "Generations shown", this.count),
      html("span", { class: "es-evolution-summary", "data-kind": last?.last === this.steps - 1 && last.kind }, summary),
    );
    const axis = html("div", { class: "es-evolution-axis es-muted" });
    const rows = series.flatMap((one, at) => this.chartRow(one, at));
    const charts = html("div", { class: "es-evolution-charts" }, rows, this.track);
    charts.append(html("div", { class: "es-evolution-axis-name es-muted" }, "Generation"), axis);
    charts.style.setProperty("--es-charts", String(series.length));
    const scale = html("div", { class: "es-legend" });
    view.watch(["_progress"], () => fill(scale, view.get("_progress").scale || null));
    this.element.append(controls.element, charts, scale);
    view.painter(axis, (width) => this.drawMarks(axis, width));
    this.listen();
    view.signal.addEventListener("abort", () => clearInterval(this.timer));
  }

  update(): void {
    const { view, cursor } = this;
    const { generations } = view.get("_progress");
    const count = Math.min(view.get("count"), this.steps - cursor.step);
    Object.assign(this.band.style, { left: percent(cursor.step / this.steps), width: percent(count / this.steps) });
    assign(this.track, {
      "aria-valuemin": generations[0],
      "aria-valuemax": generations[Math.max(cursor.step, cursor.lastStep)],
      "aria-valuenow": generations[cursor.step],
      "aria-busy": String(cursor.pending),
    });
    this.buttons.play.disabled = cursor.lastStep === 0;
    // Not `disabled`: a button that lost the focus at the end of the run would strand the keyboard.
    this.buttons.back.ariaDisabled = String(cursor.step === 0);
    this.buttons.forward.ariaDisabled = String(cursor.step >= cursor.lastStep);
  }

  private chartRow(series: Series, at: number): HTMLElement[] {
    const style = `grid-row: ${at + 1}`;
    const chart = html("div", { class: "es-evolution-chart", style, role: "img", "aria-label": series.name });
    this.view.embedChart(this.view.get(`_${series.key}_chart` as "_success_chart"), chart);
    const scale = series.log && html("div", { class: "es-muted" }, "log scale");
    const ends = html("div", { class: "es-evolution-ends es-muted", style });
    this.view.watch(["_progress"], () => {
      const [low, high] = this.view.get("_progress").series[at].ends;
      fill(ends, html("span", {}, high), html("span", {}, low));
    });
    return [
      html("div", { class: "es-evolution-name", style, title: series.name }, html("div", {}, series.name), scale),
      ends,
      chart,
    ];
  }

  private drawMarks(axis: HTMLElement, width: number): void {
    const { generations, stalls } = this.view.get("_progress");
    const round = ticks(generations[0], generations[this.steps - 1], Math.max(2, width / 90));
    const recorded = round.map((value) => generations.indexOf(value));
    const even = ticks(0, this.steps - 1, Math.max(2, width / 90)).filter(Number.isInteger);
    const labels = (recorded.includes(-1) ? even : recorded).flatMap((step) => {
      const text = generationName(this.view, step);
      const x = Math.min(((step + 0.5) / this.steps) * width, width - textWidth(text) / 2);
      return html("span", { style: `left: ${x}px` }, text);
    });
    fill(axis, labels);
    const bands = stalls.map(({ kind, first, last }) => {
      const share = (last + 1 - first) / this.steps;
      const style = `left: ${percent(first / this.steps)}; width: ${percent(share)}`;
      const fits = textWidth(kind) + 14 < share * width;
      return html("div", { class: "es-evolution-stall", "data-kind": kind, style }, fits && capitalised(kind));
    });
    fill(this.track, bands, this.band);
  }

  private listen(): void {
    const { view, cursor, track } = this;
    const stepAt = (event: PointerEvent) => (pointer(event, track)[0] / track.clientWidth) * this.steps;
    track.addEventListener("pointerdown", (press) => {
      if (press.button !== 0) return;
      const into = stepAt(press) - cursor.step;
      const grip = into >= 0 && into <= view.get("count") ? into : view.get("count") / 2;
      const move = (event: PointerEvent) => cursor.moveTo(stepAt(event) - grip);
      this.play(false);
      view.tooltip.hide();
      move(press);
      followDrag(press, { move, end: () => {} });
    });
    track.addEventListener("pointermove", (event) => {
      if (!event.buttons) this.describe(event, Math.max(0, Math.min(this.steps - 1, Math.floor(stepAt(event)))));
    });
    track.addEventListener("pointerleave", () => view.tooltip.hide());
    track.addEventListener("keydown", (event) => {
      const [page, all] = [view.get("count"), this.steps];
      const move = { ArrowLeft: -1, ArrowRight: 1, PageUp: -page, PageDown: page, Home: -all, End: all }[event.key];
      if (move) this.nudge(move);
      else if (event.key === " ") this.play(!this.timer);
      else return;
      event.preventDefault();
      event.stopPropagation();
    });
  }

  private describe(event: PointerEvent, step: number): void {
    const { series, stalls } = this.view.get("_progress");
    const facts = series
      .filter(({ values }) => !Number.isNaN(values[step]))
      .map(({ name, values, percent }): Fact => {
        return [name, percent ? `${formatNumber(100 * values[step], 2)}%` : formatNumber(values[step])];
      });
    const stall = stalls.find(({ first, last }) => first <= step && step <= last);
    this.view.tooltip.show(
      event,
      `Generation ${generationName(this.view, step)}`,
      facts,
      stall && capitalised(stall.kind),
    );
  }

  private nudge(steps: number): void {
    this.play(false);
    this.cursor.moveBy(steps);
  }

  private play(on: boolean): void {
    const { cursor } = this;
    clearInterval(this.timer);
    const advance = () => {
      if (cursor.step >= cursor.lastStep || !this.element.isConnected) this.play(false);
      else if (!cursor.pending) cursor.moveBy(1);
    };
    if (on && cursor.step >= cursor.lastStep) cursor.moveTo(0);
    this.timer = on ? setInterval(advance, PLAY_MS) : 0;
    const label = on ? "Pause" : "Play";
    fill(assign(this.buttons.play, { title: label, "aria-label": label }), icon(on ? ICONS.pause : ICONS.play));
  }
}
