// Reading a window's scene.
import { formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";
import { LINK_NAMES, type Shading, type State, type Values, type WindowScene } from "./generated";

export type Scene = WindowScene;
export type Mode = State["mode"];
export const MODES = Object.keys(LINK_NAMES) as Mode[];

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

export function shadingOf(view: EvolutionView, scene: Scene): Shading {
  return scene.shadings.find(({ name }) => name === view.get("color")) ?? scene.shadings[0];
}
