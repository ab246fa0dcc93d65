// The second step: a preview with a line for each column, on which to name it and give it a role.
import { fill, html } from "../shared/dom";
import { counted } from "../shared/text";
import { setOptions, Toolbar } from "../shared/toolbar";
import type { Form, Mark } from "./generated";
import { action, type Page } from "./state";

type Role = Mark["role"];

const ROLES: [role: Role, word: string, meaning: string][] = [
  ["variable", "Variable", "A choice that describes a design"],
  ["min", "Minimise", "An objective: less is better"],
  ["max", "Maximise", "An objective: more is better"],
  ["constraint", "Constraint", "Met when it is 0 or less"],
  ["factor", "Factor", "A setting with a few levels, which the compass compares"],
  ["information", "Other", "Kept in the table, with no role"],
];
const NUMERIC_ROLES: Role[] = ["min", "max", "constraint"];
const ENCODINGS: [string, string][] = [
  ["utf-8", "UTF-8"],
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp1255", "Hebrew"],
  ["cp1256", "Arabic"],
  ["gbk", "Simplified Chinese"],
  ["cp950", "Traditional Chinese"],
  ["cp932", "Japanese"],
  ["cp949", "Korean"],
];

export function columnsStep(page: Page): HTMLElement {
  const content = html("div", { class: "es-app-form" });
  page.watch(["_form"], () => {
    const form = page.get("_form");
    if (!form) return;
    const hint = form.unnamed ? "The file has no header: type a name for each column that matters." : "";
    fill(
      content,
      html("h1", {}, "What does each column mean?"),
      html("p", { class: "es-muted" }, `${form.size}. ${form.about || hint}`),
      form.file && readingOptions(page, form),
      form.notices.map((text) => html("div", { class: "es-notice" }, text)),
      preview(page, form),
    );
  });
  return html("div", { class: "es-app-step" }, content, footer(page));
}

function readingOptions(page: Page, form: Form): HTMLElement {
  const tools = new Toolbar(html("div", { class: "es-app-options", role: "group", "aria-label": "Reading options" }));
  const offer = (name: keyof Form["options"], text: string, choices: [string, string][]) => {
    const select = tools.select({ label: text, text }, (value) =>
      page.send("option", { name, value: name === "snapshot" ? Number(value) : value || null }),
    );
    const chosen = String(form.options[name] ?? "");
    setOptions(select, choices.some(([value]) => value === chosen) ? choices : [...choices, [chosen, chosen]], chosen);
  };
  const sheets = form.sheets.map((name): [string, string] => [name, name]);
  const snapshots = form.snapshots.map((text, at): [string, string] => [String(at), text]);
  if (sheets.length > 1) offer("sheet", "Sheet or study", sheets);
  if (snapshots.length > 1) offer("snapshot", "Snapshot", snapshots);
  offer("decimal", "Decimal mark", [
    ["", "Automatic"],
    [".", "Point: 1,234.5"],
    [",", "Comma: 1.234,5"],
  ]);
  if (!sheets.length) offer("encoding", "Encoding", [["", "Automatic"], ...ENCODINGS]);
  return tools.element;
}

function preview(page: Page, form: Form): HTMLElement {
  const group = crypto.randomUUID();
  const mark = (at: number, change: Partial<Mark>) =>
    page.set(
      "_marks",
      page.get("_marks").map((old, i) => (i === at ? { ...old, ...change } : old)),
    );
  const lines = form.columns.map((column, at) => {
    const { name, role } = page.get("_marks")[at];
    const input = html("input", { type: "text", value: name, title: name, "aria-label": `Name of column ${at + 1}` });
    input.addEventListener("change", () => mark(at, { name: input.value }));
    const choices = ROLES.map(([value, word, meaning]) => {
      const disabled = !column.numeric && NUMERIC_ROLES.includes(value);
      const radio = html("input", { type: "radio", name: `${group}-${at}`, value, checked: value === role, disabled });
      radio.addEventListener("change", () => mark(at, { role: value }));
      return html("label", { title: disabled ? "Only a column of numbers can have this role" : meaning }, radio, word);
    });
    return html(
      "tr",
      {},
      html("td", {}, input),
      html("td", {}, html("div", { class: "es-app-roles", role: "radiogroup", "aria-label": name }, choices)),
      html("td", { class: "es-muted", title: column.summary }, column.summary),
      column.cells.map((text) => html("td", { class: "es-app-cell", title: text }, text)),
    );
  });
  const rows = (form.columns[0]?.cells ?? []).map((_, row) => html("th", { class: "es-app-cell" }, `Row ${row}`));
  const headings = ["Column", "Role", "Values"].map((text) => html("th", {}, text));
  return html(
    "table",
    { class: "es-app-columns" },
    html("thead", {}, html("tr", {}, headings, rows)),
    html("tbody", {}, lines),
  );
}

function footer(page: Page): HTMLElement {
  const status = html("div", { class: "es-app-status", role: "status" });
  const compass = action("Open the compass", () => page.send("open", { view: "compass" }));
  const dashboard = action("Open the dashboard", () => page.send("open", { view: "dashboard" }), true);
  page.watch(["_marks"], () => {
    const having = (...roles: Role[]) =>
      page.get("_marks").flatMap(({ name, role }) => (roles.includes(role) ? [name.trim()] : []));
    const [goals, factors, undecided] = [having("min", "max"), having("factor"), having("")];
    const others = (["variable", "constraint", "factor"] as const).filter((role) => having(role).length);
    const tally = [counted(goals.length, "objective"), ...others.map((role) => counted(having(role).length, role))];
    const hint = factors.length ? "" : "For the compass, mark the settings to compare as factors.";
    const missing = undecided.length
      ? `Say whether to minimise or maximise ${undecided.join(" and ")}.`
      : !goals.length && "Mark at least one column to minimise or maximise.";
    fill(status, html("b", {}, missing || tally.join(", ")), !missing && html("span", { class: "es-muted" }, hint));
    dashboard.disabled = Boolean(missing);
    compass.disabled = Boolean(missing) || !factors.length;
    compass.classList.toggle("es-app-primary", factors.length > 0);
    dashboard.classList.toggle("es-app-primary", !factors.length);
  });
  return html("div", { class: "es-app-footer" }, status, html("div", { class: "es-app-actions" }, compass, dashboard));
}
