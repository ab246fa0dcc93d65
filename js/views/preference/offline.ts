// On a saved page the weights were computed in advance, and only the rows' scores are left to add up.
import { numberAt, rowsWhere, withTheRest } from "../../shared/table";
import type { TradeOffs } from "./state";

// As in analysis/preference/scoring.py.
const CHEBYSHEV_OFFSET = 0.01;

export async function applyAnswer({ view, objectives }: TradeOffs, index: number): Promise<void> {
  const { verdict, order: axes } = view.get("_answers")[index];
  const [{ best, step }, penalty] = [view.get("_front"), view.get("_penalty")];
  const summed = view.get("method") === "tangent";
  const scores = new Float64Array(penalty.length).fill(summed ? 0 : -Infinity);
  objectives.forEach((column, i) => {
    const weight = verdict.weights[i];
    for (let row = 0; weight && row < scores.length; row++) {
      const scaled = (numberAt(column, row) - best[i]) / step[i];
      scores[row] = summed
        ? scores[row] + weight * scaled
        : Math.max(scores[row], weight * (scaled + CHEBYSHEV_OFFSET));
    }
  });
  for (let row = 0; row < scores.length; row++) scores[row] += penalty[row];
  const scored = rowsWhere(withTheRest([verdict.winner], scores.length), (row) => Number.isFinite(scores[row]));
  // Python settled any tie for first place.
  scored.subarray(1).sort((a, b) => scores[a] - scores[b]);
  const [low, high] = verdict.shade_range;
  const shade = Float32Array.from(scores, (score) =>
    Number.isFinite(score) ? Math.max(0, Math.min(1, (score - low) / (high - low))) : NaN,
  );
  view.set("_verdict", verdict);
  view.set("_headline", verdict.headline);
  view.selection.rank({
    preferred: null,
    order: scored,
    best: scored.subarray(0, view.get("top") ?? undefined),
    shade,
    marks: verdict.concentrations.filter((found) => found.matters),
  });
  const parallel = await view.modelOf(view.get("parallel"));
  if (axes) parallel.set("order", axes);
}
