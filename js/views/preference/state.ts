// What Python tells the preference view. Mirrors views/preference/widget.py and analysis/preference/assessment.py.

import type { Concentration } from "../../shared/generated";
import type { Numbers } from "../../shared/model";
import { type Column, isObjective, numberAt, type Table } from "../../shared/table";
import { formatNumber } from "../../shared/text";
import type { Fact } from "../../shared/tooltip";
import type { View } from "../../shared/view";

export interface Verdict {
  headline: string;
  weights: Numbers;
  /** The pick, scaled; null when the weights were set directly. */
  point: Numbers | null;
  winner: number;
  shade_range: [number, number];
  level_line: Numbers;
  group_size: number;
  concentrations: Concentration[];
}

export interface Lattice {
  side: number;
  cells: Numbers;
  means: Numbers;
  counts: Numbers;
  cell_of: Numbers;
}

export interface State {
  _table: string;
  parallel: string;
  method: "tangent" | "chebyshev";
  top: number | null;
  embedding: "umap" | "pca";
  sort_axes: boolean;
  _headline: string;
  _front: { rows: Numbers; best: Numbers; step: Numbers; window: Numbers; curve: Numbers; fit: string; hollow: number };
  _lattice: { lattice: Lattice; placed_by: string } | null;
  _verdict: Verdict;
  /** On a saved page: the answer for each radar chart, or for each point of the curve. */
  _answers: { verdict: Verdict; order: string[] | null }[];
  _penalty: Numbers;
}

/** The objectives, scaled so that 0 is the best value on the front and 1 the worst. */
export class TradeOffs {
  readonly objectives: Column[];

  constructor(
    readonly view: View<State>,
    readonly table: Table,
  ) {
    this.objectives = table.columns.filter(isObjective);
  }

  scaledRow(row: number): number[] {
    const { best, step } = this.view.get("_front");
    return this.objectives.map((column, i) => (numberAt(column, row) - best[i]) / step[i]);
  }

  unscale(objective: number, scaled: number): number {
    const { best, step } = this.view.get("_front");
    return best[objective] + scaled * step[objective];
  }

  facts(point: ArrayLike<number>): Fact[] {
    return this.objectives.map(({ name }, i) => [name, formatNumber(this.unscale(i, point[i]))]);
  }
}

/** Asks for a preference. `answer` numbers the radar chart or curve point, for a page that has no Python. */
export type Choose = (pick: { scaled: number[]; snap?: boolean } | { row: number }, answer: number) => void;

/** Lets a drag ask Python often, but not at every pixel. The last request is never lost. */
export function throttled<Arguments extends unknown[]>(ask: (...given: Arguments) => void, pause: number) {
  let waiting: Arguments | null = null;
  let timer = 0;
  const flush = () => {
    const given = waiting;
    waiting = null;
    timer = given ? setTimeout(flush, pause) : 0;
    if (given) ask(...given);
  };
  return (...given: Arguments) => {
    waiting = given;
    if (!timer) flush();
  };
}
