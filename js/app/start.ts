// The first step: a file of one's own, or an example.
import { html } from "../shared/dom";
import { ICONS, icon } from "../shared/icons";
import { action, type Page } from "./state";

export function startStep(page: Page, take: (files: File[]) => void): HTMLElement {
  const { examples, limit } = page.get("_start");
  const input = html("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    take([...(input.files ?? [])]);
    input.value = "";
  });
  const cards = examples.map(({ name, title, about }) => {
    const card = html(
      "button",
      { type: "button", class: "es-app-example", title: about },
      html("b", {}, title),
      html("span", { class: "es-muted" }, about),
    );
    card.addEventListener("click", () => page.send("example", { name }));
    return card;
  });
  return html(
    "div",
    { class: "es-app-step es-app-start" },
    html("h1", {}, "See the trade-offs in your results"),
    html(
      "p",
      { class: "es-muted" },
      "Bring a table with a row for each design or run. Pick the trade-off you like, see which settings deliver it, and decide.",
    ),
    html(
      "div",
      { class: "es-app-drop" },
      icon(ICONS.upload),
      html("b", {}, "Drop a file here"),
      action("Choose a file", () => input.click(), true),
      input,
      html(
        "span",
        { class: "es-muted" },
        `CSV, Excel, Parquet, JSON, NumPy, MATLAB, a zip file, or an optimiser's own output, up to ${limit / 1e6} MB.`,
        html("br"),
        "Choose files that belong together, such as jMetal's VAR and FUN, at once.",
      ),
    ),
    cards.length > 0 && [html("h2", {}, "Or try an example"), html("div", { class: "es-app-examples" }, cards)],
  );
}
