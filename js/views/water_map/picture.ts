// The map as it is on the stage now: its marks, labels and legend.
import { type Child, svg } from "../../shared/dom";
import { Labeller } from "../../shared/labels";
import { ramp, swatch } from "../../shared/legend";
import { circle, line, type Pen } from "../../shared/pen";
import { between, closest, type Plane, type Point, pointAt, toSegment } from "../../shared/plane";
import { capitalised, formatNumber, shorten } from "../../shared/text";
import { gradient } from "../../shared/theme";
import type { Fact } from "../../shared/tooltip";
import type { MapScene } from "./generated";
import { type Design, valuesText, type WaterMap } from "./shown";

const FITTINGS: Record<string, string> = { pump: "M8 2l6 11H2z", valve: "M8 2l6 6-6 6-6-6z" };
/** Below this length of a typical pipe, in pixels, a label could belong to any of several. */
const LEGIBLE_SPACING = 30;
const MAX_LABELS = 300;
const FEW_CHANGES = 20;

/** A part is a node or a link: nodes are numbered first. */
export class Picture {
  /** A point for each part. */
  readonly pixels: Float64Array<ArrayBuffer>;
  private readonly scene: MapScene;
  private readonly spacing: number;
  private readonly radius: number;
  private readonly first: Design;
  private readonly last: Design;
  private readonly compared: boolean;
  /** Each junction's pressure or, between two designs, its change. */
  private readonly values: number[] | null = null;
  private readonly range: [number, number] = [0, 1];
  private readonly colourAt: (position: number) => string;

  constructor(
    private readonly view: WaterMap,
    private readonly plane: Plane,
    private readonly designs: Design[],
  ) {
    const scene = view.get("_scene");
    this.scene = scene;
    this.pixels = plane.project(Float64Array.from([...scene.places, ...scene.middles]));
    this.spacing = scene.spacing * plane.unit * plane.zoom.scale;
    this.radius = Math.min(7.5, Math.max(2.4, this.spacing / 5));
    [this.first, this.last, this.compared] = [designs[0], designs[designs.length - 1], designs.length === 2];
    this.colourAt = gradient(this.compared ? scene.change_colours : scene.pressure_colours);
    const [before, after] = [this.first.pressures, this.last.pressures];
    if (!before || !after) return;
    this.values = Array.from(after, (pressure, node) => pressure - (this.compared ? before[node] : 0));
    const low = Math.floor(Math.min(...scene.required));
    const most = Math.max(0.01, ...this.values.map(Math.abs));
    this.range = this.compared ? [-most, most] : [low, Math.max(low + 1, Math.ceil(Math.max(...after)))];
  }

  draw(pen: Pen): void {
    const { scene, radius, values, range } = this;
    const { theme } = this.view;
    pen.lineCap = pen.lineJoin = "round";
    const crowded = this.spacing < LEGIBLE_SPACING;
    const unchanged = gradient([theme.background, theme.muted])(this.compared ? 0.3 : crowded ? 0.55 : 0.85);
    const changed = [...scene.links.keys()].filter((link) => this.change(link));
    const drawChanged = () => {
      for (const link of changed) {
        const width = Math.max(2.8, this.width(this.last.diameters[link]));
        line(pen, this.path(link), scene.change_colours[1 + this.change(link)], width);
      }
    };
    for (const link of scene.links.keys()) line(pen, this.path(link), unchanged, this.width(this.last.diameters[link]));
    drawChanged();
    // Where junctions crowd together they would hide the few pipes that change, so they shrink and lie beneath.
    const size = this.compared && crowded ? 0.7 * radius : radius;
    for (let node = 0; node < scene.required.length; node++) {
      const colour = values ? this.colourAt((values[node] - range[0]) / (range[1] - range[0])) : theme.background;
      if (this.margin(node) < 0) circle(pen, this.at(node), size, colour, theme.preferred, Math.min(2.6, size / 2.2));
      else circle(pen, this.at(node), size, colour, theme.muted, Math.min(1, size / 6));
    }
    if (crowded) drawChanged();
    Object.assign(pen, { fillStyle: theme.text, strokeStyle: theme.background, lineWidth: 2 });
    for (const [part, kind] of [...scene.node_kinds, ...scene.link_kinds].entries()) {
      if (kind === "junction" || kind === "pipe") continue;
      const [x, y] = this.at(part);
      const shape = new Path2D();
      shape.addPath(new Path2D(FITTINGS[kind] ?? "M2 2h12v12H2z"), { e: x - 8, f: y - 8 });
      pen.stroke(shape);
      pen.fill(shape);
    }
  }

