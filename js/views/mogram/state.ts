// What Python sends. Mirrors views/mogram/scene.py, differences.py and communities.py.
import type { Numbers } from "../../shared/model";
import type { Point } from "../../shared/plane";
import type { View } from "../../shared/view";

export interface Scene {
  rows: Numbers;
  names: string[];
  labels: string[];
  places: Numbers;
  radius: number;
  links: Numbers;
  strengths: Numbers;
  strength_range: [number, number];
  digits: number;
  sectors: { name: string; best: string; worst: string; values: string[] }[];
  opacities: Numbers;
  link_sums: Record<string, Numbers>;
  measure: string;
}

export interface Change {
  name: string;
  before: string;
  after: string;
}

export interface Difference {
  start: number;
  end: number;
  similarity: number;
  summary: string;
  changes: Change[];
  unlisted: number;
  outcomes: (Change & { amount: string; verdict: "better" | "worse" | "same" })[];
}

export interface Community {
  name: string;
  rows: number[];
  objectives: { text: string }[];
  variables: { text: string }[];
}

export interface State {
  excluded: number[];
  positions: Record<string, Point>;
  route_ends: number[] | null;
  size_by: string | null;
  show_communities: boolean;
  objective_colors: boolean;
  similarity_range: [number, number] | null;
  height: number | null;
  _scene: Scene;
  /** The scene's places, moved out of the way of dragged nodes. */
  _places: Numbers;
  _centralities: Record<string, Numbers> | null;
  _communities: Community[] | null;
  _route: Difference[];
  /** The move between the two selected rows and, on a saved page, along every link. */
  _moves: Difference[];
}

export type MoGram = View<State>;

export const MEASURES: Record<string, string> = {
  degree: "Links",
  summed_similarity: "Similarity sum",
  closeness: "Closeness",
  betweenness: "Betweenness",
};

/** A measure of flexibility for each node, once Python has sent it. */
export function flexibility(view: MoGram, name: string | null): Numbers | undefined {
  return name ? (view.get("_scene").link_sums[name] ?? view.get("_centralities")?.[name]) : undefined;
}

export function shownRoute(view: MoGram): Difference[] {
  const [ends, steps] = [view.get("route_ends"), view.get("_route")];
  return ends && steps[0]?.start === ends[0] && steps.at(-1)?.end === ends[1] ? steps : [];
}

export function shownCommunities(view: MoGram): Community[] {
  return (view.get("show_communities") && view.get("_communities")) || [];
}

export function strengthRange(view: MoGram): [number, number] {
  return view.get("similarity_range") ?? view.get("_scene").strength_range;
}

export function similarityText(view: MoGram, similarity: number): string {
  return similarity.toFixed(view.get("_scene").digits);
}

/** Objectives take the first colours, and communities the next. */
export function colourOf(view: MoGram, index: number): string {
  return view.theme.categories[index % view.theme.categories.length];
}
