// Everything that the mouse can do to an axis, as menus that the keyboard can reach too.
import { html } from "../../shared/dom";
import { button, openMenu } from "../../shared/toolbar";
import type { Plot } from "./plot";

const MOST_LISTED_LEVELS = 200;

function checkbox(text: string, checked: boolean, changed: (input: HTMLInputElement) => void): HTMLElement {
  const input = html("input", { type: "checkbox", checked });
  input.addEventListener("change", () => changed(input));
  return html("label", { class: "es-parallel-option" }, input, text);
}

function brushFields(plot: Plot, name: string): HTMLElement[] {
  const { brushes } = plot;
  const { labels } = plot.scale(name).column;
  if (labels) {
    return labels
      .slice(0, MOST_LISTED_LEVELS)
      .map((label, code) => checkbox(label, brushes.hasLevel(name, code), () => brushes.toggleLevel(name, code)));
  }
  const [first, ...others] = brushes.on(name);
  const inputs = ["From", "To"].map((word, end) =>
    html("input", {
      type: "number",
      step: "any",
      "aria-label": word,
      value: Number.isFinite(first?.[end]) && first[end],
    }),
  );
  const apply = () => {
    const [low, high] = inputs.map((input, end) => (input.value ? input.valueAsNumber : end ? Infinity : -Infinity));
    inputs[1].setCustomValidity(low > high ? "Put the lower end first." : "");
    if (inputs[1].reportValidity())
      brushes.set(name, inputs.some((input) => input.value) ? [[low, high], ...others] : others);
  };
  for (const input of inputs) input.addEventListener("change", apply);
  return [html("div", { class: "es-parallel-option" }, inputs[0], "to", inputs[1])];
}

export function openAxisMenu(plot: Plot, name: string, anchor: Element): void {
  const { view } = plot;
  const names = plot.layout.axes.map((axis) => axis.name);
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
    item("Flip", true, () => plot.toggle("flipped", name)),
    item(plot.scale(name).log ? "Linear scale" : "Log scale", !plot.scale(name).column.labels, () =>
      plot.toggle("log_scaled", name),
    ),
    item("Colour by this", view.get("color") !== name, () => view.set("color", name)),
    item("Move left", at > 0, () => move(-1)),
    item("Move right", at < names.length - 1, () => move(1)),
    item("Hide", names.length > 1, () => plot.toggle("hidden", name)),
    html("div", { class: "es-muted" }, "Brush"),
    ...brushFields(plot, name),
  ]);
}

export function openAxesMenu(plot: Plot, anchor: Element): void {
  const { view } = plot;
  const options = view.get("order").map((name) =>
    checkbox(name, !view.get("hidden").includes(name), (input) => {
      if (!input.checked && plot.layout.axes.length === 1) input.checked = true;
      else plot.toggle("hidden", name);
    }),
  );
  openMenu(view.root, anchor, "Axes to show", options);
}