  highlight(pen: Pen, part: number): void {
    const link = part - this.scene.nodes.length;
    const { accent, text } = this.view.theme;
    if (link < 0) circle(pen, this.at(part), Math.max(7, this.radius + 3), null, accent, 2);
    else line(pen, this.path(link), text, Math.max(2.5, this.width(this.last.diameters[link]) / 2));
  }

  labels(): SVGTextElement[] {
    const { scene, plane, radius, values, compared } = this;
    const mode = this.view.get("labels");
    if (mode === "none") return [];
    const labeller = new Labeller(plane.width, plane.height);
    const nodes = [...scene.nodes.keys()].filter((node) => plane.shows(this.at(node)));
    const links = [...scene.links.keys()].filter((link) => plane.shows(this.path(link)[1]));
    for (const node of nodes) labeller.avoidNode(this.at(node), node < scene.required.length ? radius : 7);
    for (const link of links) {
      const [start, middle, end] = this.path(link);
      for (const tip of [start, end]) labeller.avoidLink(middle, tip, this.width(this.last.diameters[link]));
    }
    const junctions = nodes
      .filter((node) => node < scene.required.length)
      .sort((a, b) => this.margin(a) - this.margin(b));
    for (const node of nodes.slice(junctions.length)) {
      const name = shorten(`${capitalised(scene.node_kinds[node])} ${scene.nodes[node]}`, 140);
      [8, 14].some((gap) => labeller.write(name, this.at(node), gap, { bold: true }));
    }
    const writeJunction = (node: number, bold: boolean) => {
      if (mode === "values" && (!values || (compared && Math.abs(values[node]) < 0.05))) return;
      const text = mode === "names" ? shorten(scene.nodes[node], 90) : metres(values?.[node] ?? 0, compared);
      labeller.write(text, this.at(node), radius + 1, { bold, size: bold ? 11 : 10, kind: "es-water-map-pressure" });
    };
    const roomy = this.spacing >= LEGIBLE_SPACING;
    if (junctions.length && !compared) writeJunction(junctions.shift() as number, true);
    const pipes = links.filter((link) => (compared ? this.change(link) : this.last.diameters[link] > 0));
    const writePipes = () => {
      for (const link of roomy || (compared && pipes.length <= FEW_CHANGES) ? pipes.slice(0, MAX_LABELS) : []) {
        const sizes = this.designs.map((design) => design.diameters[link]);
        const text = mode === "names" ? shorten(scene.links[link], 90) : valuesText(sizes, 3, "→");
        const looks = { size: 10, bold: compared, kind: `es-water-map-diameter ${compared ? "" : "es-muted"}` };
        const gaps = [this.width(sizes[sizes.length - 1]) / 2, ...(compared ? [radius + 2] : [])];
        gaps.some((gap) => labeller.write(text, this.path(link)[1], gap, looks));
      }
    };
    if (compared) writePipes();
    for (const node of roomy ? junctions.slice(0, MAX_LABELS) : []) writeJunction(node, false);
    if (!compared) writePipes();
    return labeller.labels;
  }

