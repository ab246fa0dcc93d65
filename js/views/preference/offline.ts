// A saved page. Python answered each pick in advance; for other weights and limits the page scores the rows itself.
import type { Assessment, Relaxation, Scoring, Suggestions } from "../../shared/generated";
import type { Limits } from "../../shared/preferring";
import { rowName, rowsWhere } from "../../shared/table";
import { counted, formatNumber } from "../../shared/text";
import { type Answer, CHEBYSHEV_OFFSET, DIGITS, MAX_NAMED, PLAIN_REASONS, SAME_RANK } from "./generated";
import { levelLine, relaxations, type Scores, scoreRows, shadeRange } from "./scoring";
import { type Ask, nearestPoint, type TradeOffs } from "./state";

function relaxationSentence(relaxation: Relaxation, limits: Limits): string {
  const changes = Object.entries(relaxation.limits).map(
    ([name, value]) =>
      `${name} by ${formatNumber(Math.abs(value - limits[name]), 3)}, to ${formatNumber(value, DIGITS)}`,
  );
  const more = changes.length > MAX_NAMED ? `, and ${changes.length - MAX_NAMED} more` : "";
  return `Relax ${changes.slice(0, MAX_NAMED).join(", and ")}${more}`;
}

function headline(tradeOffs: TradeOffs, { pick, weights }: Scoring, limits: Limits, { order, values }: Scores): string {
  const { view, table, objectives } = tradeOffs;
  const winner = rowName(table, order[0]);
  const others = rowsWhere(order, (row) => values[row] <= values[order[0]] + SAME_RANK).length - 1;
  const level = others ? `, level with ${counted(others, "other")}` : "";
  if (objectives.length === 1 && !pick) {
    return `The best ${objectives[0].name} is ${formatNumber(tradeOffs.values(order[0])[0], DIGITS)}, in ${winner}${level}`;
  }
  const equal = view.get("_front").equal_weights.every((weight, i) => Math.abs(weight - weights[i]) < 1e-6);
  const whose = pick ? "For your pick" : `With ${equal ? "equal" : "your"} weights`;
  const within = Object.keys(limits).length ? " within your limits" : "";
  return `${whose}, ${winner} is the best of ${order.length.toLocaleString("en-US")}${within}${level}`;
}

function assess(tradeOffs: TradeOffs, scoring: Scoring, limits: Limits, scores: Scores): Assessment {
  const before = tradeOffs.view.get("_assessment");
  const winner = scores.order.length ? scores.order[0] : null;
  const ways = winner === null ? relaxations(tradeOffs, limits) : [];
  return {
    ...before,
    scoring,
    limits,
    headline: ways.length
      ? `No row meets your limits. ${relaxationSentence(ways[0], limits)}`
      : headline(tradeOffs, scoring, limits, scores),
    rank: null,
    winner,
    relaxations: ways,
    stability: null,
    stability_text: "",
    shade_range: tradeOffs.objectives.length === 1 ? before.shade_range : shadeRange(tradeOffs, scores),
    level_line: winner === null ? new Float64Array() : levelLine(tradeOffs, scoring, winner),
  };
}

const normalised = (weights: number[]) => {
  const total = weights.reduce((sum, weight) => sum + weight);
  return Float64Array.from(weights, (weight) => weight / total);
};

export function answerOffline(tradeOffs: TradeOffs): Ask {
  const { view } = tradeOffs;
  const { selection } = view;
  const { answers, suggestions } = view.get("_offline");
  const saved: Answer = view.kept("saved", () => ({
    assessment: view.get("_assessment"),
    settings: view.get("_settings"),
    fit: view.get("_fit"),
    axes: null,
  }));
  if (selection.ranking && view.get("_assessment") === saved.assessment)
    selection.rank({ ...selection.ranking, suggestions });

  const scoringOf = (method: Scoring["method"], weights: number[], row: number | null = null): Scoring => ({
    method,
    weights: normalised(weights),
    reason: PLAIN_REASONS[method],
    missed: false,
    row,
    pick: row === null ? null : Float64Array.from(tradeOffs.values(row)),
  });
  const answered = answers.map(({ assessment }) => assessment.scoring);
  const nearestAnswer = (scaled: number[]) => {
    const picks = answered.map(({ pick }) => tradeOffs.scaled(pick ?? []));
    return answered[nearestPoint(picks, scaled)];
  };
  const forRow = (row: number) => {
    const [known, scaled] = [answered.find((scoring) => scoring.row === row), tradeOffs.scaled(tradeOffs.values(row))];
    if (known || !scaled.every(Number.isFinite)) return known;
    if (view.get("method") === "tangent") return nearestAnswer(scaled);
    const counts = view.get("_front").equal_weights;
    const weights = scaled.map((value, i) => Math.sign(counts[i]) / (Math.max(value, 0) + CHEBYSHEV_OFFSET));
    return scoringOf("chebyshev", weights, row);
  };

  const apply = async (scoring: Scoring, limits: Limits) => {
    const asSaved = JSON.stringify(limits) === JSON.stringify(saved.assessment.limits);
    const answer = [saved, ...answers].find(({ assessment }) => assessment.scoring.weights === scoring.weights);
    const known = asSaved ? answer : undefined;
    const scores = scoreRows(tradeOffs, scoring, limits);
    const assessment = known?.assessment ?? assess(tradeOffs, scoring, limits, scores);
    const settings = known?.settings ?? { group_size: 0, concentrations: [], variables: [] };
    const [low, high] = assessment.shade_range;
    const shade = new Float32Array(scores.values.length).fill(NaN);
    for (const row of scores.order) shade[row] = Math.max(0, Math.min(1, (scores.values[row] - low) / (high - low)));
    // A knee is one under any limits. The other suggestions were made for the saved limits.
    const knees: Suggestions = { ...suggestions, items: suggestions.items.filter(({ kind }) => kind === "knee") };
    view.set("_assessment", assessment);
    view.set("_headline", assessment.headline);
    view.set("_settings", settings);
    view.set("_fit", answer?.fit ?? "");
    selection.rank({
      preferred: scoring.row,
      order: scores.order,
      best: scores.order.subarray(0, view.get("top") ?? undefined),
      shade,
      marks: settings.concentrations.filter((found) => found.matters),
      limits,
      assessment,
      suggestions: asSaved ? suggestions : knees,
    });
    if (known?.axes) (await view.modelOf(view.get("parallel"))).set("order", known.axes);
  };

  return (request) => {
    let { scoring, limits }: { scoring?: Scoring; limits: Limits } = view.get("_assessment");
    if ("limits" in request) limits = request.limits;
    else if ("row" in request) scoring = forRow(request.row);
    else if ("scaled" in request) scoring = nearestAnswer(request.scaled);
    else scoring = scoringOf(view.get("method") === "chebyshev" ? "chebyshev" : "tangent", request.weights);
    if (scoring) apply(scoring, limits);
  };
}
