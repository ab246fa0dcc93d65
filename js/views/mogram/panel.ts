// The side panel: what changes along a link or a route, the communities, or else the most flexible solutions.
import { type Child, fill, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { swatch } from "../../shared/legend";
import { capitalised, counted, formatNumber } from "../../shared/text";
import { button } from "../../shared/toolbar";
import type { Change, Difference } from "./generated";
import type { Picture } from "./picture";
import { colourOf, flexibility, MEASURES, shownCommunities, shownRoute, similarityText } from "./state";

const MAX_FLEXIBLE = 10;

function pairOf(name: Child, value: Child, title?: string): HTMLElement {
  return html("div", { class: "es-mogram-pair", title }, html("span", {}, name), html("span", {}, value));
}

function changeText({ before, after }: Change): string {
  return [before, after].filter(Boolean).join(" → ");
}

function moveDetails(move: Difference): Child[] {
  const outcomes = move.outcomes.map((outcome) => {
    const amount = outcome.direction === "same" ? "same" : `${outcome.amount} ${outcome.direction}`;
    return pairOf(outcome.name, html("b", { class: `es-mogram-${outcome.direction}` }, amount), changeText(outcome));
  });
  return [
    html("div", { class: "es-mogram-outcomes" }, outcomes),
    html("div", { class: "es-subtitle" }, capitalised(move.summary)),
    html(
      "div",
      { class: "es-mogram-changes" },
      move.changes.map((change) => pairOf(change.name, changeText(change))),
    ),
    move.unlisted > 0 && html("div", { class: "es-muted" }, `and ${move.unlisted} more`),
  ];
}

export class Panel {
  readonly element = html("div", { class: "es-panel es-mogram-panel", role: "region", "aria-label": "Details" });
  private subject: unknown;
  private selectedCount = 0;

  constructor(private readonly picture: Picture) {}

  update(): void {
    const { element } = this;
    const { view } = this.picture;
    this.selectedCount = view.selection.rows().length;
    const [route, groups] = [shownRoute(view), view.get("show_communities") && view.get("_groups")];
    const onRoute =
      route.some((step) => this.isPicked(step.start, step.end)) || this.isPicked(...(view.get("route_ends") ?? []));
    const move = onRoute ? undefined : view.get("_moves").find((each) => this.isPicked(each.start, each.end));
    const subject = move ?? (route.length ? route : groups);
    const focused = [...element.querySelectorAll("button")].indexOf(document.activeElement as HTMLButtonElement);
    const scrolled = subject === this.subject ? element.scrollTop : 0;
    fill(
      element,
      move ? this.move(move) : route.length ? this.route(route) : subject ? this.communities() : this.mostFlexible(),
    );
    element.classList.toggle("es-mogram-idle", !subject);
    element.hidden = this.picture.scene.rows.length < 2;
    element.scrollTop = scrolled;
    if (focused >= 0) {
      const again = subject === this.subject && element.querySelectorAll("button")[focused];
      (again || view.root).focus({ preventScroll: true });
    }
    this.subject = subject;
  }

  private isPicked(...rows: number[]): boolean {
    const { selection } = this.picture.view;
    return rows.length > 0 && this.selectedCount === rows.length && rows.every((row) => selection.inFocus(row));
  }

  private name(row: number): string {
    return this.picture.scene.names[this.picture.nodeOf.get(row) ?? -1] ?? `row ${row}`;
  }

  private heading(title: string, note: string, close?: () => void): HTMLElement {
    const words = html("div", {}, html("b", {}, capitalised(title)), html("div", { class: "es-muted" }, note));
    return html(
      "div",
      { class: "es-mogram-heading" },
      words,
      close && button({ label: "Close", icon: ICONS.clear }, close),
    );
  }

  /** An entry that selects some rows. */
  private item(rows: number[], ...content: Child[]): HTMLElement {
    const { view } = this.picture;
    const item = html("button", { type: "button", class: "es-mogram-item" }, content);
    item.ariaPressed = String(this.isPicked(...rows));
    item.addEventListener("click", (event) => view.pick(this.isPicked(...rows) ? [] : rows, event.shiftKey));
    if (rows.length <= 2) {
      item.addEventListener("pointerenter", () => view.selection.hover(rows[rows.length - 1]));
      item.addEventListener("pointerleave", () => view.selection.hover(null));
    }
    return item;
  }

  private move(move: Difference): Child[] {
    const { view } = this.picture;
    const title = `${this.name(move.start)} → ${this.name(move.end)}`;
    return [
      this.heading(title, `Similarity ${similarityText(view, move.similarity)}`, () => view.pick([])),
      ...moveDetails(move),
    ];
  }

  private route(steps: Difference[]): Child[] {
    const { view } = this.picture;
    const hardest = steps.reduce((least, step) => (step.similarity < least.similarity ? step : least));
    const title = `${this.name(steps[0].start)} → ${this.name(steps[steps.length - 1].end)}`;
    const note = `${counted(steps.length, "step")}; click one for its changes`;
    const items = steps.map((step, index) => {
      const strength =
        similarityText(view, step.similarity) + (step === hardest && steps.length > 1 ? ", hardest" : "");
      const open = this.isPicked(step.start, step.end);
      const line = pairOf(html("b", {}, `${index + 1}. Row ${step.start} → ${step.end}`), strength);
      const item = this.item([step.start, step.end], line, !open && html("div", { class: "es-muted" }, step.summary));
      return html(
        "div",
        { class: "es-mogram-step" },
        item,
        open && html("div", { class: "es-mogram-open" }, moveDetails(step)),
      );
    });
    return [this.heading(title, note, () => view.set("route_ends", null)), ...items];
  }

  private communities(): Child[] {
    const { view, scene } = this.picture;
    const items = shownCommunities(view).map(({ name, rows, objectives, variables }, index) => {
      const traits = [...objectives, ...variables].map(({ claim, evidence }) =>
        html("div", { class: "es-mogram-trait" }, claim, html("span", { class: "es-muted" }, ` (${evidence})`)),
      );
      const title = swatch(
        `${name}: ${counted(rows.length, "solution")}`,
        colourOf(view, scene.sectors.length + index),
      );
      return this.item(
        rows,
        html("b", {}, title),
        ...(traits.length ? traits : [html("div", {}, "Nothing sets it apart")]),
      );
    });
    return [
      this.heading("Communities", `${view.get("_groups")?.sentence}.`, () => view.set("show_communities", false)),
      ...items,
    ];
  }

  private mostFlexible(): Child[] {
    const { view, scene } = this.picture;
    const sizeBy = view.get("size_by");
    const measure = sizeBy && flexibility(view, sizeBy) ? sizeBy : "near_designs";
    const values = flexibility(view, measure) ?? [];
    const best = new Set(this.picture.nodes(view.selection.ranking?.best ?? []));
    const designs = new Set<number>();
    const nodes = [...scene.flexible]
      .filter((node) => (!best.size || best.has(node)) && values[node] > 0)
      .sort((a, b) => values[b] - values[a])
      .filter((node) => !designs.has(scene.original[node]) && designs.add(scene.original[node]));
    const items = nodes.slice(0, MAX_FLEXIBLE).map((node) => {
      const value = formatNumber(values[node], 3) + (measure === "near_designs" ? " nearby" : "");
      const rank = best.size ? ` · rank ${(view.selection.ranking?.order.indexOf(scene.rows[node]) ?? 0) + 1}` : "";
      return this.item([scene.rows[node]], pairOf(capitalised(scene.names[node]), value + rank));
    });
    const note = `By ${measure === "near_designs" ? scene.near : MEASURES[measure].toLowerCase()}`;
    const title = best.size ? "Most flexible of your best" : "Most flexible";
    return [this.heading(title, note), ...(items.length ? items : ["None has any."])];
  }
}
