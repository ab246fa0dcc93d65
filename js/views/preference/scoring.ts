// Python's score and limits, applied on a saved page. tests/browser/test_preference.py holds the two equal.
import type { Relaxation, Scoring } from "../../shared/generated";
import { breaksLimit, type Limits } from "../../shared/preferring";
import { numberAt, rowsWhere } from "../../shared/table";
import { CHEBYSHEV_OFFSET, POSITION_BITS, SCORE_RESOLUTION, SHADED_SHARE } from "./generated";
import type { TradeOffs } from "./state";

export interface Scores {
  /** Infinite for a row that has no score. */
  values: Float64Array;
  order: Int32Array<ArrayBuffer>;
}

export function scoreRows(tradeOffs: TradeOffs, { method, weights }: Scoring, limits: Limits): Scores {
  const { view, objectives, table } = tradeOffs;
  const { tie_order, penalty } = view.get("_offline");
  let rows = tie_order as Int32Array;
  for (const column of objectives.filter(({ name }) => Object.hasOwn(limits, name))) {
    rows = rowsWhere(rows, (row) => !breaksLimit(limits, column, numberAt(column, row)));
  }
  const summed = method === "tangent";
  const keys = new Float64Array(rows.length).fill(summed ? 0 : -Infinity);
  objectives.forEach((column, objective) => {
    const [weight, scale] = [weights[objective], tradeOffs.scaler(objective)];
    for (let i = 0; weight && i < rows.length; i++) {
      const scaled = scale(numberAt(column, rows[i]));
      keys[i] = summed ? keys[i] + weight * scaled : Math.max(keys[i], weight * (scaled + CHEBYSHEV_OFFSET));
    }
  });
  const values = new Float64Array(table.status.length).fill(Infinity);
  let least = Infinity;
  for (let i = 0; i < rows.length; i++) {
    values[rows[i]] = keys[i] + (penalty ? penalty[rows[i]] : 0);
    least = Math.min(least, values[rows[i]]);
  }
  // Each row's place among equals rides in the last bits of its score, so that one plain sort settles both.
  const [words, mask] = [new Int32Array(keys.buffer), (1 << POSITION_BITS) - 1];
  for (let i = 0; i < rows.length; i++) {
    keys[i] = Math.floor((values[rows[i]] - least) / SCORE_RESOLUTION);
    words[2 * i] = (words[2 * i] & ~mask) | i;
  }
  keys.sort();
  return { values, order: rows.map((_, i) => rows[words[2 * i] & mask]) };
}

export function shadeRange({ view }: TradeOffs, { values, order }: Scores): [number, number] {
  const rows = [...view.get("_front").rows, ...order.subarray(0, view.get("top") ?? undefined)];
  const shown = Float64Array.from(rows, (row) => values[row])
    .filter(Number.isFinite)
    .sort();
  const [low = 0, high = 0] = [shown[0], shown[Math.ceil((shown.length - 1) * SHADED_SHARE)]];
  return [low, high > low ? high : low + 1];
}

export function relaxations(tradeOffs: TradeOffs, limits: Limits): Relaxation[] {
  const { view, objectives } = tradeOffs;
  const { tie_order, penalty } = view.get("_offline");
  const scalers = objectives.map((_, i) => tradeOffs.scaler(i));
  const misses = Array.from(tie_order.subarray(0, penalty ? undefined : view.get("_front").rows.length), (row) => {
    const values = tradeOffs.values(row);
    const broken = [...objectives.keys()].filter((i) => breaksLimit(limits, objectives[i], values[i]));
    const miss = broken.reduce((sum, i) => sum + scalers[i](values[i]) - scalers[i](limits[objectives[i].name]), 0);
    return { row, broken, miss, limits: Object.fromEntries(broken.map((i) => [objectives[i].name, values[i]])) };
  }).sort((a, b) => a.miss - b.miss);
  const alone = new Map<number, Relaxation>();
  for (const one of misses) if (one.broken.length === 1 && !alone.has(one.broken[0])) alone.set(one.broken[0], one);
  return (alone.size ? [...alone.values()] : [misses[0]]).map(({ row, limits }) => ({ row, limits }));
}

/** For two objectives, the line of equal score through a row. */
export function levelLine(tradeOffs: TradeOffs, { method, weights }: Scoring, row: number): Float64Array {
  if (weights.length !== 2 || weights.includes(0)) return new Float64Array();
  const [[x, y], [across, up], far] = [tradeOffs.scaled(tradeOffs.values(row)), weights, 1e3];
  if (method === "tangent")
    return Float64Array.of(x + far * up, y - far * across, x, y, x - far * up, y + far * across);
  const score = Math.max(across * (x + CHEBYSHEV_OFFSET), up * (y + CHEBYSHEV_OFFSET));
  const [right, top] = [score / across - CHEBYSHEV_OFFSET, score / up - CHEBYSHEV_OFFSET];
  return Float64Array.of(right - far, top, right, top, right, top - far);
}
