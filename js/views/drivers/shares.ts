// A bar for each variable's share, with its interval.
import { fill, html } from "../../shared/dom";
import type { DriverRow } from "./generated";
import type { DriversView } from "./index";

export class Shares {
  readonly element = html("div", { class: "es-drivers-shares", role: "group", "aria-label": "Each variable's share" });

  constructor(private readonly view: DriversView) {
    view.watch(["_scene"], () => {
      const drivers = view.get("_scene")?.drivers ?? [];
      const most = Math.max(...drivers.map(({ high }) => high));
      fill(
        this.element,
        drivers.map((driver) => this.row(driver, most)),
        html("div", { class: "es-drivers-left-out es-muted" }, view.get("_scene")?.left_out),
      );
    });
    view.watch(["_scene", "variable"], () => {
      const drivers = view.get("_scene")?.drivers ?? [];
      const chosen = Math.max(
        0,
        drivers.findIndex(({ name }) => name === view.get("variable")),
      );
      for (const [at, row] of [...this.element.querySelectorAll("button")].entries()) {
        row.ariaPressed = String(at === chosen);
        row.tabIndex = at === chosen ? 0 : -1;
      }
    });
    this.element.addEventListener("keydown", (event) => {
      const row = event.target as HTMLElement;
      const next = { ArrowUp: row.previousElementSibling, ArrowDown: row.nextElementSibling }[event.key];
      if (!(next instanceof HTMLButtonElement)) return;
      event.preventDefault();
      next.focus();
      next.click();
    });
  }

  private row({ name, share, low, high, significant, label, facts }: DriverRow, most: number): HTMLElement {
    const [bar, interval] = [html("i"), html("b")];
    bar.style.width = `${(100 * share) / most}%`;
    Object.assign(interval.style, { left: `${(100 * low) / most}%`, width: `${(100 * (high - low)) / most}%` });
    const row = html(
      "button",
      {
        type: "button",
        class: `es-drivers-share${significant ? "" : " es-drivers-chance"}`,
        "aria-label": `${name}. ${facts.map((fact) => fact.join(": ")).join(". ")}`,
      },
      html("span", { class: "es-drivers-name" }, name),
      html("span", { class: "es-drivers-bar" }, bar, interval),
      html("span", { class: "es-drivers-figure" }, label),
    );
    row.addEventListener("click", () => this.view.set("variable", name));
    row.addEventListener("pointermove", (event) => this.view.tooltip.show(event, name, facts));
    row.addEventListener("pointerleave", () => this.view.tooltip.hide());
    return row;
  }
}
