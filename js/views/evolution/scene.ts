// What Python sends. Mirrors views/evolution/scene.py and analysis/evolution/progress.py.
import type { Numbers } from "../../shared/model";
import { formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";

export type Mode = "graph" | "paths";
export const MODES: Mode[] = ["graph", "paths"];
export const INFEASIBLE = 1;
export const FAILED = 2;
export const CURVE_UNIT = 30_000;

export interface Links {
  /** The older and the newer node of each link. */
  pairs: Numbers;
  weights: Numbers;
  /** The inner points of each link when fully bundled, in steps of 1 / CURVE_UNIT. */
  curves: Numbers | null;
}

interface Values {
  name: string;
  values: Numbers;
  labels?: string[];
}

export interface Scene {
  /** A step is a generation's position in the run. */
  step: number;
  count: number;
  placement: string;
  stress: number | null;
  rows: Numbers;
  steps: Numbers;
  places: Numbers;
  sizes: Numbers;
  status: Numbers;
  born: Numbers;
  names: string[];
  individual: Numbers;
  design: Numbers;
  shadings: { name: string; shade: Numbers; ends: [string, string] }[];
  /** By node. */
  measures: Values[];
  /** By design. */
  variables: Values[];
  unsent: number;
  links: Record<Mode, Links>;
  influence: { nodes: Numbers; children: Numbers };
}

export interface Series {
  name: string;
  values: Numbers;
  low: number;
  high: number;
  log: boolean;
  ends: [string, string];
  percent: boolean;
}

export interface Progress {
  generations: Numbers;
  series: Series[];
  stalls: { kind: string; first: number; last: number }[];
  verdict: string;
}

export interface State {
  start: number;
  count: number;
  mode: Mode;
  placement: string;
  bundled: boolean;
  strength: number;
  color: string | null;
  _headline: string;
  _notices: string[];
  _error: string;
  _progress: Progress;
  _scene: Scene;
  _trace: { step: number; selected: Numbers; relation: Numbers } | null;
  /** The windows of a saved page, in order. */
  _saved?: (Scene & { headline: string; notices: Record<Mode, string[]> })[];
  _best_chart: string;
  _diversity_chart: string;
  _success_chart: string;
}

export type EvolutionView = View<State>;

export function generationName(view: EvolutionView, step: number): string {
  return view.get("_progress").generations[step].toLocaleString("en-US");
}

export function nodeName(view: EvolutionView, scene: Scene, node: number): string {
  return `Individual ${scene.names[scene.individual[node]]}, generation ${generationName(view, scene.steps[node])}`;
}

export function nodeFacts(scene: Scene, node: number): Fact[] {
  const fact = ({ name, values, labels }: Values, at: number): Fact => [
    name,
    labels ? labels[values[at]] : formatNumber(values[at], 6),
  ];
  return [
    ...scene.measures.map((measure) => fact(measure, node)),
    ...scene.variables.map((variable) => fact(variable, scene.design[node])),
  ];
}

export function shadingOf(view: EvolutionView, scene: Scene): Scene["shadings"][number] {
  return scene.shadings.find(({ name }) => name === view.get("color")) ?? scene.shadings[0];
}
