// The column at the right: the best row, a design's picture, and the shortlist.
import { bestRow } from "../../shared/best_row";
import { assign, fill, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { cellText, FRONT, isObjective, rowFacts, statusWords } from "../../shared/table";
import { button } from "../../shared/toolbar";
import { factList } from "../../shared/tooltip";
import { MAX_NOTE_LENGTH } from "./generated";
import { menuButton, reportItems } from "./menus";
import type { PictureStore } from "./pictures";
import { keepingFocus, type Shortlist } from "./shortlist";

const KEY = "s";

export function rail(shortlist: Shortlist, pictures: PictureStore, compare: () => void): HTMLElement {
  const { view, table } = shortlist;
  const single = table.columns.filter(isObjective).length === 1;
  const best = html("div", { class: "es-dashboard-best" }, bestRow(view, table), single && settings(shortlist));
  return html(
    "aside",
    { class: "es-dashboard-rail", "aria-label": "Deciding" },
    html("div", { class: "es-dashboard-card" }, best, addBest(shortlist)),
    pictures.offered && picture(shortlist, pictures),
    html(
      "div",
      { class: "es-dashboard-card es-dashboard-shortlist" },
      html("div", { class: "es-dashboard-line" }, html("b", {}, "Shortlist"), addSelected(shortlist)),
      entries(shortlist),
      footer(shortlist, compare),
    ),
  );
}

/** With one objective there is nothing to weigh, and what people come for is the best row's variables. */
function settings(shortlist: Shortlist): HTMLElement {
  const list = html("div", { class: "es-dashboard-settings", role: "group", "aria-label": "Its variables" });
  const variables = shortlist.table.columns.filter(({ role }) => role === "variable");
  const update = () => fill(list, shortlist.best !== undefined && factList(rowFacts(variables, shortlist.best)));
  shortlist.view.on("preference", update);
  return update();
}

function outlined(element: HTMLButtonElement): HTMLButtonElement {
  element.classList.add("es-dashboard-action");
  return element;
}

function addBest(shortlist: Shortlist): HTMLElement {
  const { view } = shortlist;
  const control = { label: "Add the best row to the shortlist", icon: ICONS.add, text: "Add to the shortlist" };
  const add = outlined(button(control, () => shortlist.add([shortlist.best as number])));
  const update = () => {
    add.disabled = shortlist.best === undefined || shortlist.rows.includes(shortlist.best);
  };
  view.on("preference", update);
  view.watch(["shortlist"], update);
  return add;
}

function addSelected(shortlist: Shortlist): HTMLElement {
  const { view } = shortlist;
  const control = { label: "Add the selected rows to the shortlist (S)", icon: ICONS.add, text: "Add selected" };
  const add = outlined(button(control, () => shortlist.add(view.selection.rows())));
  const update = () => {
    const { mask } = view.selection;
    add.disabled = !mask?.some((selected, row) => selected && !shortlist.rows.includes(row));
  };
  view.on("selection", update);
  view.watch(["shortlist"], update);
  view.root.addEventListener("keydown", (event) => {
    const typing = (event.target as Element).matches(
      "textarea, select, input:not([type=range], [type=checkbox], [type=radio])",
    );
    if (event.key.toLowerCase() !== KEY || event.ctrlKey || event.metaKey || event.altKey || typing) return;
    add.click();
  });
  return add;
}

/** The row under the pointer, or else the last one clicked, or else the best. */
function picture(shortlist: Shortlist, pictures: PictureStore): HTMLElement {
  const { view } = shortlist;
  const [frame, caption] = [html("div", { class: "es-dashboard-picture" }), html("figcaption")];
  let shown: number | undefined;
  const update = () => {
    const row = view.selection.hovered ?? view.selection.picked.at(-1) ?? shortlist.best;
    if (row === undefined || row === shown) return;
    shown = row;
    fill(caption, shortlist.name(row));
    pictures.show(frame, row);
  };
  for (const event of ["hover", "selection", "preference"] as const) view.on(event, update);
  // The frame asks for nothing until it is on the page.
  view.painter(frame, () => {
    shown = undefined;
    update();
  });
  return html("figure", { class: "es-dashboard-card" }, caption, frame);
}

export function decideButton(shortlist: Shortlist, row: number): HTMLButtonElement {
  const decided = row === shortlist.decision;
  const control = { label: `Decide on row ${row}`, icon: ICONS.tick, text: decided ? "Decision" : "Decide" };
  const decide = button(control, () => shortlist.toggleDecision(row));
  decide.classList.add("es-dashboard-decide");
  return assign(decide, { "aria-pressed": String(decided) });
}

function entry(shortlist: Shortlist, row: number): HTMLElement {
  const { view, table } = shortlist;
  const name = html("button", { type: "button", class: "es-dashboard-name", "aria-label": `Select row ${row}` });
  name.title = shortlist.name(row);
  fill(name, name.title).addEventListener("click", (event) => view.pick([row], event.shiftKey));
  const objectives = table.columns.filter(isObjective);
  const flaw = table.status[row] > FRONT || !table.feasible ? [statusWords(table, row)] : [];
  const values = [...flaw, ...objectives.map((column) => `${column.name} ${cellText(column, row, 4)}`)];
  const note = html("textarea", {
    rows: 1,
    maxlength: MAX_NOTE_LENGTH,
    placeholder: "Add a note",
    "aria-label": `Note on row ${row}`,
    "data-row": row,
  });
  note.value = shortlist.note(row);
  note.addEventListener("input", () => shortlist.write(row, note.value));
  note.addEventListener("keydown", (event) => event.stopPropagation());
  const remove = button({ label: `Take row ${row} off the shortlist`, icon: ICONS.clear }, () => shortlist.remove(row));
  const item = html(
    "li",
    { "data-row": row },
    html("div", { class: "es-dashboard-line" }, name, decideButton(shortlist, row), remove),
    html("div", { class: "es-dashboard-values es-muted", title: values.join("\n") }, values.join(" · ")),
    note,
  );
  return shortlist.pointsAt(item, row);
}

function entries(shortlist: Shortlist): HTMLElement {
  const { view } = shortlist;
  const list = html("ul", { class: "es-dashboard-entries", "aria-label": "Shortlist" });
  const hint = "Click a row in any view, then add it here to compare it with others.";
  let count = shortlist.rows.length;
  view.watch(["shortlist", "decision"], () => {
    const items = shortlist.rows.map((row) => entry(shortlist, row));
    keepingFocus(list, () => fill(list, items.length ? items : html("li", { class: "es-dashboard-hint" }, hint)));
    if (items.length > count) list.scrollTop = list.scrollHeight;
    count = items.length;
  });
  view.watch(["notes"], () => {
    for (const note of list.querySelectorAll("textarea")) {
      const text = shortlist.note(Number(note.dataset.row));
      if (note.value !== text) note.value = text;
    }
  });
  return list;
}

function footer(shortlist: Shortlist, compare: () => void): HTMLElement {
  const { view } = shortlist;
  const side = outlined(button({ label: "Compare the shortlist", icon: ICONS.columns, text: "Compare" }, compare));
  const text = view.live ? "Report" : "Download";
  const report = outlined(menuButton(view, { label: text, text }, () => reportItems(shortlist)));
  view.watch(["shortlist", "decision"], () => {
    side.disabled = !shortlist.rows.length;
    report.disabled = !view.live && !shortlist.rows.length;
    report.classList.toggle("es-dashboard-primary", shortlist.decision !== null);
  });
  return html("div", { class: "es-dashboard-line" }, side, report);
}
