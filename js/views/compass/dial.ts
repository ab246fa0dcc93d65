// Paints the rings.
import { FONT, shorten, textWidth } from "../../shared/text";
import { gradient, type Theme, toRgb } from "../../shared/theme";
import { FAILED, MAX_LABELLED, MAX_OUTLINED } from "./generated";
import { isGrouped, type Layout } from "./layout";
import { ordinal, outcomeText, type Ring, type Scene } from "./scene";

/** The best and the worst outcome among the slices that are drawn. */
export function ends(scene: Scene, count: number): [number, number] {
  return [scene.value[0], scene.value[Math.min(scene.ranked, count) - 1]];
}

/** Darker is better. On a dark page the darkest stays clear of the background. */
export function grey(scene: Scene, value: number, [best, worst]: [number, number], dark: boolean): string {
  let merit = best === worst ? 0.5 : (value - worst) / (best - worst);
  if (scene.classes.length) {
    const rising = scene.cuts.filter((cut) => cut <= value).length / Math.max(1, scene.cuts.length);
    merit = scene.goal === "max" ? rising : 1 - rising;
  }
  const level = Math.round(232 - (dark ? 168 : 196) * merit);
  return `rgb(${level},${level},${level})`;
}

export class Dial {
  private readonly blank: string;

  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly layout: Layout,
    private readonly scene: Scene,
    private readonly theme: Theme,
  ) {
    this.blank = theme.dark ? "#ffffff12" : "#0000000b";
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  }

  paint(rings: Ring[], lit: Uint8Array | null): void {
    for (const [at, ring] of rings.entries()) this.factor(ring, ...this.layout.band(at));
    this.outcome(...this.layout.band(rings.length));
    this.track();
    if (lit) this.dim(lit);
    if (this.layout.named) {
      for (const [at, { name, hue }] of [...rings, { name: this.scene.outcome, hue: this.theme.text }].entries()) {
        const colour = gradient([hue, this.theme.dark ? "#fff" : "#000"])(this.theme.dark ? 0.45 : 0.3);
        this.curved(name, this.layout.band(at)[0] - this.layout.gutter / 2, colour);
      }
    }
    this.captions();
  }

  private cell(sector: number, inner: number, outer: number, colour: string, edge?: string): void {
    const { pen, layout } = this;
    const path = layout.cell(layout.edges[sector], layout.edges[sector + 1], inner, outer);
    pen.fillStyle = colour;
    pen.fill(path);
    const outlined = layout.count <= MAX_OUTLINED;
    // Without outlines, a stroke in the cell's own colour closes the seams between neighbours.
    pen.strokeStyle = edge ?? (outlined ? this.theme.background : colour);
    pen.lineWidth = outlined ? 1 : 0.5;
    if (layout.count > 1) pen.stroke(path);
  }

  private factor(ring: Ring, inner: number, outer: number): void {
    const { edges, count } = this.layout;
    const mix = new Uint32Array(ring.labels.length);
    for (let sector = 0; sector + 1 < edges.length; sector++) {
      mix.fill(0);
      for (let slice = edges[sector]; slice < edges[sector + 1]; slice++) mix[ring.codes[slice]]++;
      this.pen.globalAlpha = edges[sector] < this.scene.value.length ? 1 : 0.22;
      let from = inner;
      for (const [level, uses] of mix.entries()) {
        const to = from + ((outer - inner) * uses) / (edges[sector + 1] - edges[sector]);
        if (uses) this.cell(sector, from, to, ring.colours[level] ?? this.blank);
        from = to;
      }
    }
    this.pen.globalAlpha = 1;
    if (count <= MAX_LABELLED && outer - inner >= 12 && !ring.colours.includes(null)) this.levels(ring, inner, outer);
  }

  /** Names each stretch of one level, along the ring or across it, where there is room. */
  private levels(ring: Ring, inner: number, outer: number): void {
    const { layout } = this;
    const [radius, last] = [(inner + outer) / 2, Math.min(layout.count, this.scene.value.length)];
    for (let start = 0, end = 1; start < last; start = end++) {
      while (end < last && ring.codes[end] === ring.codes[start]) end++;
      const label = ring.labels[ring.codes[start]];
      const [width, arc] = [textWidth(label, 10) + 3, (2 * Math.PI * radius * (end - start)) / layout.count];
      const along = width <= Math.min(arc, Math.sqrt(4 * radius * (outer - inner - 10)));
      if (!along && (width > outer - inner || arc < 11)) continue;
      const backing = ring.colours[ring.codes[start]] as string;
      const [red, green, blue] = toRgb(backing);
      const colour = 0.3 * red + 0.59 * green + 0.11 * blue > 143 ? "#212121" : "#fff";
      const turn = layout.angle((start + end) / 2) + (along ? Math.PI / 2 : 0);
      this.write(
        label,
        layout.point((start + end) / 2, radius),
        colour,
        "10px",
        Math.atan(Math.tan(turn)),
        end - start > 1 ? backing : "",
      );
    }
  }

  private outcome(inner: number, outer: number): void {
    const { layout, scene, theme } = this;
    const range = ends(scene, layout.count);
    const lost = layout.means(Float64Array.from(scene.failed, (failed, slice) => failed / scene.runs[slice]));
    const tied = layout.means(scene.tied);
    for (const [sector, value] of layout.means(scene.value).entries()) {
      if (Number.isFinite(value)) this.cell(sector, inner, outer, grey(scene, value, range, theme.dark));
      else this.cell(sector, inner, outer, "transparent", theme.line);
      if (lost[sector]) this.cell(sector, inner, inner + (outer - inner) * Math.max(0.12, lost[sector]), FAILED);
      if (tied[sector] && scene.tied_label) this.cell(sector, outer + 2, outer + 6, theme.accent);
    }
  }

  /** Each outcome and its interval, as a distance from the rim: further out is better. */
  private track(): void {
    const { pen, layout, scene, theme } = this;
    if (!scene.ranked) return;
    const [value, low, high, tied] = [scene.value, scene.low, scene.high, scene.tied].map((part) => layout.means(part));
    const known = value.filter(Number.isFinite);
    const reach = (Math.max(...known) - Math.min(...known)) / 2 || Infinity;
    const least = Math.max(Math.min(...known, ...low.filter(Number.isFinite)), Math.min(...known) - reach);
    const most = Math.min(Math.max(...known, ...high.filter(Number.isFinite)), Math.max(...known) + reach);
    const radius = (score: number) => {
      const along = Math.min(1, Math.max(0, (score - least) / (most - least || 1)));
      return layout.rim + 9 + (layout.radius - layout.rim - 11) * (scene.goal === "max" ? along : 1 - along);
    };
    Object.assign(pen, { strokeStyle: theme.line, lineWidth: 1 });
    pen.setLineDash([4, 3]);
    pen.beginPath();
    pen.arc(layout.x, layout.y, radius(value[0]), 0, 2 * Math.PI);
    pen.stroke();
    pen.setLineDash([]);
    for (const [sector, score] of value.entries()) {
      if (!Number.isFinite(score)) continue;
      const inset = isGrouped(layout.count) ? 0 : 0.14;
      const [start, end] = [layout.edges[sector] + inset, layout.edges[sector + 1] - inset];
      pen.fillStyle = tied[sector] ? theme.accent : theme.muted;
      pen.globalAlpha = 0.3;
      if (Number.isFinite(low[sector])) pen.fill(layout.cell(start, end, radius(low[sector]), radius(high[sector])));
      pen.globalAlpha = 1;
      pen.fill(layout.cell(start, end, radius(score) - 0.75, radius(score) + 0.75));
    }
  }

  /** The outcome ring is spared: a faded grey would read as another outcome. */
  private dim(lit: Uint8Array): void {
    const { pen, layout } = this;
    pen.fillStyle = this.theme.background;
    for (const [sector, share] of layout.means(lit).entries()) {
      pen.globalAlpha = 0.76 * (1 - Math.sqrt(share));
      const [start, end] = [layout.edges[sector], layout.edges[sector + 1]];
      pen.fill(layout.cell(start, end, layout.hole, layout.rim - layout.pitch + 1));
      pen.fill(layout.cell(start, end, layout.rim + 1, layout.radius + 2));
    }
    pen.globalAlpha = 1;
  }

  private curved(name: string, radius: number, colour: string): void {
    const letters = [...shorten(name, radius * 2.8, 10)];
    const widths = letters.map((letter) => textWidth(letter, 10));
    let along = -widths.reduce((sum, width) => sum + width, 0) / 2;
    for (const [at, letter] of letters.entries()) {
      const turn = (along + widths[at] / 2) / (radius - 2);
      const place: [number, number] = [
        this.layout.x + radius * Math.sin(turn),
        this.layout.y - radius * Math.cos(turn),
      ];
      this.write(letter, place, colour, "10px", turn);
      along += widths[at];
    }
  }

  private captions(): void {
    const { pen, layout, scene, theme } = this;
    const top = layout.y - layout.radius - 9;
    pen.fillStyle = theme.text;
    pen.fillRect(layout.x - 0.5, top - 6, 1, layout.radius - layout.rim + 15);
    if (!scene.ranked) return;
    const best = outcomeText(scene, scene.value[0]);
    const size = Math.min(14, (14 * (2 * layout.hole - 8)) / textWidth(best, 14, 600));
    this.write(best, [layout.x, layout.y - 6], theme.text, `600 ${size}px`);
    const among = `best of ${scene.ranked.toLocaleString("en-US")}`;
    this.write(among, [layout.x, layout.y + 9], theme.muted, "10px");
    pen.textAlign = "right";
    this.write("← best", [layout.x - 5, top], theme.text, "600 11px");
    pen.textAlign = "left";
    if (layout.count <= scene.ranked) this.write(ordinal(layout.count), [layout.x + 5, top], theme.muted, "11px");
  }

  private write(text: string, [x, y]: [number, number], colour: string, font: string, turn = 0, backing = ""): void {
    const { pen } = this;
    pen.save();
    pen.translate(x, y);
    pen.rotate(turn);
    if (backing) {
      // Keeps the line between two slices from striking the text through.
      pen.fillStyle = backing;
      pen.fillRect(-textWidth(text, 10) / 2, -6, textWidth(text, 10), 12);
    }
    Object.assign(pen, { fillStyle: colour, font: `${font} ${FONT}` });
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}
