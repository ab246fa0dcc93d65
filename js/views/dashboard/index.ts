import { fill, html } from "../../shared/dom";
import { fetchTable } from "../../shared/table";
import { defineView, type View } from "../../shared/view";
import { comparison } from "./compare";
import { fitToScreen } from "./fit";
import type { State } from "./generated";
import { addMenus, STEPS } from "./menus";
import { Panels } from "./panels";
import { PictureStore } from "./pictures";
import { rail } from "./rail";
import { Shortlist } from "./shortlist";
import "./dashboard.css";
import "./deciding.css";

const DESCRIPTION = { name: "dashboard", title: "evoscope", help: STEPS, ownMenus: true };

async function embedControls(view: View<State>): Promise<void> {
  const reference = view.get("_controls");
  if (!reference) return;
  const holder = html("div", { class: "es-dashboard-controls" });
  view.toolbar.element.prepend(holder);
  await view.embedView(reference, holder);
}

function selectedCount(view: View<State>): HTMLElement {
  const count = html("div", { class: "es-dashboard-count", role: "status" });
  const update = () => {
    fill(count, view.selection.mask && `${view.selection.count.toLocaleString("en-US")} selected`);
  };
  view.on("selection", update);
  update();
  return count;
}

export default defineView<State>(DESCRIPTION, async (view) => {
  view.watch(["_headline"], () => {
    view.headline.title = view.get("_headline");
  });
  const controls = embedControls(view);
  if (!view.get("_table")) {
    view.body.append(html("p", { class: "es-dashboard-hint" }, "The views will appear when there is a row to show."));
    return controls;
  }
  view.headline.after(selectedCount(view));
  fitToScreen(view);
  const table = await fetchTable(view);
  const shortlist = new Shortlist(view, table);
  view.watch(["shortlist", "decision"], () => view.selection.list(shortlist.rows, shortlist.decision));
  const pictures = new PictureStore(view, table);
  const panels = new Panels(view, {
    name: "compare",
    title: "Compare",
    place: "bottom",
    content: () => comparison(shortlist, pictures),
  });
  panels.grid.append(rail(shortlist, pictures, () => panels.open("compare")));
  view.body.append(panels.grid);
  addMenus(shortlist, panels);
  await Promise.all([controls, panels.show()]);
});
