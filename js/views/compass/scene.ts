// What Python ranked, and how it reads.
import { counted, formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";
import type { Ring, CompassScene as Scene, State } from "./generated";

export type { Ring, Scene };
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
  if (slice >= scene.ranked)
    return slice >= scene.value.length ? "Not run" : scene.failed[slice] ? "Failed" : "No outcome";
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
  const [runs, failed, stopped] = [scene.runs[slice], scene.failed[slice], scene.stopped[slice]];
  const parts = [counted(runs, "run"), failed && `${failed} failed`, stopped && `${stopped} ${scene.stopped_label}`];
  if (runs > 1 || failed || stopped) facts.push(["From", parts.filter(Boolean).join(", ")]);
  return facts;
}
