import { html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { defineView } from "../../shared/view";
import "./dashboard.css";

interface State {
  preference: string;
  mogram: string;
  water_map: string | null;
  table: string;
}

// The server refuses a message of over 10 MiB by closing the connection.
const LARGEST_CHOICES = 4 * 2 ** 20;
const UPLOAD = "M8 10.5v-8M4.8 5.5L8 2.3l3.2 3.2M3 13.5h10";

export default defineView<State>(
  {
    name: "dashboard",
    title: "evoscope",
    help: [
      ["1. Prefer", "Click the trade-off you like, or move the weights"],
      ["2. Narrow down", "Drag along the axes; every view shows the same selection"],
      ["3. Look around", "In the moGram, a solution with many close neighbours is easy to change later"],
      ["4. Take it away", "Download the rows, your choices, a page or an image"],
    ],
  },
  async (view) => {
    const { toolbar } = view;
    const chooser = html("input", { type: "file", accept: ".json", hidden: true });
    chooser.addEventListener("change", async () => {
      const file = chooser.files?.[0];
      if (file && file.size > LARGEST_CHOICES) view.showError(`${file.name} is over 4 MB. Restore it from Python.`);
      else if (file) view.send("load_choices", { text: await file.text(), name: file.name });
      chooser.value = "";
    });
    const needsPython = true;
    toolbar.button(
      { label: "Save your choices to a file", icon: ICONS.download, text: "Save choices", needsPython },
      () => view.download("choices", "choices.json"),
    );
    toolbar.button({ label: "Restore saved choices", icon: UPLOAD, text: "Load choices", needsPython }, () =>
      chooser.click(),
    );
    toolbar.button(
      { label: "Download as a page that works offline", icon: ICONS.download, text: "Page", needsPython },
      () => view.download("page", "dashboard.html"),
    );
    const cells = (["preference", "mogram", "water_map", "table"] as const).flatMap((name) => {
      const reference = view.get(name);
      return reference ? [{ reference, cell: html("div", { class: `es-dashboard-${name}` }) }] : [];
    });
    view.body.append(
      chooser,
      html(
        "div",
        { class: "es-dashboard-grid" },
        cells.map(({ cell }) => cell),
      ),
    );
    await Promise.all(cells.map(({ reference, cell }) => view.embedView(reference, cell)));
  },
);
