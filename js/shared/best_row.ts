// The card that says which row is best for the linked preference, how firmly, and where else to look.
import "./best_row.css";
import { type Child, fill, html } from "./dom";
import type { Assessment, Relaxation, Suggestion, Suggestions } from "./generated";
import { breaksLimit, preferRow, setLimits } from "./preferring";
import { type Column, cellText, isObjective, numberAt, rowName, type Table } from "./table";
import { formatNumber } from "./text";
import { button, setOptions } from "./toolbar";
import type { View } from "./view";

const DIGITS = 5;

interface Values {
  heading: string;
  value(column: Column, i: number): number | undefined;
  row?: number | null;
}

function valueTable(objectives: Column[], sides: Values[], { limits }: Assessment): HTMLElement {
  const cell = (column: Column, i: number, { value, row }: Values) => {
    const number = value(column, i);
    if (number === undefined) return html("td", { class: "es-muted" }, "–");
    const text = typeof row === "number" ? cellText(column, row, DIGITS) : formatNumber(number, DIGITS);
    if (!breaksLimit(limits, column, number)) return html("td", {}, text);
    return html(
      "td",
      { class: "es-best-broken", title: `Your limit is ${formatNumber(limits[column.name], 12)}` },
      text,
    );
  };
  const name = ({ name, role }: Column) =>
    html(
      "th",
      { scope: "row", title: `${name}: ${role === "max" ? "higher" : "lower"} is better` },
      html("span", { class: "es-muted", "aria-hidden": "true" }, role === "max" ? "↑ " : "↓ "),
      name,
    );
  const headings = sides.map(({ heading }) => html("th", { scope: "col" }, heading));
  const lines = objectives.map((column, i) =>
    html("tr", {}, name(column), ...sides.map((side) => cell(column, i, side))),
  );
  return html(
    "div",
    { class: "es-best-values" },
    html("table", {}, sides.length > 1 && html("tr", { class: "es-muted" }, html("td"), headings), lines),
  );
}

/** A `roomy` card gives its reason in full, and a button for more objectives. */
export function bestRow<State>(view: View<State>, table: Table, roomy = false): HTMLElement {
  const { selection } = view;
  const objectives = table.columns.filter(isObjective);
  const [answer, starts] = [html("div", { class: "es-best-answer" }), html("div", { class: "es-best-starts" })];
  const card = html("div", { class: "es-best", role: "group", "aria-label": "Best for you" }, answer, starts);
  const folded = html("details", { class: "es-muted" });
  const ofRow = (heading: string, row: number): Values => ({ heading, row, value: (column) => numberAt(column, row) });

  const rowButton = (row: number, text: string, label: string, act: () => void) => {
    const element = button({ label, text }, act);
    for (const event of ["pointerenter", "focus"]) element.addEventListener(event, () => selection.hover(row));
    for (const event of ["pointerleave", "blur"]) element.addEventListener(event, () => selection.hover(null));
    return element;
  };

  const withWinner = (assessment: Assessment, winner: number): Child[] => {
    const { pick, row, reason, missed, method } = assessment.scoring;
    const name = rowName(table, winner);
    const sides = [ofRow("Best row", winner)];
    if (pick && row !== winner) sides.push({ heading: "Your pick", row, value: (_, i) => pick[i] });
    const broken = objectives.filter((column, i) => pick && breaksLimit(assessment.limits, column, pick[i]));
    const said = html("p", { class: missed ? "es-notice" : "es-muted" }, reason);
    const question = `Scored by ${method === "tangent" ? "a weighted sum" : "Chebyshev"}: why?`;
    fill(folded, html("summary", {}, question), html("p", {}, reason));
    return [
      html(
        "div",
        { class: "es-best-title" },
        objectives.length > 1 ? "Best for you: " : "Best: ",
        rowButton(winner, name, `Select ${name}`, () => view.pick([winner])),
        row === winner && html("span", { class: "es-muted" }, " is your pick"),
      ),
      valueTable(objectives, sides, assessment),
      broken.length > 0 &&
        html(
          "p",
          { class: "es-best-broken" },
          `Your pick breaks your limit on ${broken.map((c) => c.name).join(", ")}.`,
        ),
      assessment.stability_text && html("p", {}, assessment.stability_text),
      reason && (roomy || missed || !pick ? said : folded),
    ];
  };

  const withNone = (assessment: Assessment): Child[] => {
    const { limits, relaxations } = assessment;
    const relax = ({ row, limits: looser }: Relaxation) => {
      const changes = Object.entries(looser).map(([name, value]) => `${name} to ${formatNumber(value, DIGITS)}`);
      const text = `Relax ${changes.join(", ")}`;
      return rowButton(row, text, `${text}, which lets in ${rowName(table, row)}`, () =>
        setLimits(view, { ...limits, ...looser }),
      );
    };
    const [nearest] = relaxations;
    const limit: Values = { heading: "Limit", value: ({ name }) => limits[name] };
    return [
      html("div", { class: "es-best-title" }, "No row meets your limits"),
      valueTable(objectives, [ofRow(`Row ${nearest.row}`, nearest.row), limit], assessment),
      html("div", { class: "es-best-buttons" }, relaxations.map(relax)),
    ];
  };

  const suggest = ({ items, note }: Suggestions): Child[] => {
    const chip = ({ row, label, why }: Suggestion) => {
      const element = rowButton(row, label, `${label}: prefer ${rowName(table, row)}. ${why}`, () =>
        preferRow(view, row),
      );
      element.dataset.row = String(row);
      return element;
    };
    const bests = items.filter(({ kind }) => kind === "best");
    const many = bests.length > (roomy ? 5 : 2);
    const menu = html("select", { "aria-label": "Prefer the best row in one objective" });
    setOptions(menu, [["", "Best in…"], ...bests.map(({ row, label }): [string, string] => [`${row}`, label])], "");
    menu.addEventListener("change", () => menu.value && preferRow(view, Number(menu.value)));
    const chips = items.filter(({ kind }) => !many || kind !== "best").map(chip);
    return [
      items.length > 0 &&
        html("div", { class: "es-best-buttons" }, html("span", { class: "es-muted" }, "Try"), chips, many && menu),
      note && html("p", { class: "es-muted" }, note),
    ];
  };

  let [assessed, suggested] = ["", ""];
  const update = () => {
    const { ranking } = selection;
    card.hidden = !ranking;
    if (!ranking) return;
    const { assessment, suggestions } = ranking;
    // What has not changed is left alone, so that it keeps the keyboard's focus.
    if (JSON.stringify(assessment) !== assessed) {
      assessed = JSON.stringify(assessment);
      fill(answer, assessment.winner === null ? withNone(assessment) : withWinner(assessment, assessment.winner));
    }
    if (suggestions && JSON.stringify(suggestions) !== suggested) {
      suggested = JSON.stringify(suggestions);
      fill(starts, suggest(suggestions));
    }
    starts.hidden = assessment.winner === null;
    for (const chip of starts.querySelectorAll("button")) {
      const row = Number(chip.dataset.row);
      chip.ariaPressed = String(row === ranking.preferred);
      chip.disabled = Number.isNaN(ranking.shade[row]);
    }
  };
  view.on("preference", update);
  update();
  return card;
}
