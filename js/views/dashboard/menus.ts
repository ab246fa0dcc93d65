// The one toolbar: what can be taken away, full screen, and help.
import { type Child, download, html } from "../../shared/dom";
import { frameOf } from "../../shared/frame";
import { ICONS, icon } from "../../shared/icons";
import { button, type Control, openMenu } from "../../shared/toolbar";
import { type Fact, factList } from "../../shared/tooltip";
import type { View } from "../../shared/view";
import { csv } from "../table/csv";
import { toggleFullScreen } from "./fit";
import { FORMULA_STARTS, type State } from "./generated";
import type { Panels } from "./panels";
import type { Shortlist } from "./shortlist";

// The server refuses a message of over 10 MiB by closing the connection.
const MAX_CHOICES_BYTES = 4 * 2 ** 20;

export const STEPS: Fact[] = [
  ["1. Prefer", "Click the trade-off that you like, or set weights and limits"],
  ["2. Narrow down", "Drag over the plot or along an axis. Every view shows the same selection"],
  ["3. Shortlist", "Click a row in any view, and press Add selected, or S"],
  ["4. Decide", "Compare the shortlist, mark your decision, and download the report"],
  ["Escape", "Clear the selection"],
];

type Item = [text: string, act: () => void] | string | false;

/** A button that opens a list of actions. A lone text among them is a heading. */
export function menuButton(view: View<State>, control: Control, items: () => Item[]): HTMLButtonElement {
  const opener = button(control, () => {
    const part = (item: Item): Child => {
      if (!Array.isArray(item)) return item && html("div", { class: "es-dashboard-group" }, item);
      return button({ label: item[0], text: item[0] }, () => {
        close();
        item[1]();
      });
    };
    const close = openMenu(view.root, opener, control.label, items().map(part));
  });
  opener.ariaHasPopup = "dialog";
  opener.append(icon(ICONS.down));
  return opener;
}

function shortlistAsCsv(shortlist: Shortlist): void {
  const { table, rows } = shortlist;
  const added = (name: string, text: (row: number) => string) => {
    const labels = rows.map(text);
    const values = new Int32Array(table.status.length);
    rows.forEach((row, at) => {
      values[row] = at;
    });
    let heading = name;
    while (table.columns.some((column) => column.name === heading)) heading += "_";
    const cells = labels.map((label) => (FORMULA_STARTS.includes(label.trimStart()[0]) ? `'${label}` : label));
    return { ...table.columns[0], name: heading, heading, values, labels, cells };
  };
  const own = [
    added("decision", (row) => (row === shortlist.decision ? "yes" : "")),
    added("note", (row) => shortlist.note(row)),
  ];
  download("shortlist.csv", csv({ ...table, columns: [...own, ...table.columns] }, Int32Array.from(rows)), "text/csv");
}

export function reportItems(shortlist: Shortlist): Item[] {
  const { view } = shortlist;
  const report = (text: string, kind: string): Item =>
    view.live && [text, () => view.download(`report_${kind}`, `decision.${kind}`)];
  return [
    report("Report as a web page", "html"),
    report("Report as a PDF", "pdf"),
    report("Report as a workbook", "xlsx"),
    shortlist.rows.length > 0 && ["Shortlist and notes as CSV", () => shortlistAsCsv(shortlist)],
  ];
}

function choicesChooser(view: View<State>): HTMLInputElement {
  const chooser = html("input", { type: "file", accept: ".json", hidden: true });
  chooser.addEventListener("change", async () => {
    const file = chooser.files?.[0];
    if (file && file.size > MAX_CHOICES_BYTES) view.showError(`${file.name} is over 4 MB. Restore it from Python.`);
    else if (file) view.send("load_choices", { text: await file.text(), name: file.name });
    chooser.value = "";
  });
  return view.body.appendChild(chooser);
}

export function addMenus(shortlist: Shortlist, panels: Panels): void {
  const { view, table } = shortlist;
  const chooser = choicesChooser(view);
  const shown = () => panels.visible.flatMap((slot) => frameOf(slot.querySelector(".es-view")) ?? []);
  const everyRow = () => Int32Array.from(table.status, (_, row) => row);
  const exports = (): Item[] =>
    view.live
      ? [
          ["Page that works offline", () => view.download("page", "dashboard.html")],
          ["Whole table as CSV", () => view.download("rows", "table.csv")],
          Boolean(view.get("_controls")) && ["Table to open again", () => view.download("parquet", "table.parquet")],
          "Your choices",
          ["Save choices", () => view.download("choices", "choices.json")],
          ["Load choices…", () => chooser.click()],
          "Pictures",
          ["All the views", () => view.download("image", "dashboard.png")],
          ...shown().map((frame): Item => {
            const { name, title } = frame.description;
            return [title, () => frame.download("image", `${name}.png`)];
          }),
        ]
      : [["Whole table as CSV", () => download("table.csv", csv(table, everyRow()), "text/csv")]];
  view.toolbar.element.append(menuButton(view, { label: "Export", text: "Export" }, exports));
  if (document.fullscreenEnabled) {
    view.toolbar.button({ label: "Full screen", icon: ICONS.screen }, () => toggleFullScreen(view));
  }
  const help = view.toolbar.button({ label: "How to use the dashboard", icon: ICONS.help }, () => {
    const gestures = shown().flatMap(({ description }) => [
      html("b", { class: "es-dashboard-group" }, description.title),
      factList(description.help),
    ]);
    openMenu(view.root, help, "How to use the dashboard", [factList(STEPS), ...gestures]);
  });
}
