// The marks of a moGram, on two canvases: the network, and above it whatever follows the pointer.
import { ICONS } from "../../shared/icons";
import { circle, line, type Pen } from "../../shared/pen";
import { gradient } from "../../shared/theme";
import type { Picture } from "./picture";
import { colourOf, shortlistColour, shownCommunities, strengthRange } from "./state";

const FAINT = 0.4;
const STAR = new Path2D(ICONS.star);
export const PLAIN_NODE = "#8fa0b0";

export class Painter {
  /** Each colour laid over the background, so that links never show through a node. */
  private readonly tints = new Map<string, (opacity: number) => string>();
  private readonly best: Set<number>;

  constructor(private readonly picture: Picture) {
    this.best = new Set(picture.nodes(picture.view.selection.ranking?.best ?? []));
  }

  network(pen: Pen): void {
    const { view, scene, held, chain, radius, plane } = this.picture;
    pen.lineCap = pen.lineJoin = "round";
    this.communities(pen);
    pen.lineCap = "butt";
    for (let link = 0; link < scene.strengths.length; link++) {
      if (!held || !this.picture.ends(link).includes(held.node)) this.link(pen, link);
    }
    const width = Math.min(6, Math.max(2.5, 0.5 * radius));
    for (let step = 1; step < chain.length; step++) {
      const ends = [chain[step - 1], chain[step]];
      if (held && ends.includes(held.node)) continue;
      line(
        pen,
        ends.map((node) => this.picture.at(node)),
        view.theme.accent,
        width,
      );
    }
    for (let node = 0; node < scene.rows.length; node++) {
      if (node !== held?.node && plane.shows(this.picture.at(node), 2 * radius)) this.node(pen, node);
    }
    for (const node of this.picture.nodes(view.selection.shortlist)) {
      const thickness = scene.rows[node] === view.selection.decision ? 3.5 : 2;
      circle(pen, this.picture.at(node), this.picture.radii[node] + 5, null, shortlistColour(view), thickness);
    }
    this.freshMarks(pen);
    this.star(pen);
  }

  pointer(pen: Pen): void {
    const { picture } = this;
    const { view, held, hoveredLink, radii } = picture;
    const hovered = held?.node ?? picture.nodeOf.get(view.selection.hovered ?? -1);
    const links = hovered === undefined ? (hoveredLink === null ? [] : [hoveredLink]) : picture.linksAt[hovered];
    for (const link of links) this.link(pen, link, view.theme.text);
    for (const node of new Set([...links.flatMap((link) => picture.ends(link)), hovered])) {
      if (node !== undefined) this.node(pen, node, 1);
    }
    if (hovered !== undefined) circle(pen, picture.at(hovered), radii[hovered] + 3, null, view.theme.accent, 2);
    if (links.length) this.star(pen);
  }

  private tint(colour: string, opacity: number): string {
    const mix = this.tints.get(colour) ?? gradient([this.picture.view.theme.background, colour]);
    this.tints.set(colour, mix);
    return mix(opacity);
  }

  private link(pen: Pen, link: number, colour?: string): void {
    const { view, scene, focused, radius } = this.picture;
    const [low, high] = strengthRange(view);
    const share = Math.min(1, Math.max(0, (scene.strengths[link] - low) / (high - low)));
    const tangled = scene.strengths.length > Math.max(100, 1.4 * scene.rows.length);
    const inFocus = this.picture.ends(link).every((node) => focused[node]);
    const width = Math.min(1, 0.35 * radius) + share * Math.min(5, 0.4 * radius);
    line(
      pen,
      this.picture.segment(link),
      colour ?? this.tint(view.theme.muted, inFocus ? (tangled ? 0.4 : 0.7) : 0.3),
      width,
    );
  }

  private node(pen: Pen, node: number, fade = this.picture.focused[node] ? 1 : FAINT): void {
    const { view, scene, radii } = this.picture;
    const [centre, radius] = [this.picture.at(node), radii[node]];
    const count = view.get("objective_colors") ? scene.sectors.length : 0;
    for (let sector = 0; sector < count; sector++) {
      // The first sector starts at nine o'clock and runs clockwise, so that of two it is the upper half.
      const start = Math.PI * (1 + (2 * sector) / count);
      pen.beginPath();
      pen.moveTo(...centre);
      pen.arc(...centre, radius, start, start + (2 * Math.PI) / count);
      pen.fillStyle = this.tint(colourOf(view, sector), scene.opacities[node * count + sector] * fade);
      pen.fill();
    }
    const edge = this.tint(view.theme.muted, fade);
    circle(pen, centre, radius, count ? null : this.tint(PLAIN_NODE, fade), edge, Math.min(1, radius / 7));
    const ring = Math.min(2, 0.6 + radius / 5);
    if (this.best.has(node)) circle(pen, centre, radius + ring / 2, null, this.tint(view.theme.preferred, fade), ring);
    if (view.selection.picked.length && view.selection.inFocus(scene.rows[node])) {
      circle(pen, centre, radius + ring * (this.best.has(node) ? 1.5 : 0.6) + 0.5, null, view.theme.text, 2);
    }
  }

  private freshMarks(pen: Pen): void {
    const { view, scene, radii, radius, held } = this.picture;
    const size = Math.max(2.5, Math.min(5, 0.5 * radius));
    for (const [node, fresh] of scene.fresh.entries()) {
      if (!fresh || node === held?.node) continue;
      const [x, y] = this.picture.at(node).map((value) => value - 0.8 * radii[node]);
      const diamond = new Path2D(`M${x} ${y - size}l${size} ${size}l${-size} ${size}l${-size} ${-size}z`);
      Object.assign(pen, { fillStyle: view.theme.accent, strokeStyle: view.theme.background, lineWidth: 1.5 });
      pen.stroke(diamond);
      pen.fill(diamond);
    }
  }

  private star(pen: Pen): void {
    const { view, nodeOf, radii } = this.picture;
    const node = nodeOf.get(view.selection.ranking?.preferred ?? -1);
    if (node === undefined) return;
    const [x, y] = this.picture.at(node);
    pen.save();
    pen.translate(x + 0.8 * radii[node] - 6, y - 0.8 * radii[node] - 12);
    pen.scale(1.15, 1.15);
    Object.assign(pen, { fillStyle: view.theme.preferred, strokeStyle: view.theme.background, lineWidth: 2 });
    pen.stroke(STAR);
    pen.fill(STAR);
    pen.restore();
  }

  /** A community's outline hugs its nodes and links, so it stays true when they are dragged. */
  private communities(pen: Pen): void {
    const { picture } = this;
    const { view, scene, radius } = picture;
    for (const [index, community] of shownCommunities(view).entries()) {
      const nodes = new Set(picture.nodes(community.rows));
      const spine = [...nodes].flatMap((node) => {
        const inner = picture.linksAt[node]
          .map((link) => picture.ends(link))
          .filter(([a, b]) => a === node && nodes.has(b));
        return [[node, node], ...inner];
      });
      for (const [opacity, width] of [
        [0.75, 9],
        [0.14, 6.5],
      ]) {
        const colour = this.tint(colourOf(view, scene.sectors.length + index), opacity);
        for (const [a, b] of spine) {
          if (a === b) circle(pen, picture.at(a), 1.3 * radius + width / 2, colour);
          else line(pen, [picture.at(a), picture.at(b)], colour, 2.6 * radius + width);
        }
      }
    }
  }
}
