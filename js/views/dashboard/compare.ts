// The shortlist side by side. A saved page has no Python, so this computes what comparison.py does for the report;
// tests/browser/test_deciding.py holds the two equal.
import { fill, html } from "../../shared/dom";
import { type Column, FRONT, isObjective, numberAt, statusWords } from "../../shared/table";
import { capitalised, counted, formatNumber } from "../../shared/text";
import { setOptions, Toolbar } from "../../shared/toolbar";
import { CHANGE_DIGITS, DIGITS, MAX_DIGITS } from "./generated";
import type { PictureStore } from "./pictures";
import { decideButton } from "./rail";
import { keepingFocus, type Shortlist } from "./shortlist";

interface Cell {
  text: string;
  differs: boolean;
  effect: "better" | "worse" | "";
  remark: string;
}

interface Line {
  column: Column;
  cells: Cell[];
}

const ROLE_WORDS: Record<string, string> = { min: "lower is better", max: "higher is better", constraint: "at most 0" };

/** Values that differ never read alike. */
function texts({ labels }: Column, codes: number[]): string[] {
  if (labels) return codes.map((code) => labels[code]);
  const spelled = (digits: number) => codes.map((value) => formatNumber(value, digits));
  let digits = DIGITS;
  while (digits < MAX_DIGITS && new Set(spelled(digits)).size < new Set(codes).size) digits++;
  return spelled(digits);
}

function cells(column: Column, rows: number[], baseline: number): Cell[] {
  const codes = rows.map((row) => column.values[row]);
  const base = column.values[baseline];
  return texts(column, codes).map((text, at) => {
    const differs = codes[at] !== base && !(Number.isNaN(codes[at]) && Number.isNaN(base));
    const known = [rows[at], baseline].every((row) => Number.isFinite(numberAt(column, row)));
    if (!isObjective(column) || !differs || !known) return { text, differs, effect: "", remark: "" };
    const gap = codes[at] - base;
    const effect = gap < 0 === (column.role === "min") ? "better" : "worse";
    const change = column.labels || !Number.isFinite(gap) ? "" : `${formatNumber(Math.abs(gap), CHANGE_DIGITS)} `;
    return { text, differs, effect, remark: change + effect };
  });
}

function balance(lines: Line[], at: number): string {
  const outcomes = lines.filter(({ column }) => isObjective(column)).map(({ cells }) => cells[at]);
  const variables = lines.filter(({ column }) => column.role === "variable").map(({ cells }) => cells[at]);
  const parts = (["better", "worse"] as const).flatMap((wanted) => {
    const count = outcomes.filter(({ effect }) => effect === wanted).length;
    return count ? [`${wanted} in ${count}`] : [];
  });
  const same = outcomes.some(({ differs }) => differs) ? "no outcome to compare" : "the same outcome";
  const changed = variables.filter(({ differs }) => differs).length;
  const design = changed ? `; differs in ${changed} of ${variables.length} variables` : "; the same design";
  return (parts.join(", ") || same) + (variables.length ? design : "");
}

function tableLine({ column, cells }: Line): HTMLElement {
  const role = ROLE_WORDS[column.role];
  return html(
    "tr",
    { "data-role": column.role },
    html("th", { scope: "row", title: column.name }, column.name, role && html("small", {}, role)),
    cells.map(({ text, differs, effect, remark }) =>
      html(
        "td",
        { class: differs && !isObjective(column) ? "es-compare-differs" : null },
        html("span", {}, text),
        remark && html("small", { class: `es-compare-${effect}` }, remark),
      ),
    ),
  );
}

function sideBySide(shortlist: Shortlist, pictures: PictureStore, baseline: number, all: boolean): HTMLElement {
  const { table, rows } = shortlist;
  const lines = [isObjective, ...["constraint", "variable"].map((role) => (column: Column) => column.role === role)]
    .flatMap((wanted) => table.columns.filter(wanted))
    .map((column) => ({ column, cells: cells(column, rows, baseline) }));
  const same = ({ column, cells }: Line) => column.role === "variable" && !cells.some(({ differs }) => differs);
  const left = all || rows.length < 2 ? [] : lines.filter(same);
  const heading = (row: number, at: number) => {
    const flaw = table.status[row] > FRONT ? `${statusWords(table, row)}; ` : "";
    const words = flaw + (row === baseline ? "the others are compared with this" : balance(lines, at));
    const top = html("div", { class: "es-dashboard-line" }, shortlist.name(row), decideButton(shortlist, row));
    return shortlist.pointsAt(html("th", { scope: "col" }, top, html("small", {}, capitalised(words))), row);
  };
  const across = (title: string, content: (row: number) => Node | string) =>
    html(
      "tr",
      { "data-role": title.toLowerCase() },
      html("th", { scope: "row" }, title),
      rows.map((row) => html("td", {}, content(row))),
    );
  const shown = lines.filter((line) => !left.includes(line));
  const outcomes = shown.filter(({ column }) => column.role !== "variable");
  const foot = `The same in all: ${counted(left.length, "more variable")}`;
  return html(
    "table",
    { "aria-label": "The shortlist side by side" },
    html("thead", {}, html("tr", {}, html("td"), rows.map(heading))),
    html(
      "tbody",
      {},
      outcomes.map(tableLine),
      rows.some((row) => shortlist.note(row)) && across("Note", (row) => shortlist.note(row)),
      pictures.offered &&
        across("Picture", (row) => pictures.show(html("div", { class: "es-dashboard-picture" }), row)),
      shown.slice(outcomes.length).map(tableLine),
      left.length > 0 && html("tr", {}, html("td", { colspan: rows.length + 1, class: "es-muted" }, foot)),
    ),
  );
}

export function comparison(shortlist: Shortlist, pictures: PictureStore): HTMLElement {
  const { view } = shortlist;
  const memory = view.kept("compare", () => ({ baseline: -1, all: false }));
  const [headline, content] = [html("div", { class: "es-headline" }), html("div", { class: "es-compare-scroll" })];
  const tools = new Toolbar(html("div", { class: "es-tools" }));
  const against = tools.select({ label: "The row that the others are compared with", text: "Against" }, (value) => {
    memory.baseline = Number(value);
    draw();
  });
  const all = tools.toggle({ label: "Show the variables that do not differ too", text: "All variables" }, (on) => {
    memory.all = on;
    draw();
  });
  const draw = () => {
    const { rows } = shortlist;
    const baseline = rows.includes(memory.baseline) ? memory.baseline : (shortlist.decision ?? rows[0]);
    const names = rows.map((row): [string, string] => [String(row), shortlist.name(row)]);
    setOptions(against, names, String(baseline));
    all.ariaPressed = String(memory.all);
    tools.element.hidden = rows.length < 2;
    fill(
      headline,
      rows.length > 1
        ? `What each row gains and loses against row ${baseline}`
        : "Add two or more rows to the shortlist, to see what each gains and loses",
    );
    const listed = rows.includes(baseline);
    keepingFocus(content, () => fill(content, listed && sideBySide(shortlist, pictures, baseline, memory.all)));
  };
  view.watch(["shortlist", "decision", "notes"], draw);
  return html(
    "div",
    { class: "es-compare" },
    html("div", { class: "es-dashboard-line" }, headline, tools.element),
    content,
  );
}
