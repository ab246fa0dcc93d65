// The picker's options. In a panel they fold into one menu.
import { html } from "../../shared/dom";
import { openMenu, setOptions, Toolbar } from "../../shared/toolbar";
import type { View } from "../../shared/view";
import type { State } from "./generated";

const TOPS = [10, 30, 100, 300, 1000];
const SLIDERS = "M2 4.5h12M2 11.5h12M10.5 2.5v4M5.5 9.5v4";

function folded(view: View<State>): Toolbar {
  const tools = html("div", { class: "es-preference-options" });
  const label = "Options of the preference";
  const opener = view.toolbar.button({ label, icon: SLIDERS, needsPython: true }, () =>
    openMenu(view.root, opener, label, [tools]),
  );
  return new Toolbar(tools);
}

export function addOptions(view: View<State>, objectives: number, variables: boolean): void {
  const toolbar = view.inPanel ? folded(view) : view.toolbar;
  const choice = <Name extends "method" | "embedding">(
    trait: Name,
    label: string,
    text: string,
    options: [State[Name], string][],
  ) => {
    const select = toolbar.select({ label, text, needsPython: true }, (value) => view.set(trait, value as State[Name]));
    view.watch([trait], () => setOptions(select, options, view.get(trait)));
  };
  if (objectives > 1) {
    choice("method", "How rows are scored", "Score", [
      ["auto", "Automatic"],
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
  const top = toolbar.select(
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
  const sorting = toolbar.toggle(control, (on) => view.set("sort_axes", on));
  view.watch(["sort_axes"], () => {
    sorting.ariaPressed = String(view.get("sort_axes"));
  });
}
