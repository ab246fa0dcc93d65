// Reading the moGram's traits.
import type { Numbers } from "../../shared/model";
import type { View } from "../../shared/view";
import { type Community, type Difference, MEASURE_NAMES, type State } from "./generated";

export type MoGram = View<State>;

export const MEASURES: Record<string, string> = MEASURE_NAMES;

/** A measure of flexibility for each node, once Python has sent it. */
export function flexibility(view: MoGram, name: string | null): Numbers | undefined {
  return name ? (view.get("_scene").measures[name] ?? view.get("_centralities")?.[name]) : undefined;
}

export function shownRoute(view: MoGram): Difference[] {
  const [ends, steps] = [view.get("route_ends"), view.get("_route")];
  return ends && steps[0]?.start === ends[0] && steps.at(-1)?.end === ends[1] ? steps : [];
}

export function shownCommunities(view: MoGram): Community[] {
  return (view.get("show_communities") && view.get("_groups")?.communities) || [];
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

export function shortlistColour(view: MoGram): string {
  return getComputedStyle(view.root).getPropertyValue("--es-gathered");
}
