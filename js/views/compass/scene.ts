// What Python ranked, and how it reads. Mirrors views/compass/scene.py.
import type { Numbers } from "../../shared/model";
import { counted, formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";

export interface Ring {
  name: string;
  hue: string;
  labels: string[];
  /** Null where a level is drawn blank. */
  colours: (string | null)[];
  /** Each slice's level. */
  codes: Numbers;
  best: number | null;
  share: number;
  share_label: string;
}

/** Slices come best first: `ranked` with an outcome, then the failed, then those past `value.length`, never run. */
export interface Scene {
  rings: Ring[];
  others: [name: string, share: number, label: string][];
  outcome: string;
  measure: string;
  goal: string;
  percent: boolean;
  ranked: number;
  value: Numbers;
  low: Numbers;
  high: Numbers;
  runs: Numbers;
  failed: Numbers;
  tied: Numbers;
  slice_of: Numbers;
  cuts: number[];
  classes: string[];
  track_label: string;
  tied_label: string;
  headline: string;
  notices: string[];
}

export interface Scores {
  name: string;
  values: Numbers;
  boolean: boolean;
}

export interface State {
  factors: string[];
  outcome: string;
  goal: string;
  top: number | null;
  _scene: Scene;
  _offered: { outcomes: [name: string, goal: string][]; factors: string[]; aggregate: string | null };
  _lit: Record<string, number[]>;
  _owner: string;
  _spread: string | null;
  /** Only on a saved page: other scenes, and each run's outcomes. */
  _saved?: { scenes: Scene[]; scores: Scores[] };
  _headline: string;
  _notices: string[];
}

export type CompassView = View<State>;

export function sliceCount(scene: Scene): number {
  return scene.rings[0].codes.length;
}

export function inOrder(scene: Scene, order: string[]): Ring[] {
  return order.flatMap((name) => scene.rings.filter((ring) => ring.name === name));
}

export function rowsIn(scene: Scene, slice: number): number[] {
  const rows = [];
  for (let row = scene.slice_of.indexOf(slice); row >= 0; row = scene.slice_of.indexOf(slice, row + 1)) rows.push(row);
  return rows;
}

/** For each slice, whether it has a selected run; null when nothing is selected. */
export function litSlices(scene: Scene, mask: Uint8Array | null): Uint8Array | null {
  if (!mask) return null;
  const lit = new Uint8Array(sliceCount(scene));
  for (let row = 0; row < scene.slice_of.length; row++) if (mask[row]) lit[scene.slice_of[row]] = 1;
  return lit;
}

/** An outcome, with enough digits to show the differences between combinations. */
export function outcomeText(scene: Scene, value: number): string {
  if (scene.percent) return `${formatNumber(value * 100, 3)}%`;
  const [best, middle] = [scene.value[0], scene.value[scene.ranked >> 1]];
  const needed = Math.ceil(Math.log10(Math.abs(best / (best - middle)))) + 2;
  return formatNumber(value, Number.isFinite(needed) ? Math.min(12, Math.max(4, needed)) : 4);
}

export function ordinal(rank: number): string {
  const suffix = rank % 100 > 10 && rank % 100 < 14 ? "th" : (["th", "st", "nd", "rd"][rank % 10] ?? "th");
  return rank.toLocaleString("en-US") + suffix;
}

export function rankText(scene: Scene, slice: number): string {
  if (slice >= scene.ranked) return slice < scene.value.length ? "Failed" : "Not run";
  const first = scene.value.indexOf(scene.value[slice]);
  const joint = scene.value[first + 1] === scene.value[first];
  return `${joint ? "Joint " : ""}${ordinal(first + 1)} of ${scene.ranked.toLocaleString("en-US")}`;
}

export function settingFacts(rings: Ring[], slice: number): Fact[] {
  return rings.map((ring) => [ring.name, ring.labels[ring.codes[slice]]]);
}

export function outcomeName(scene: Scene): string {
  return scene.measure ? `${scene.outcome} (${scene.measure})` : scene.outcome;
}

export function outcomeFacts(scene: Scene, slice: number): Fact[] {
  const facts: Fact[] = [];
  if (slice < scene.ranked) facts.push([outcomeName(scene), outcomeText(scene, scene.value[slice])]);
  if (Number.isFinite(scene.low[slice])) {
    facts.push(["95% interval", `${outcomeText(scene, scene.low[slice])} to ${outcomeText(scene, scene.high[slice])}`]);
  }
  const [runs, failed] = [scene.runs[slice], scene.failed[slice]];
  if (runs > 1 || failed) facts.push(["From", counted(runs, "run") + (failed ? `, ${failed} failed` : "")]);
  return facts;
}
