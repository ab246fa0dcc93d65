// Which labels a moGram asks for, the most telling first.
import { Labeller } from "../../shared/labels";
import { along, between, type Point } from "../../shared/plane";
import { shorten } from "../../shared/text";
import type { Picture } from "./picture";
import { shownCommunities, similarityText } from "./state";

/** Below this radius a label could belong to any of several nodes. */
const LEGIBLE_RADIUS = 6;
const MAX_LABELS = 250;
const MAX_MARKED = 12;

export function annotate(picture: Picture): SVGTextElement[] {
  const { view, scene, plane, radius, radii, focused, linksAt } = picture;
  const labeller = new Labeller(plane.width, plane.height);
  const visible = [...radii.keys()].filter((node) => plane.shows(picture.at(node), radius));
  const links = [...new Set(visible.flatMap((node) => linksAt[node]))];
  for (const node of visible) labeller.avoidNode(picture.at(node), radii[node]);
  for (const link of links) labeller.avoidLink(...picture.segment(link));

  for (const community of shownCommunities(view)) {
    const points = picture.nodes(community.rows).map((node) => picture.at(node));
    const centre = points.reduce<Point>((mean, point, seen) => along(mean, point, 1 / (seen + 1)), [0, 0]);
    points.sort((a, b) => between(a, centre) - between(b, centre));
    points.some((point) => labeller.write(community.name, point, radius + 6, { size: 16, bold: true }));
  }

  const { picked, ranking } = view.selection;
  const chosen = picture.nodes([...picked.slice(-MAX_MARKED), ranking?.preferred ?? -1]);
  const marked = new Set([...chosen, ...picture.chain.slice(-1), ...picture.chain.slice(0, MAX_LABELS)]);
  const roomy = radius >= LEGIBLE_RADIUS;
  const others = visible.filter((node) => roomy && focused[node] && !marked.has(node));
  others.sort((a, b) => linksAt[b].length - linksAt[a].length);
  for (const node of [...marked, ...others.slice(0, MAX_LABELS)]) {
    if (!plane.shows(picture.at(node))) continue;
    const looks = { bold: marked.has(node), size: radius < 9 && !marked.has(node) ? 10 : 11, kind: "es-mogram-label" };
    // A long label gets a second try at half the length; a chosen node's label may stand off from a crowd.
    const tries = [
      [190, 1],
      [110, 1],
      ...(chosen.includes(node)
        ? [
            [110, 8],
            [110, 16],
          ]
        : []),
    ];
    tries.some(([room, gap]) =>
      labeller.write(
        shorten(scene.labels[node].slice(0, 400), room),
        picture.at(node),
        radii[node] + gap + Number(looks.bold),
        looks,
      ),
    );
  }

  for (const link of roomy ? links : []) {
    const [a, b] = picture.segment(link);
    if (between(a, b) < 2 * radius + 30 || !picture.ends(link).every((node) => focused[node])) continue;
    const text = similarityText(view, scene.strengths[link]);
    labeller.write(text, along(a, b), 0, { size: 10, kind: "es-muted es-mogram-strength" });
  }
  return labeller.labels;
}
