// What the mouse and keys do on the stage.
import { followDrag, pointer } from "../../shared/dom";
import { ARROWS, type Point, stepFrom } from "../../shared/plane";
import { capitalised, formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { Picture, Target } from "./picture";
import type { Router } from "./router";
import { flexibility, MEASURES, similarityText } from "./state";

const KEY_STEP = 10;
const EDGE = 6;

type At = { clientX: number; clientY: number };

export interface Redraw {
  all(): void;
  top(): void;
}

function nodeFacts({ view, scene }: Picture, node: number): Fact[] {
  const facts = scene.sectors.map(
    ({ name, values, digits, texts }): Fact => [name, texts?.[node] ?? formatNumber(values[node], digits)],
  );
  const label = scene.labels[node];
  const row = scene.rows[node];
  if (label !== `${row}` && scene.names[node] !== `row ${row} (${label})`) facts.unshift(["Label", label]);
  for (const measure of new Set(["near_designs", view.get("size_by") ?? "degree"])) {
    const values = flexibility(view, measure);
    if (values) facts.push([MEASURES[measure], formatNumber(values[node], 3)]);
  }
  const rank = view.selection.ranking?.order.indexOf(scene.rows[node]) ?? -1;
  if (rank >= 0) facts.push(["Rank by your preference", formatNumber(rank + 1)]);
  return facts;
}

export function addGestures(stage: HTMLElement, picture: Picture, router: Router, redraw: Redraw): void {
  const { view, plane } = picture;
  let pressed = false;

  const identify = (target: Target | null, at?: At) => {
    const { scene } = picture;
    picture.hoveredLink = target?.link ?? null;
    view.selection.hover(target?.node === undefined ? null : scene.rows[target.node]);
    stage.style.cursor = target ? "pointer" : "";
    redraw.top();
    if (!target || !at) return view.tooltip.hide();
    if (target.node !== undefined) {
      return view.tooltip.show(at, capitalised(scene.names[target.node]), nodeFacts(picture, target.node));
    }
    const names = picture.ends(target.link).map((node) => scene.names[node]);
    const facts: Fact[] = [["Similarity", similarityText(view, scene.strengths[target.link])]];
    view.tooltip.show(at, capitalised(names.join(" and ")), facts, "Click to see what changes");
  };

  const onStage = ([x, y]: Point): Point => [
    Math.min(plane.width - EDGE, Math.max(EDGE, x)),
    Math.min(plane.height - EDGE, Math.max(EDGE, y)),
  ];

  const pin = (node: number, pixel: Point) => {
    const place = plane.invert(onStage(pixel)).map((value) => Math.round(value * 100) / 100) as Point;
    view.set("positions", { ...view.get("positions"), [picture.scene.rows[node]]: place });
  };

  const dragNode = (start: PointerEvent, node: number) => {
    const { scene } = picture;
    const [x, y] = picture.at(node);
    const pixel = (event: PointerEvent): Point => [
      x + event.clientX - start.clientX,
      y + event.clientY - start.clientY,
    ];
    followDrag(start, {
      move(event) {
        // A new network may arrive in the middle of a drag.
        if (picture.scene !== scene) return;
        if (!picture.held) redraw.all();
        picture.held = { node, pixel: onStage(pixel(event)) };
        redraw.top();
      },
      end(event, moved) {
        picture.held = null;
        if (!moved) router.choose(scene.rows[node], event.shiftKey);
        else if (picture.scene === scene) pin(node, pixel(event));
        redraw.all();
      },
    });
  };

  const clickBehind = (link: number | undefined) => {
    const { picked } = view.selection;
    if (link === undefined) return picked.length && view.pick([]);
    const rows = picture.ends(link).map((node) => picture.scene.rows[node]);
    // The move starts from the design that is already chosen.
    view.pick(picked.length === 1 && picked[0] === rows[1] ? rows.reverse() : rows);
  };

  stage.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const target = picture.hit(pointer(event, stage));
    pressed = true;
    view.tooltip.hide();
    followDrag(event, { move() {}, end: () => (pressed = false) });
    if (target?.node !== undefined) dragNode(event, target.node);
    else plane.zoom.pan(event, () => clickBehind(target?.link));
  });
  stage.addEventListener("pointermove", (event) => pressed || identify(picture.hit(pointer(event, stage)), event));
  stage.addEventListener("pointerleave", () => pressed || identify(null));
  stage.addEventListener("blur", () => identify(null));

  stage.addEventListener("keydown", (event) => {
    const node = picture.nodeOf.get(view.selection.hovered ?? -1) ?? null;
    const arrow = ARROWS[event.key];
    if (arrow && event.shiftKey && node !== null) {
      const [x, y] = picture.at(node);
      pin(node, [x + KEY_STEP * arrow[0], y + KEY_STEP * arrow[1]]);
    } else if (arrow) {
      const next = stepFrom(picture.pixels, node ?? picture.nodes(view.selection.picked).at(-1) ?? null, arrow);
      if (next !== null) identify({ node: next }, plane.reveal(picture.at(next)));
    } else if ((event.key === "Enter" || event.key === " ") && node !== null) {
      router.choose(picture.scene.rows[node], event.shiftKey);
    } else if (event.key === "Delete" && view.selection.mask) {
      view.send("exclude");
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  });
}
