// The selected slices, and the spread of their runs. Python draws that where there is a kernel.
import { type Child, fill, html } from "../../shared/dom";
import { counted, formatTicks } from "../../shared/text";
import { type Fact, factList } from "../../shared/tooltip";
import type { Scores } from "./generated";
import {
  type CompassView,
  inOrder,
  litSlices,
  ordinal,
  outcomeFacts,
  outcomeText,
  rankText,
  type Scene,
  settingFacts,
} from "./scene";

function histogram({ name, values, boolean }: Scores, rows: number[]): Child {
  const scores = Float64Array.from(rows, (row) => values[row])
    .filter(Number.isFinite)
    .sort();
  const [least, most] = boolean ? [0, 1] : [scores[0], scores[scores.length - 1]];
  const bars =
    least === most ? 1 : boolean ? 2 : 2 * Math.min(12, Math.max(2, Math.floor(Math.sqrt(scores.length)))) + 1;
  const counts = new Array<number>(bars).fill(0);
  for (const score of scores) counts[Math.round(((score - least) / (most - least || 1)) * (bars - 1))]++;
  const columns = counts.map((count) => {
    const column = html(
      "span",
      { title: counted(count, "run") },
      count > 0 && String(count).length * bars <= 32 && String(count),
    );
    column.style.borderBottomWidth = `${(72 * count) / Math.max(...counts)}px`;
    return column;
  });
  const [first, last] = boolean ? ["False", "True"] : formatTicks([least, most]);
  return html(
    "div",
    { class: "es-compass-histogram", role: "img", "aria-label": `Runs by ${name}, lowest first: ${counts.join(", ")}` },
    html("div", { class: "es-compass-columns" }, columns),
    html(
      "div",
      { class: "es-compass-heading" },
      html("span", {}, first),
      html("span", { class: "es-muted es-compass-axis" }, `Runs by ${name}`),
      html("span", {}, last),
    ),
  );
}

function groupFacts(scene: Scene, slices: number[]): Fact[] {
  const ranked = slices.filter((slice) => slice < scene.ranked);
  if (!ranked.length) return [];
  const [first, last, half] = [ranked[0], ranked[ranked.length - 1], Math.ceil(scene.ranked / 2)];
  return [
    ["Ranks", `${ordinal(first + 1)} to ${ordinal(last + 1)}`],
    [
      `In the best ${half.toLocaleString("en-US")}`,
      ranked.filter((slice) => slice < half).length.toLocaleString("en-US"),
    ],
    [scene.outcome, `${outcomeText(scene, scene.value[first])} to ${outcomeText(scene, scene.value[last])}`],
  ];
}

export class Details {
  private readonly words = html("div");
  private readonly chart = html("div", { class: "es-compass-spread" });
  readonly element = html("div", { class: "es-panel es-compass-details" }, this.words, this.chart);

  constructor(private readonly view: CompassView) {
    view.watch(["_spread"], () => {
      const reference = view.get("_spread");
      if (reference && view.live) view.embedChart(reference, this.chart);
    });
  }

  update(): void {
    const { view } = this;
    const scene = view.get("_scene");
    const lit = litSlices(scene, view.selection.mask);
    const slices = lit ? [...lit.keys()].filter((slice) => lit[slice]) : scene.ranked ? [0] : [];
    const rows = view.selection.rows();
    const [slice] = slices;
    const single = slices.length === 1;
    const facts = single
      ? [...outcomeFacts(scene, slice), ...settingFacts(inOrder(scene, view.get("factors")), slice)]
      : groupFacts(scene, slices);
    const title = single
      ? rankText(scene, slice)
      : `${counted(slices.length, "combination")}, ${counted(rows.length, "run")}`;
    fill(
      this.words,
      html("div", { class: "es-subtitle" }, title),
      factList(facts),
      !lit && html("div", { class: "es-muted" }, "Click a slice or a level to see its runs."),
    );
    this.element.hidden = !lit && !scene.ranked;
    this.chart.hidden = rows.length < 2 || !(slice < scene.ranked);
    const scores = view.get("_saved")?.scores.find(({ name }) => name === scene.outcome);
    if (scores && !this.chart.hidden) fill(this.chart, histogram(scores, rows));
  }
}
