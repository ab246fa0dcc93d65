import { bestRow } from "../../shared/best_row";
import { fill, html, svg } from "../../shared/dom";
import { ramp, swatch } from "../../shared/legend";
import { grantWishes } from "../../shared/preferring";
import { fetchTable, INFEASIBLE } from "../../shared/table";
import { button } from "../../shared/toolbar";
import { defineView, type View } from "../../shared/view";
import { addControls } from "./controls";
import { addFront, showsCurve } from "./front";
import type { State } from "./generated";
import { answerOffline } from "./offline";
import { addOptions } from "./options";
import { addKey, addLattice } from "./radar";
import { addSettings } from "./settings";
import { type Ask, TradeOffs, throttled } from "./state";
import "./preference.css";

const PAUSE = 120;
const BOX = { x: 2, y: 3, width: 12, height: 10, rx: 2, fill: "none", "stroke-width": 2 };

function askPython(view: View<State>): Ask {
  return (request) => {
    const action =
      "row" in request ? "prefer" : "scaled" in request ? "point" : "limits" in request ? "limit" : "weigh";
    view.send(action, request);
  };
}

/** The line over the picker. Its height is fixed, so that an offer moves nothing when it appears. */
function invitation(view: View<State>, text: string): HTMLElement {
  const offer = (text: string, act: () => void) => button({ label: text, text, needsPython: true }, act);
  const chebyshev = offer("Switch to Chebyshev", () => view.set("method", "chebyshev"));
  const rearrange = offer("Rearrange", () => view.send("rearrange"));
  view.watch(["_assessment", "_lattice"], () => {
    const [{ missed, method }, by] = [view.get("_assessment").scoring, view.get("_lattice")?.offer];
    chebyshev.hidden = !missed || method !== "tangent";
    rearrange.hidden = !by;
    rearrange.ariaLabel = rearrange.textContent = `Rearrange by ${by}`;
    rearrange.title = "A better placement of the charts is ready. Your pick stays as it is";
  });
  return html("div", { class: "es-preference-invitation" }, html("span", {}, text), chebyshev, rearrange);
}

function addLegend({ view, table, objectives }: TradeOffs, around: HTMLElement): void {
  const count = objectives.length;
  const infeasible = table.feasible && table.status.includes(INFEASIBLE);
  const redraw = view.painter(around, (width) => {
    const { limits, stability, scoring, level_line } = view.get("_assessment");
    const limited = Object.keys(limits).length > 0;
    const banded = stability && (view.get("method") !== "auto" || scoring.method === "tangent");
    const box = svg("rect", { ...BOX, stroke: "var(--es-preferred)" });
    const unscored = [infeasible && "infeasible", limited && "past a limit"].filter(Boolean).join(" or ");
    const spare = !view.inPanel || width > 700;
    fill(
      view.legend,
      ramp(spare ? "Score" : "", "best", "worst", view.theme.ramp),
      scoring.pick && swatch("Your pick", "var(--es-preferred)", count > 2 ? box : "star"),
      count < 3 && swatch("Best row", "var(--es-accent)", "ring"),
      spare && showsCurve(view) && swatch("Fitted front", "var(--es-text)", "line"),
      level_line.length > 0 && swatch("Equal score", "var(--es-preferred)", "dashed"),
      (count < 3 ? spare && unscored : limited) &&
        swatch(count < 3 ? unscored[0].toUpperCase() + unscored.slice(1) : "Past a limit", "#8c8c8c"),
      banded && (spare || count > 2) && swatch("Same best row", "var(--es-gathered)", "line"),
    );
  });
  view.watch(["_assessment"], redraw);
}

export default defineView<State>(
  {
    name: "preference",
    title: "Preference",
    help: [
      ["Click a radar or the front", "Prefer that trade-off. Every row is scored for it"],
      ["Shift-click", "Select those rows instead"],
      ["Drag along the front, or ← →", "Move your pick, with two objectives"],
      ["Move a weight", "Override the pick. The best row stays the same along the green line"],
      ["Move or type a limit", "Set the worst value that you accept. A row past it is never best"],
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
    const part = (kind: string, within: HTMLElement = grid) =>
      within.appendChild(html("div", { class: `es-preference-panel es-preference-${kind}` }));
    view.root.classList.toggle("es-preference-compact", view.inPanel);
    view.body.append(grid);

    const ask = throttled(view.live ? askPython(view) : answerOffline(tradeOffs), PAUSE);
    grantWishes(view, ask);
    const picker = part("picker");
    const inKey = view.inPanel && count > 2;
    const words = inKey ? "← Click a trade-off" : count > 1 ? "Click the trade-off you like" : "Every row";
    const invited = picker.appendChild(invitation(view, words));
    if (count > 2) {
      const radars = part("radars", picker);
      const [lattice, key] = [part("lattice", radars), part("key", radars)];
      if (inKey) key.append(invited);
      addLattice(tradeOffs, lattice, ask, addKey(tradeOffs, key));
    } else addFront(tradeOffs, picker, ask);
    const middle = part("middle");
    addControls(tradeOffs, part("controls", middle), ask);
    if (variables) addSettings(tradeOffs, part("settings", middle));
    addOptions(view, count, variables);
    addLegend(tradeOffs, grid);
    view.send("shown");
    if (view.inPanel) return;
    part("best").append(bestRow(view, table, true));
    await view.embedView(view.get("parallel"), view.root.appendChild(html("div", { class: "es-preference-lines" })));
  },
);
