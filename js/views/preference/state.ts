// The objectives on Python's scale, and the requests that the picker makes.
import type { Wish } from "../../shared/preferring";
import { type Column, isObjective, numberAt, type Table } from "../../shared/table";
import { formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";
import { MAX_SCALED, SMALLEST_POSITIVE, type State } from "./generated";

/** The objectives, scaled so that 0 is the best value on the front and 1 the worst. */
export class TradeOffs {
  readonly objectives: Column[];

  constructor(
    readonly view: View<State>,
    readonly table: Table,
  ) {
    this.objectives = table.columns.filter(isObjective);
  }

  /** What converts one objective from the data's units. */
  scaler(objective: number): (value: number) => number {
    const { scale } = this.view.get("_front");
    const [best, step, offset] = [scale.best[objective], scale.step[objective], scale.offset[objective]];
    const place = (value: number) => Math.max(-MAX_SCALED, Math.min(MAX_SCALED, (value - best) / step));
    return scale.log[objective] ? (value) => place(Math.log(Math.max(value + offset, SMALLEST_POSITIVE))) : place;
  }

  unscale(objective: number, scaled: number): number {
    const { best, step, log, offset } = this.view.get("_front").scale;
    const value = best[objective] + scaled * step[objective];
    return log[objective] ? Math.exp(value) - offset[objective] : value;
  }

  values(row: number): number[] {
    return this.objectives.map((column) => numberAt(column, row));
  }

  scaled(values: ArrayLike<number>): number[] {
    return Array.from(values, (value, i) => this.scaler(i)(value));
  }

  /** The pick, scaled; null when the weights were set directly. */
  get pick(): number[] | null {
    const { pick } = this.view.get("_assessment").scoring;
    return pick && this.scaled(pick);
  }

  facts(point: ArrayLike<number>): Fact[] {
    return this.objectives.map(({ name }, i) => [name, formatNumber(this.unscale(i, point[i]))]);
  }
}

export type Request = Wish | { scaled: number[] } | { weights: number[] };
export type Ask = (request: Request) => void;

export const percent = (share: number) => `${Math.round(share * 100)}%`;

/** The position of the point that is nearest to `to`, or -1 without any. */
export function nearestPoint(points: number[][], to: number[]): number {
  const distances = points.map((point) => Math.hypot(...point.map((value, i) => value - to[i])));
  return distances.indexOf(Math.min(...distances));
}

/** Lets a drag ask often, but not at every pixel. The last request of each kind is never lost. */
export function throttled(ask: Ask, pause: number): Ask {
  let waiting: Request | null = null;
  let timer = 0;
  const flush = () => {
    const request = waiting;
    waiting = null;
    timer = request ? setTimeout(flush, pause) : 0;
    if (request) ask(request);
  };
  return (request) => {
    if (waiting && "limits" in waiting !== "limits" in request) ask(waiting);
    waiting = request;
    if (!timer) flush();
  };
}
