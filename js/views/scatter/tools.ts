// The scatter plot's toolbar, and the menu through which the keyboard reaches scales and boxes.
import { assign, html } from "../../shared/dom";
import { addColourChoice, brushFields, checkbox, EXCLUDING } from "../../shared/plot/controls";
import { remember } from "../../shared/remember";
import { shorten } from "../../shared/text";
import { button, openMenu, setOptions } from "../../shared/toolbar";
import { takesLasso } from "./gestures";
import type { ScatterPlot } from "./plot";

const LASSO = "M5 10.4C3.2 9.7 2 8.4 2 6.8 2 4.4 4.7 2.5 8 2.5s6 1.9 6 4.3S11.3 11 8 11H6.5M5 9.5c1.8 0 2 3.2-1 4.5";
const MATRIX = "M2 2h4.5v4.5H2zM2 9.5h4.5V14H2zM9.5 9.5H14V14H9.5z";
const OPTIONS = "M2 4.5h7M12 4.5h2M2 11.5h2M7 11.5h7M10.5 2.5v4M5.5 9.5v4";

function openOptions(plot: ScatterPlot, anchor: Element): void {
  const { view } = plot;
  const columns = [...new Set(plot.names)].flatMap((name) => [
    html("div", { class: "es-subtitle es-scatter-section" }, shorten(name, 260, 12, 600)),
    !plot.column(name).labels && checkbox("Log scale", plot.scale(name).log, () => plot.toggleLog(name)),
    ...brushFields(plot, name, ` ${name}`),
  ]);
  const excluding = EXCLUDING.map((control) => {
    const item = button(control, () => {
      close();
      view.send(control.action);
    });
    const possible = control.action === "restore" ? plot.excluded : view.selection.mask && plot.focus.count;
    return assign(item, { disabled: !possible });
  });
  const close = openMenu(view.root, anchor, "Scales and box", [
    ...columns,
    html(
      "div",
      { class: "es-scatter-section" },
      checkbox("Stretch the axes to outliers", view.get("whole_range"), ({ checked }) =>
        view.set("whole_range", checked),
      ),
      html("div", {}, excluding),
    ),
  ]);
}

/** Adds the tools, and returns what brings them up to date. */
export function addTools(plot: ScatterPlot, tool: { lasso: boolean }): () => void {
  const { view, choices } = plot;
  const { toolbar } = view;
  const axes = (["x", "y"] as const).map((trait) => {
    const control = { label: trait === "x" ? "The column across" : "The column up", text: trait };
    const choice = toolbar.select(control, (value) => view.set(trait, choices[Number(value)]));
    setOptions(
      choice,
      choices.map((name, i) => [String(i), name]),
      "",
    );
    return choice;
  });
  const updateColour = addColourChoice(plot, "Colour the points by");
  const lasso = toolbar.toggle({ label: "Select with a lasso in place of a box", icon: LASSO }, (on) => {
    tool.lasso = on;
    lasso.ariaPressed = String(on);
  });
  const matrix = toolbar.toggle({ label: "Show every pair of objectives", icon: MATRIX }, (on) =>
    view.set("matrix", on),
  );
  const options = toolbar.button({ label: "Log scales, a typed box, keep and exclude", icon: OPTIONS }, () =>
    openOptions(plot, options),
  );
  matrix.hidden = plot.objectives.length < 3;
  const update = remember((x: string, y: string, pairs: boolean, lassoable: boolean) => {
    for (const [i, name] of [x, y].entries()) Object.assign(axes[i], { value: choices.indexOf(name), hidden: pairs });
    matrix.ariaPressed = String(pairs);
    Object.assign(lasso, { disabled: !lassoable, ariaPressed: String(tool.lasso && lassoable) });
  });
  return () => {
    updateColour();
    update(view.get("x"), view.get("y"), view.get("matrix"), plot.layout.cells.some(takesLasso));
  };
}
