// Each variable's curve over the rows: as many of the strongest as there is room for.
import { fill, freshCanvas, html, pointer, svg } from "../../shared/dom";
import { isObjective, rowFacts, rowTitle, type Table } from "../../shared/table";
import { shorten, textWidth } from "../../shared/text";
import type { DriverRow, DriversScene, EffectPoint, Tick } from "./generated";
import type { DriversView } from "./index";

const LEAST = { width: 270, height: 170 };
const [BELOW, GAP, INSET, REACH] = [32, 10, 10, 7];

interface Plot {
  driver: DriverRow;
  x(place: number): number;
  y(place: number): number;
}

/** The labels that fit, the earlier first. */
function spaced(ticks: Tick[], length: number): Tick[] {
  const kept: Tick[] = [];
  for (const { place, label: whole } of ticks) {
    const label = shorten(whole, Math.max(56, length / ticks.length - 6));
    const clear = (other: Tick) =>
      Math.abs(place - other.place) * length >= (textWidth(label) + textWidth(other.label)) / 2 + 6;
    if (kept.every(clear)) kept.push({ place, label });
  }
  return kept;
}

function stretches(points: EffectPoint[]): EffectPoint[][] {
  const all: EffectPoint[][] = [];
  for (const point of points) point.joined ? all[all.length - 1].push(point) : all.push([point]);
  return all;
}

export class Effects {
  private readonly canvas = html("canvas");
  private readonly marks = svg("svg", { role: "img" });
  private readonly rings = svg("g", { fill: "none", stroke: "var(--es-text)", "stroke-width": 1.5 });
  readonly element = html("div", { class: "es-stage es-drivers-effects" }, this.canvas, this.marks);
  private plots: Plot[] = [];

  constructor(
    private readonly view: DriversView,
    private readonly table: Table,
  ) {
    const redraw = view.painter(this.element, (width, height) => this.draw(width, height));
    view.watch(["_scene", "variable"], redraw);
    view.on("selection", redraw);
    view.on("hover", () => this.ring());
    this.element.addEventListener("pointermove", (event) => this.hover(event));
    this.element.addEventListener("pointerleave", () => {
      view.tooltip.hide();
      view.selection.hover(null);
    });
    this.element.addEventListener("click", (event) => {
      const row = this.rowAt(event);
      if (row !== null) view.pick([row], event.shiftKey);
    });
  }

  private draw(width: number, height: number): void {
    const scene = this.view.get("_scene");
    if (!scene?.drivers.length) return;
    const first = scene.drivers.find(({ name }) => name === this.view.get("variable")) ?? scene.drivers[0];
    const left = 22 + Math.max(...scene.ticks.map(({ label }) => textWidth(label)));
    const room = [(width - left) / LEAST.width, height / LEAST.height].map((fits) => Math.max(1, Math.floor(fits)));
    const others = scene.drivers.filter((driver) => driver !== first && driver.significant);
    const shown = [first, ...others].slice(0, room[0] * room[1]);
    const down = Math.ceil(shown.length / room[0]);
    const across = Math.ceil(shown.length / down);
    const [wide, tall] = [(width - left + GAP) / across, height / down];
    const pen = freshCanvas(this.canvas, width, height);
    const drawn: SVGElement[] = [];
    this.plots = shown.map((driver, at) => {
      const [start, top] = [left + (at % across) * wide, Math.floor(at / across) * tall];
      const [end, bottom] = [start + wide - GAP, top + tall - BELOW];
      const plot: Plot = {
        driver,
        x: (place) => start + 2 * INSET + place * (end - start - 4 * INSET),
        y: (place) => bottom - 5 - place * (bottom - top - 5 - INSET),
      };
      this.grid(pen, scene, plot, start, end);
      this.dots(pen, scene, plot);
      drawn.push(...this.curve(plot), ...this.labels(scene, plot, [start, end, bottom], at % across === 0));
      return plot;
    });
    Object.assign(this.marks.style, { width: `${width}px`, height: `${height}px` });
    const told = first.points.map(({ label, value }) => `${label}, ${value}`).join("; ");
    this.marks.ariaLabel = `${scene.axis} by ${first.name}. ${told}`;
    fill(this.marks, drawn, this.rings);
    this.ring();
  }

  private grid(pen: CanvasRenderingContext2D, scene: DriversScene, { y }: Plot, start: number, end: number): void {
    pen.fillStyle = this.view.theme.line;
    pen.globalAlpha = 0.6;
    for (const { place } of scene.ticks) pen.fillRect(start, Math.round(y(place)), end - start, 1);
  }

