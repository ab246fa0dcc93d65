// The dial on the page: hovering, selecting, dragging rings, and the keyboard.
import { followDrag, freshCanvas, html, pointer } from "../../shared/dom";
import type { Choices } from "./choices";
import { Dial } from "./dial";
import { Layout } from "./layout";
import {
  type CompassView,
  inOrder,
  litSlices,
  outcomeFacts,
  rankText,
  rowsIn,
  settingFacts,
  sliceCount,
} from "./scene";

type Point = { clientX: number; clientY: number };

export function shownCount(view: CompassView): number {
  return Math.min(view.get("top") ?? Infinity, sliceCount(view.get("_scene")));
}

export class Stage {
  private readonly canvas = html("canvas");
  private readonly marks = html("canvas");
  readonly element = html(
    "div",
    {
      class: "es-stage es-compass-stage",
      tabindex: 0,
      role: "application",
      "aria-label": "Combinations, best first. The arrow keys step through them, and Enter selects.",
    },
    this.canvas,
    this.marks,
  );
  readonly redraw: () => void;
  private layout?: Layout;
  private hovered: number | null = null;
  private resting: PointerEvent | null = null;
  private outlined: string | null = null;
  private dragged: { name: string; order: string[]; leaving: boolean } | null = null;

  constructor(
    private readonly view: CompassView,
    private readonly choices: Choices,
  ) {
    const { element } = this;
    this.redraw = view.painter(element, (width, height) => this.paint(width, height));
    element.addEventListener("pointermove", (event) => this.dragged || this.pointAt(event));
    for (const type of ["pointerleave", "blur"]) element.addEventListener(type, () => this.pointAt(null));
    element.addEventListener("pointerdown", (event) => event.button === 0 && this.press(event));
    element.addEventListener("keydown", (event) => this.key(event));
    view.on("hover", () => this.mark());
  }

  /** Outlines the ring that a row of the key describes. */
  outline(name: string | null): void {
    this.outlined = name;
    this.mark();
  }

  private get rings() {
    return inOrder(this.view.get("_scene"), this.dragged?.order ?? this.view.get("factors"));
  }

  private paint(width: number, height: number): void {
    const { view, rings } = this;
    const scene = view.get("_scene");
    const layout = new Layout(width, height, shownCount(view), rings.length);
    this.layout = layout;
    const lit = litSlices(scene, view.selection.mask);
    new Dial(freshCanvas(this.canvas, width, height), layout, scene, view.theme).paint(rings, lit);
    const { x, y, hole, pitch, count } = layout;
    this.element.dataset.layout = JSON.stringify({ x, y, hole, pitch, count });
    // The slices may have moved under a pointer that has not.
    if (this.resting && !this.dragged) this.pointAt(this.resting);
    this.mark();
  }

  private mark(): void {
    const { layout, view } = this;
    if (!layout) return;
    const pen = freshCanvas(this.marks, layout.width, layout.height);
    const { slice_of } = view.get("_scene");
    const picked = new Set(view.selection.picked.map((row) => slice_of[row]));
    const hovered = this.hovered ?? slice_of[view.selection.hovered ?? -1];
    // Ring by ring, so that no line strikes through the names between them.
    const frame = (slice: number | undefined) => {
      if (slice === undefined || slice >= layout.count) return;
      if (!layout.named) return pen.stroke(layout.cell(slice, slice + 1, layout.hole + layout.gutter, layout.rim));
      for (let ring = 0; ring <= this.rings.length; ring++)
        pen.stroke(layout.cell(slice, slice + 1, ...layout.band(ring)));
    };
    Object.assign(pen, { lineWidth: 2, lineJoin: "round", strokeStyle: view.theme.accent });
    if (picked.size <= 60) picked.forEach(frame);
    Object.assign(pen, { lineWidth: 1.5, strokeStyle: view.theme.text });
    frame(hovered);
    const at = this.rings.findIndex((ring) => ring.name === (this.dragged?.name ?? this.outlined));
    if (at < 0) return;
    if (this.dragged?.leaving) {
      Object.assign(pen, { fillStyle: view.theme.background, globalAlpha: 0.8 });
      pen.fill(layout.cell(0, layout.count, ...layout.band(at)));
      pen.setLineDash([4, 3]);
    }
    for (const radius of layout.band(at)) {
      pen.beginPath();
      pen.arc(layout.x, layout.y, radius, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  private pointAt(event: PointerEvent | null): void {
    this.resting = event;
    this.hover(event && (this.layout?.locate(pointer(event, this.element)).slice ?? null), event);
  }

  private hover(slice: number | null, at: Point | null): void {
    const { view } = this;
    const scene = view.get("_scene");
    this.hovered = slice;
    this.element.style.cursor = slice === null ? "" : "pointer";
    const row = slice === null ? -1 : scene.slice_of.indexOf(slice);
    view.selection.hover(row < 0 ? null : row);
    this.mark();
    if (slice === null || !at) {
      view.tooltip.hide();
      return;
    }
    const facts = [...outcomeFacts(scene, slice), ...settingFacts(this.rings, slice)];
    view.tooltip.show(
      at,
      rankText(scene, slice),
      facts,
      slice && scene.tied[slice] ? "Cannot be told apart from the best" : "",
    );
  }

  private choose(slice: number | null, add: boolean): void {
    const rows = slice === null ? [] : rowsIn(this.view.get("_scene"), slice);
    if (rows.length) this.view.pick(rows, add);
    else if (!add) this.view.clear();
  }

  private press(start: PointerEvent): void {
    const { layout, view, choices } = this;
    if (!layout) return;
    const { slice, ring } = layout.locate(pointer(start, this.element));
    const name: string | undefined = this.rings[ring]?.name;
    followDrag(start, {
      move: (event) => {
        if (name === undefined) return;
        const now = layout.locate(pointer(event, this.element));
        const leaving = now.distance > layout.radius && choices.canShow(choices.without(name));
        this.dragged = { name, order: choices.moved(name, now.ring), leaving };
        this.pointAt(null);
        this.element.style.cursor = "grabbing";
        view.tooltip.show(event, name, [], leaving ? "Let go to average over it" : "Let go to put the ring here");
        this.redraw();
      },
      end: (event, moved) => {
        const { dragged } = this;
        this.dragged = null;
        if (event.type === "pointerup" && !moved) this.choose(slice, event.shiftKey);
        else if (event.type === "pointerup" && dragged) {
          choices.show(dragged.leaving ? choices.without(dragged.name) : dragged.order);
        }
        if (dragged) this.pointAt(null);
        this.redraw();
      },
    });
  }

  private key(event: KeyboardEvent): void {
    const { layout, hovered } = this;
    if (!layout) return;
    const [next, previous] = [(hovered ?? -1) + 1, (hovered ?? 1) - 1];
    const targets = { ArrowLeft: next, ArrowDown: next, ArrowRight: previous, ArrowUp: previous, Home: 0, End: -1 };
    if (event.key === "Enter" || event.key === " ") this.choose(hovered, event.shiftKey);
    else if (event.key in targets) {
      const slice = (targets[event.key as keyof typeof targets] + layout.count) % layout.count;
      const [[x, y], box] = [layout.point(slice + 0.5, layout.rim), this.element.getBoundingClientRect()];
      this.resting = null;
      this.hover(slice, { clientX: box.left + x, clientY: box.top + y });
    } else return;
    event.preventDefault();
  }
}
