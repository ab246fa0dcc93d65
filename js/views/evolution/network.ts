// The network's stage: fitting, gliding from one window to the next, and the mouse and keyboard.
import { freshCanvas, html, pointer } from "../../shared/dom";
import { between, closest, Plane, pointAt } from "../../shared/plane";
import { counted } from "../../shared/text";
import { type Picture, paint, paintRing } from "./paint";
import { type EvolutionView, nodeFacts, nodeName, type Scene, shadingOf } from "./scene";

const MARGIN = 18;
const GLIDE_MS = 220;
const MAX_GLIDING_MARKS = 4000;

export class Network {
  readonly stage = html("div", {
    class: "es-stage es-evolution-stage",
    tabindex: 0,
    role: "application",
    "aria-label": "Network of individuals. The arrow keys move between them, and Enter traces one.",
  });
  readonly plane = new Plane(this.stage, () => this.redraw());
  readonly redraw: () => void;
  private readonly marks = this.stage.appendChild(html("canvas"));
  private readonly pointerLayer = this.stage.appendChild(html("canvas"));
  private scene?: Scene;
  private relation: Uint8Array | null = null;
  private picture?: Picture;
  private glide: { from: Float32Array; began: number } | null = null;
  private focused = -1;
  /** The slider's value while it is held, before Python hears of it. */
  heldStrength: number | null = null;

  constructor(private readonly view: EvolutionView) {
    this.redraw = view.painter(this.stage, (width, height) => this.draw(width, height));
    view.on("hover", () => this.drawHover());
    this.stage.addEventListener("pointermove", (event) => event.buttons || this.describe(this.under(event), event));
    this.stage.addEventListener("pointerleave", () => this.describe([]));
    this.stage.addEventListener("blur", () => this.describe([]));
    this.stage.addEventListener("pointerdown", (event) => {
      if (event.button === 0) this.plane.zoom.pan(event, (click) => this.click(click));
    });
    this.stage.addEventListener("keydown", (event) => this.press(event));
  }

  show(scene: Scene, relation: Uint8Array | null): void {
    if (scene !== this.scene) {
      this.glide = this.startGlide(scene);
      this.focused = -1;
      this.view.selection.hover(null);
    }
    Object.assign(this, { scene, relation });
    this.stage.ariaBusy = "true";
    this.redraw();
  }

  /** Nodes that stay start where they were, and new ones start from their earlier selves. */
  private startGlide(scene: Scene): Network["glide"] {
    const before = this.picture;
    const marks = scene.rows.length + scene.links.graph.weights.length;
    if (!before || marks > MAX_GLIDING_MARKS || matchMedia("(prefers-reduced-motion: reduce)").matches) return null;
    const was = new Map(Array.from(before.scene.rows, (row, node) => [row, node]));
    const from = new Float32Array(scene.places.length).fill(Number.NaN);
    scene.rows.forEach((row, node) => {
      const old = was.get(row);
      if (old !== undefined) from.set(before.spots.subarray(2 * old, 2 * old + 2), 2 * node);
    });
    const { pairs } = scene.links.paths;
    for (let at = 0; at < pairs.length; at += 2) {
      if (Number.isNaN(from[2 * pairs[at + 1]])) from.copyWithin(2 * pairs[at + 1], 2 * pairs[at], 2 * pairs[at] + 2);
    }
    return { from, began: performance.now() };
  }

  private draw(width: number, height: number): void {
    const { view, scene, glide, plane } = this;
    if (!scene) return;
    plane.fit(scene.places, width, height, MARGIN);
    const spots = plane.project(scene.places);
    const left = glide ? Math.max(0, 1 - (performance.now() - glide.began) / GLIDE_MS) ** 2 : 0;
    for (let at = 0; glide && at < spots.length; at++) spots[at] += left * (glide.from[at] - spots[at]) || 0;
    this.picture = {
      scene,
      spots,
      scale: plane.unit * plane.zoom.scale,
      mode: view.get("mode"),
      strength: view.get("bundled") ? (this.heldStrength ?? view.get("strength")) : 0,
      shade: shadingOf(view, scene).shade,
      relation: this.relation,
      theme: view.theme,
    };
    paint(freshCanvas(this.marks, width, height), this.picture);
    this.drawHover();
    this.stage.ariaBusy = String(left > 0);
    if (left > 0) this.redraw();
    else this.glide = null;
  }

  private drawHover(): void {
    const context = freshCanvas(this.pointerLayer, this.stage.clientWidth, this.stage.clientHeight);
    const node = this.picture?.scene.rows.indexOf(this.view.selection.hovered ?? -1) ?? -1;
    if (this.picture && node >= 0) paintRing(context, this.picture, node, this.view.theme.accent);
  }

  /** The nodes at the nearest place within reach, oldest first. */
  private under(event: PointerEvent): number[] {
    if (!this.picture) return [];
    const { scene, spots } = this.picture;
    const at = pointer(event, this.stage);
    const reach = scene.sizes[scene.sizes.length - 1] + 4;
    const best = closest(scene.rows.length, reach, (node) => between(pointAt(spots, node), at));
    if (best === null) return [];
    return [...scene.rows.keys()].filter((node) => between(pointAt(spots, node), pointAt(spots, best)) < 0.5);
  }

  private describe(stack: number[], at?: { clientX: number; clientY: number }): void {
    const { view } = this;
    const scene = this.picture?.scene;
    this.stage.style.cursor = stack.length ? "pointer" : "";
    if (!scene || !at || !stack.length) {
      view.selection.hover(null);
      view.tooltip.hide();
      return;
    }
    const node = stack.find((one) => view.selection.picked.includes(scene.rows[one])) ?? stack[0];
    const hint = stack.length > 1 ? `${counted(stack.length, "node")} here: each click picks the next` : "";
    view.selection.hover(scene.rows[node]);
    view.tooltip.show(at, nodeName(view, scene, node), nodeFacts(scene, node), hint);
  }

  private click(event: PointerEvent): void {
    const stack = this.under(event);
    const rows = this.picture?.scene.rows ?? [];
    if (stack.length) {
      const picked = stack.findIndex((node) => this.view.selection.picked.includes(rows[node]));
      const next = event.shiftKey ? Math.max(picked, 0) : (picked + 1) % stack.length;
      this.view.pick([rows[stack[next]]], event.shiftKey);
    } else if (!event.shiftKey) {
      this.view.clear();
    }
    this.describe(stack, event);
  }

  private press(event: KeyboardEvent): void {
    if (!this.picture) return;
    const { scene, spots } = this.picture;
    const size = scene.rows.length;
    const generation = Math.round(size / scene.count);
    const move = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: generation, ArrowUp: -generation }[event.key];
    if (move) {
      this.focused = this.focused < 0 ? 0 : (this.focused + move + size) % size;
      this.describe([this.focused], this.plane.reveal(pointAt(spots, this.focused)));
    } else if ((event.key === "Enter" || event.key === " ") && this.focused >= 0) {
      this.view.pick([scene.rows[this.focused]], event.shiftKey);
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
