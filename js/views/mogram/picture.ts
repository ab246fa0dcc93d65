// Where every node and link is on the stage now, and which of them stand out.
import { between, closest, type Plane, type Point, pointAt, toSegment } from "../../shared/plane";
import type { MoGramScene } from "./generated";
import { flexibility, type MoGram, shownRoute } from "./state";

const MARGIN = 14;
const MAX_UNIT = 2;
const MAX_RADIUS = 19;

export type Target = { node: number; link?: undefined } | { node?: undefined; link: number };

export class Picture {
  scene!: MoGramScene;
  nodeOf = new Map<number, number>();
  /** Each node's links. */
  linksAt: number[][] = [];
  pixels = new Float64Array();
  radius = 0;
  radii = new Float64Array();
  /** The nodes that are drawn in full, rather than as faint context. */
  focused = new Uint8Array();
  /** The nodes along the route. */
  chain: number[] = [];
  /** The node under a drag. It moves on the top layer, so that the rest need not be drawn again. */
  held: { node: number; pixel: Point } | null = null;
  hoveredLink: number | null = null;
  private fitted = false;

  constructor(
    readonly view: MoGram,
    readonly plane: Plane,
  ) {
    this.index();
    // The view is built again when its table grows, and must not jump.
    const kept = view.kept<{ plane?: Plane }>("plane", () => ({}));
    if (kept.plane) plane.continueFrom(kept.plane);
    this.fitted = kept.plane !== undefined;
    kept.plane = plane;
  }

  /** Call when the scene changes. */
  index(): void {
    this.scene = this.view.get("_scene");
    this.nodeOf = new Map(Array.from(this.scene.rows, (row, node) => [row, node]));
    this.linksAt = Array.from(this.scene.rows, () => []);
    for (const [at, node] of this.scene.links.entries()) this.linksAt[node].push(at >> 1);
    this.held = this.hoveredLink = null;
  }

  refit(): void {
    this.fitted = false;
    this.plane.zoom.reset();
  }

  update(width: number, height: number): void {
    const { view, plane, scene } = this;
    const pins = Object.entries(view.get("positions"));
    const nudged = pins.length && view.get("_places").length === scene.places.length;
    const places = Float64Array.from(nudged ? view.get("_places") : scene.places);
    for (const [row, place] of pins) {
      const node = this.nodeOf.get(Number(row));
      if (node !== undefined) places.set(place, 2 * node);
    }
    // The fit outlasts drags and exclusions, which would otherwise shift every node.
    const resized = width !== plane.width || height !== plane.height;
    if (!this.fitted || resized || (plane.zoom.scale === 1 && !plane.holds(places, 2))) {
      plane.fit(places, width, height, MARGIN + scene.radius, MAX_UNIT);
      this.fitted = true;
    }
    this.pixels = plane.project(places);
    // Nodes grow more slowly than the zoom, which makes room for labels.
    const growth = Math.min(plane.zoom.scale, plane.zoom.scale ** 0.7);
    this.radius = Math.min(MAX_RADIUS, scene.radius * plane.unit * growth);
    this.radii = this.sized();
    const steps = shownRoute(view);
    this.chain = steps.length ? this.nodes([steps[0].start, ...steps.map((step) => step.end)]) : [];
    this.focused = this.findFocused();
  }

  at(node: number): Point {
    return this.held?.node === node ? this.held.pixel : pointAt(this.pixels, node);
  }

  ends(link: number): [number, number] {
    return pointAt(this.scene.links, link);
  }

  segment(link: number): [Point, Point] {
    const [a, b] = this.ends(link);
    return [this.at(a), this.at(b)];
  }

  /** The nodes of those rows that have one. */
  nodes(rows: Iterable<number>): number[] {
    return [...rows].flatMap((row) => this.nodeOf.get(row) ?? []);
  }

  hit(pixel: Point): Target | null {
    const edge = (node: number) => between(pixel, this.at(node)) - this.radii[node];
    const under = closest(this.radii.length, 1.5, edge);
    if (under !== null) return { node: under };
    const link = closest(this.scene.strengths.length, 5, (at) => toSegment(pixel, ...this.segment(at)));
    if (link !== null) return { link };
    const near = closest(this.radii.length, 6, edge);
    return near === null ? null : { node: near };
  }

  private sized(): Float64Array<ArrayBuffer> {
    const values = flexibility(this.view, this.view.get("size_by")) ?? [];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const factor = (node: number) => (high > low ? 0.45 + 0.7 * Math.sqrt((values[node] - low) / (high - low)) : 1);
    return Float64Array.from(this.scene.rows, (_, node) => this.radius * factor(node));
  }

  private findFocused(): Uint8Array<ArrayBuffer> {
    const { selection } = this.view;
    const routed = this.chain.length > 0;
    const focused = Uint8Array.from(this.scene.rows, (row) => selection.mask?.[row] ?? Number(!routed));
    for (const node of this.chain) focused[node] = 1;
    // A lone pick is read beside the moves that it offers.
    for (const node of selection.picked.length === 1 ? this.nodes(selection.picked) : []) {
      for (const end of this.linksAt[node].flatMap((link) => this.ends(link))) focused[end] = 1;
    }
    return focused;
  }
}
