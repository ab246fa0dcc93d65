// Drawing one window's links and nodes on a canvas.
import type { Numbers } from "../../shared/model";
import { circle, line, type Pen } from "../../shared/pen";
import { along, type Point, pointAt } from "../../shared/plane";
import type { Theme } from "../../shared/theme";
import { ANCESTOR, CURVE_UNIT, DESCENDANT, FAILED, INFEASIBLE, SELECTED } from "./generated";
import { MODES, type Mode, type Scene } from "./scene";
import { linkKind } from "./trace";

export interface Picture {
  scene: Scene;
  /** Each node's x and y on the screen. */
  spots: Numbers;
  /** Pixels to one unit of the scene's places. */
  scale: number;
  mode: Mode;
  strength: number;
  shade: Float32Array;
  relation: Uint8Array | null;
  theme: Theme;
}

export function kinColour(theme: Theme, kind: number): string {
  return theme.categories[kind === DESCENDANT ? 2 : theme.dark ? 4 : 1];
}

const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

export function paint(pen: Pen, picture: Picture): void {
  pen.lineJoin = "round";
  paintLinks(pen, picture);
  if (picture.relation) {
    paintNodes(pen, picture, false);
    paintTrace(pen, picture);
  }
  paintNodes(pen, picture, true);
  picture.relation?.forEach((relation, node) => {
    if (relation & SELECTED) paintRing(pen, picture, node, picture.theme.text);
  });
}

export function paintRing(pen: Pen, { scene, spots }: Picture, node: number, colour: string): void {
  pen.globalAlpha = 1;
  circle(pen, pointAt(spots, node), scene.sizes[scene.sizes.length - 1] + 3, null, colour, 2);
}

function paintLinks(pen: Pen, { scene, spots, scale, mode, strength, relation, theme }: Picture): void {
  const { pairs, weights, curves } = scene.links[mode];
  const inner = curves && strength ? curves.length / pairs.length : 0;
  pen.globalAlpha = clamp(5 / Math.sqrt(weights.length + 1), 0.08, 0.55) * (relation ? 0.45 : 1);
  // Links are stroked one by one, so that a bundle is darker than a single link.
  for (let link = 0; link < weights.length; link++) {
    const [older, newer] = pointAt(pairs, link);
    if (linkKind(relation, older, newer)) continue;
    const [from, to] = [pointAt(spots, older), pointAt(spots, newer)];
    const points = [from];
    // A bend is added to the straight line on the screen, so that it glides along with the nodes.
    for (let k = 0; curves && k < inner; k++) {
      const share = (k + 1) / (inner + 1);
      const unbent = along(pointAt(scene.places, older), pointAt(scene.places, newer), share);
      const bent = pointAt(curves, link * inner + k);
      const bend = (pixel: number, axis: number) => pixel + (bent[axis] / CURVE_UNIT - unbent[axis]) * scale * strength;
      points.push(along(from, to, share).map(bend) as Point);
    }
    line(pen, [...points, to], theme.muted, Math.sqrt(weights[link]));
  }
}

function paintTrace(pen: Pen, { scene, spots, mode, relation, theme }: Picture): void {
  for (const drawn of MODES) {
    const { pairs, weights } = scene.links[drawn];
    pen.setLineDash(drawn === mode ? [] : [4, 3]);
    for (const kind of [ANCESTOR, DESCENDANT]) {
      const links = [...weights.keys()].filter((link) => linkKind(relation, ...pointAt(pairs, link)) === kind);
      pen.globalAlpha = clamp(7 / Math.sqrt(links.length + 1), 0.25, 0.9);
      for (const link of links) {
        const ends = pointAt(pairs, link).map((node) => pointAt(spots, node));
        line(pen, ends, kinColour(theme, kind), 1.4 * Math.sqrt(weights[link]));
      }
    }
  }
  pen.setLineDash([]);
}

function paintNodes(pen: Pen, picture: Picture, focused: boolean): void {
  const { scene, spots, shade, relation, theme } = picture;
  pen.globalAlpha = focused ? 1 : 0.28;
  const inFocus = (node: number) => !relation || relation[node] > 0;
  const { pairs } = scene.links.paths;
  const covered = new Set<number>();
  for (let at = 0; at < pairs.length; at += 2) {
    const [older, newer] = [pairs[at], pairs[at + 1]];
    if (scene.covered[at / 2] && inFocus(older) === inFocus(newer)) covered.add(older);
  }
  // A survivor covers its older selves. Other small nodes go on top, where they can be seen.
  for (let node = scene.rows.length - 1; node >= 0; node--) {
    if (inFocus(node) !== focused || covered.has(node)) continue;
    const [centre, radius, colour] = [pointAt(spots, node), scene.sizes[node], theme.ramp(shade[node])];
    if (scene.status[node] === FAILED) {
      const corner = (across: number, down: number): Point => [centre[0] + across * radius, centre[1] + down * radius];
      for (const slant of [-0.8, 0.8]) line(pen, [corner(-0.8, -slant), corner(0.8, slant)], theme.muted, 1.4);
    } else if (scene.status[node] === INFEASIBLE) {
      circle(pen, centre, radius, theme.background, colour, 1.4);
    } else {
      circle(pen, centre, radius, colour, theme.background, 0.7);
    }
  }
}