  private dots(pen: CanvasRenderingContext2D, scene: DriversScene, { driver, x, y }: Plot): void {
    const { selection, theme } = this.view;
    const radius = scene.rows.length > 500 ? 1.7 : 2.4;
    for (const wanted of [0, 1]) {
      pen.fillStyle = wanted ? theme.categories[0] : theme.muted;
      for (let at = 0; at < scene.rows.length; at++) {
        if (scene.wanted[at] !== wanted) continue;
        pen.globalAlpha = selection.inFocus(scene.rows[at]) ? 0.45 + 0.35 * wanted : 0.14 + 0.1 * wanted;
        pen.beginPath();
        pen.arc(x(driver.dots[at]), y(scene.heights[at]), radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  private curve({ driver, x, y }: Plot): SVGElement[] {
    const along = (points: EffectPoint[], part: "y" | "low" | "high") =>
      points.map((point) => `${x(point.x)},${y(point[part])}`).join(" ");
    return stretches(driver.points).map((points) => {
      const outline = `${along(points, "low")} ${along([...points].reverse(), "high")}`;
      return svg(
        "g",
        { class: `es-drivers-curve${driver.significant ? "" : " es-drivers-chance"}` },
        svg(points.length > 1 ? "polygon" : "polyline", { points: outline }),
        svg("polyline", { points: along(points, "y") }),
        points.map((point) => svg("circle", { cx: x(point.x), cy: y(point.y), r: points.length > 1 ? 2 : 4 })),
      );
    });
  }

  private labels(scene: DriversScene, { driver, x, y }: Plot, box: number[], leftmost: boolean): SVGElement[] {
    const [start, end, bottom] = box;
    const text = (words: string, x: number, y: number, more: object = {}) =>
      svg("text", { x, y, "text-anchor": "middle", class: "es-muted", ...more }, words);
    const inside = (label: string, at: number) => Math.min(at, end - textWidth(label) / 2);
    const labels = [
      ...spaced(driver.ticks, x(1) - x(0)).map(({ place, label }) => text(label, inside(label, x(place)), bottom + 11)),
      text(shorten(driver.axis, end - start, 11, 600), (start + end) / 2, bottom + 26, { class: "es-drivers-axis" }),
    ];
    if (!leftmost) return labels;
    const step = Math.abs(y(scene.ticks[1]?.place ?? 1) - y(scene.ticks[0].place)) < 14 ? 2 : 1;
    const ticks = scene.ticks.filter((_, at) => at % step === 0);
    const turned = { transform: `translate(10 ${y(0.5)}) rotate(-90)` };
    return [
      ...labels,
      ...ticks.map(({ place, label }) => text(label, start - 4, y(place) + 4, { "text-anchor": "end" })),
      text(shorten(scene.axis, y(0) - y(1) + 16), 0, 0, turned),
    ];
  }

  private ring(): void {
    const scene = this.view.get("_scene");
    const { hovered, picked } = this.view.selection;
    const rows = [...(picked.length === 1 ? picked : []), ...(hovered === null ? [] : [hovered])];
    const dots = rows.map((row) => scene?.rows.indexOf(row) ?? -1).filter((at) => at >= 0);
    const ring = ({ driver, x, y }: Plot, at: number) =>
      svg("circle", { cx: x(driver.dots[at]), cy: y((scene as DriversScene).heights[at]), r: 5 });
    const current = this.plots.filter(({ driver }) => scene?.drivers.includes(driver));
    fill(
      this.rings,
      current.flatMap((plot) => dots.map((at) => ring(plot, at))),
    );
  }

  private rowAt(event: MouseEvent): number | null {
    const scene = this.view.get("_scene");
    const [across, down] = pointer(event, this.element);
    let [found, nearest]: [number | null, number] = [null, REACH];
    for (const { driver, x, y } of this.plots) {
      for (let at = 0; scene && at < scene.rows.length; at++) {
        const distance = Math.hypot(x(driver.dots[at]) - across, y(scene.heights[at]) - down);
        if (distance < nearest) [found, nearest] = [scene.rows[at], distance];
      }
    }
    return found;
  }

  private hover(event: PointerEvent): void {
    const { view, table } = this;
    const scene = view.get("_scene");
    const [across, down] = pointer(event, this.element);
    const [point] = this.plots.flatMap(({ driver, x, y }) =>
      driver.points.filter((point) => Math.hypot(x(point.x) - across, y(point.y) - down) < REACH / 2 + 1),
    );
    const row = point ? null : this.rowAt(event);
    view.selection.hover(row);
    if (point && scene) view.tooltip.show(event, point.label, [[scene.axis, point.value]]);
    else if (row === null) view.tooltip.hide();
    else {
      const names = [scene?.outcome, ...this.plots.map(({ driver }) => driver.name)];
      const columns = table.columns.filter((column) => isObjective(column) || names.includes(column.name));
      view.tooltip.show(event, rowTitle(table, row), rowFacts(columns, row));
    }
  }
}