  legend(): Child[] {
    const { scene, compared, range } = this;
    const { theme } = this.view;
    const [thinnest, thickest] = [scene.sizes[0], scene.sizes[scene.sizes.length - 1]];
    const widening = svg("path", { d: "M0 7.4L16 3.5v9L0 8.6z", fill: "currentColor" });
    const [low, high] = range.map((end) => `${compared && end > 0 ? "+" : ""}${formatNumber(end, 3)}`);
    const sources = [...new Set(scene.node_kinds.slice(scene.required.length))];
    return [
      this.values && ramp(compared ? "Pressure change" : "Pressure", low, `${high} m`, this.colourAt),
      swatch(`Diameter ${valuesText([thinnest, thickest], 3, " to ")} mm`, "", widening),
      compared && swatch("Wider", scene.change_colours[2], "line"),
      compared && swatch("Narrower", scene.change_colours[0], "line"),
      scene.required.some((_, node) => this.margin(node) < 0) && swatch("Lacks pressure", theme.preferred, "ring"),
      swatch(capitalised(sources.join(" or ")), theme.text),
      ...Object.entries(FITTINGS).map(
        ([kind, d]) =>
          scene.link_kinds.includes(kind) && swatch(capitalised(kind), "", svg("path", { d, fill: theme.text })),
      ),
    ];
  }

  hit(pixel: Point): number | null {
    const count = this.scene.nodes.length;
    const node = closest(count, this.radius + 3, (index) => between(pixel, this.at(index)));
    const link = closest(node === null ? this.scene.links.length : 0, 7, (index) => {
      const [start, middle, end] = this.path(index);
      return Math.min(toSegment(pixel, start, middle), toSegment(pixel, middle, end));
    });
    return link === null ? node : count + link;
  }

  describe(part: number): [title: string, facts: Fact[]] {
    const { scene, designs } = this;
    const link = part - scene.nodes.length;
    if (link >= 0) {
      const sizes = designs.map((design) => design.diameters[link]);
      const note = scene.sized.includes(link) ? "" : ", fixed";
      const facts: Fact[] = [
        [
          "Joins",
          pointAt(scene.ends, link)
            .map((node) => scene.nodes[node])
            .join(" and "),
        ],
      ];
      if (sizes[0] > 0) facts.unshift(["Diameter", `${valuesText(sizes, 5)} mm${note}`]);
      return [`${capitalised(scene.link_kinds[link])} ${scene.links[link]}`, facts];
    }
    const pressures = designs.map((design) => design.pressures?.[part] ?? Number.NaN);
    const facts: Fact[] = [
      ["Pressure", this.values ? `${valuesText(pressures, 5)} m` : "not known"],
      ["Required", `${formatNumber(scene.required[part] ?? 0)} m`],
    ];
    return [`${capitalised(scene.node_kinds[part])} ${scene.nodes[part]}`, part < scene.required.length ? facts : []];
  }

  private at(part: number): Point {
    return pointAt(this.pixels, part);
  }

  private path(link: number): Point[] {
    const [start, end] = pointAt(this.scene.ends, link);
    return [this.at(start), this.at(this.scene.nodes.length + link), this.at(end)];
  }

  /** 1 for wider, −1 for narrower, and otherwise 0. */
  private change(link: number): number {
    return Math.sign(this.last.diameters[link] - this.first.diameters[link]) || 0;
  }

  private margin(junction: number): number {
    return this.last.pressures ? this.last.pressures[junction] - this.scene.required[junction] : 0;
  }

  private width(diameter: number): number {
    const { sizes } = this.scene;
    const share = (diameter - sizes[0]) / (sizes[sizes.length - 1] - sizes[0]) || 0;
    return 1 + Math.max(4, 1.4 * this.radius) * Math.min(1, Math.max(0, share));
  }
}

function metres(value: number, signed: boolean): string {
  const digits = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
  return `${value.toLocaleString("en-US", { ...digits, signDisplay: signed ? "always" : "auto" }).replace("-", "−")} m`;
}
