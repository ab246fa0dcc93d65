// Everything that the mouse can do to an axis, as menus that the keyboard can reach too.
import { html } from "../../shared/dom";
import { brushFields, checkbox } from "../../shared/plot/controls";
import { button, openMenu } from "../../shared/toolbar";
import type { ParallelPlot } from "./plot";

export function openAxisMenu(plot: ParallelPlot, name: string, anchor: Element): void {
  const { view } = plot;
  const names = plot.folding.axes;
  const at = names.indexOf(name);
  const item = (text: string, possible: boolean, act: () => void) =>
    possible &&
    button({ label: text, text }, () => {
      close();
      act();
    });
  const move = (step: number) => plot.reorder(names.with(at, names[at + step]).with(at + step, name));
  const close = openMenu(view.root, anchor, `Axis ${name}`, [
    html("div", { class: "es-subtitle" }, name),
    item("Flip", true, () => plot.flip(name)),
    item(plot.scale(name).log ? "Linear scale" : "Log scale", !plot.column(name).labels, () => plot.toggleLog(name)),
    item("Colour by this", view.get("color") !== name, () => view.set("color", name)),
    item("Move left", at > 0, () => move(-1)),
    item("Move right", at < names.length - 1, () => move(1)),
    item("Hide", names.length > 1, () => plot.show(name, false)),
    html("div", { class: "es-muted" }, "Brush"),
    ...brushFields(plot, name),
  ]);
}

export function openAxesMenu(plot: ParallelPlot, anchor: Element): void {
  const { view } = plot;
  const order = view.get("order");
  // Hiding one axis may unfold another.
  const tick = () => {
    const axes = new Set(plot.folding.axes);
    for (const [i, option] of options.entries()) (option.firstChild as HTMLInputElement).checked = axes.has(order[i]);
  };
  const options = order.map((name) =>
    checkbox(name, false, ({ checked }) => {
      if (checked || plot.folding.axes.length > 1) plot.show(name, checked);
      tick();
    }),
  );
  tick();
  openMenu(view.root, anchor, "Axes to show", options);
}
