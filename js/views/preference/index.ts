import { fill, html, svg } from "../../shared/dom";
import { ramp, swatch } from "../../shared/legend";
import { fetchTable, INFEASIBLE } from "../../shared/table";
import { button, setOptions } from "../../shared/toolbar";
import { defineView, type View } from "../../shared/view";
import { addFront } from "./front";
import { applyAnswer } from "./offline";
import { addWeights, addWhatMatters } from "./panels";
import { addKey, addLattice } from "./radar";
import { type Choose, type State, TradeOffs, throttled } from "./state";
import "./preference.css";

const TOPS = [10, 30, 100, 300, 1000];
const BOX = { x: 2, y: 3, width: 12, height: 10, rx: 2, fill: "none", "stroke-width": 2 };

function addTools(view: View<State>, objectives: number, variables: boolean): void {
  const choice = <Name extends "method" | "embedding">(
    trait: Name,
    label: string,
    text: string,
    options: [State[Name], string][],
  ) => {
    const select = view.toolbar.select({ label, text, needsPython: true }, (value) =>
      view.set(trait, value as State[Name]),
    );
    view.watch([trait], () => setOptions(select, options, view.get(trait)));
  };
  if (objectives > 1) {
    choice("method", "How rows are scored", "Score", [
      ["tangent", "Weighted sum"],
      ["chebyshev", "Chebyshev"],
    ]);
  }
  if (objectives > 2) {
    choice("embedding", "What places the radar charts", "Place", [
      ["umap", "UMAP"],
      ["pca", "PCA"],
    ]);
  }
  const top = view.toolbar.select(
    { label: "How many of the best rows stand out", text: "Best", needsPython: true },
    (value) => view.set("top", Number(value) || null),
  );
  view.watch(["top"], () => {
    const counts = [...new Set([...TOPS, view.get("top") ?? TOPS[0]])].sort((a, b) => a - b);
    const options = counts.map((count): [string, string] => [String(count), String(count)]);
    setOptions(top, [...options, ["0", "All"]], String(view.get("top") ?? 0));
  });
  if (!variables) return;
  const control = { label: "Order the axes by how much they matter", text: "Sort axes", needsPython: true };
  const sorting = view.toolbar.toggle(control, (on) => view.set("sort_axes", on));
  view.watch(["sort_axes"], () => {
    sorting.ariaPressed = String(view.get("sort_axes"));
  });
}

function convexityNotice(view: View<State>): HTMLElement {
  const { hollow } = view.get("_front");
  const text = `This front is not convex: no weighted sum can favour about ${Math.round(hollow * 10) * 10}% of it.`;
  const control = { label: "Switch to Chebyshev", text: "Switch to Chebyshev", needsPython: true };
  const change = button(control, () => view.set("method", "chebyshev"));
  const notice = html("div", { class: "es-notice es-preference-notice" }, html("span", {}, text), change);
  view.watch(["method"], () => {
    notice.hidden = !hollow || view.get("method") !== "tangent";
  });
  return notice;
}

export default defineView<State>(
  {
    name: "preference",
    title: "Preference",
    help: [
      ["Click a radar or the front", "Prefer that trade-off. Every row is scored for it"],
      ["Shift-click", "Select those rows instead"],
      ["Drag along the front, or ← →", "Move your pick, with two objectives"],
      ["Move a slider", "Override the pick with weights of your own"],
      ["Weighted sum", "Rewards the best total. It cannot favour a hollow in the front"],
      ["Chebyshev", "Rewards the smallest worst shortfall. It can favour any row of the front"],
    ],
  },
  async (view) => {
    const tradeOffs = new TradeOffs(view, await fetchTable(view));
    const { table } = tradeOffs;
    const count = tradeOffs.objectives.length;
    const variables = table.columns.some(({ role }) => role === "variable");
    const grid = html("div", { class: "es-preference-grid" });
    const panel = (kind: string) =>
      grid.appendChild(html("div", { class: `es-preference-panel es-preference-${kind}` }));
    const lines = html("div", { class: "es-preference-lines" });
    view.body.append(convexityNotice(view), grid);
    view.root.append(lines);

    const choose: Choose = throttled((pick, answer) => {
      if (view.live) view.send("row" in pick ? "prefer" : "point", pick);
      else applyAnswer(tradeOffs, answer);
    }, 120);
    if (count > 2) {
      const lattice = panel("lattice");
      addLattice(tradeOffs, lattice, choose, addKey(tradeOffs, panel("key")));
    } else addFront(tradeOffs, panel("chart"), choose);
    if (count > 1) addWeights(tradeOffs, panel("sliders"));
    if (variables) addWhatMatters(tradeOffs, panel("settings"));
    addTools(view, count, variables);

    const curved = view.get("_front").curve.length > 0;
    view.painter(grid, () =>
      fill(
        view.legend,
        ramp("Score", "best", "worst", view.theme.ramp),
        count > 1 &&
          swatch(
            "Your pick",
            "var(--es-preferred)",
            count > 2 ? svg("rect", { ...BOX, stroke: "var(--es-preferred)" }) : "star",
          ),
        count < 3 && swatch("Best row", "var(--es-gathered)", "ring"),
        curved && swatch("Fitted front", "var(--es-text)", "line"),
        curved && swatch("Equal score", "var(--es-preferred)", "dashed"),
        count < 3 && table.feasible && table.status.includes(INFEASIBLE) && swatch("Infeasible", "#8c8c8c"),
      ),
    );
    view.send("shown");
    if (!view.inPanel) await view.embedView(view.get("parallel"), lines);
  },
);
