// The dashboard's panels: each has tabs, and can be enlarged. Python builds a view when its tab is first opened.
import { assign, fill, html } from "../../shared/dom";
import { ICONS, icon } from "../../shared/icons";
import { button } from "../../shared/toolbar";
import type { View } from "../../shared/view";
import type { State, Tab } from "./generated";

type Place = Tab["place"];

/** A tab that the dashboard draws itself. */
export interface OwnTab extends Omit<Tab, "failure"> {
  content(): HTMLElement;
}

interface Pane {
  tab: Tab | OwnTab;
  handle: HTMLButtonElement;
  slot: HTMLElement;
  filled?: Promise<void>;
}

const PLACES: Place[] = ["left", "middle", "bottom"];
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export class Panels {
  readonly grid = html("div", { class: "es-dashboard-grid" });
  private readonly panes: Pane[];
  private readonly frames = new Map<Place, { panel: HTMLElement; enlarge: HTMLButtonElement }>();
  private readonly memory: { open: Partial<Record<Place, string>>; enlarged: Place | null };

  constructor(
    private readonly view: View<State>,
    own: OwnTab,
  ) {
    this.memory = view.kept("panels", () => ({ open: {}, enlarged: null }));
    this.panes = [...view.get("_tabs"), own].map((tab) => this.pane(tab));
    for (const place of PLACES) if (this.at(place).length) this.grid.append(this.panel(place));
    this.grid.dataset.places = [...this.frames.keys()].join(" ");
    this.grid.dataset.first = this.panes[0].tab.name;
  }

  /** The elements that hold the views which can be seen now. */
  get visible(): HTMLElement[] {
    return this.panes.map(({ slot }) => slot).filter((slot) => slot.offsetParent);
  }

  /** Resolves when the open tabs that Python has built are drawn. */
  async show(): Promise<void> {
    await Promise.all([...this.frames.keys()].map((place) => this.update(place)));
  }

  open(name: string): void {
    const { place } = (this.panes.find(({ tab }) => tab.name === name) as Pane).tab;
    this.memory.open[place] = name;
    if (this.memory.enlarged !== place) this.memory.enlarged = null;
    this.show();
    this.frames.get(place)?.panel.scrollIntoView({ block: "nearest" });
  }

  private at(place: Place): Pane[] {
    return this.panes.filter(({ tab }) => tab.place === place);
  }

  private pane(tab: Tab | OwnTab): Pane {
    const handle = html("button", { type: "button", role: "tab", class: "es-dashboard-tab" }, tab.title);
    handle.addEventListener("click", () => this.open(tab.name));
    handle.addEventListener("keydown", ({ key }) => {
      if (!STEPS[key]) return;
      const beside = this.at(tab.place);
      const next = beside.at((beside.findIndex((pane) => pane.tab === tab) + STEPS[key]) % beside.length) as Pane;
      this.open(next.tab.name);
      next.handle.focus();
    });
    return { tab, handle, slot: html("div", { class: "es-slot", role: "tabpanel", "aria-label": tab.title }) };
  }

  private panel(place: Place): HTMLElement {
    const enlarge = button({ label: "Enlarge" }, () => {
      this.memory.enlarged = this.memory.enlarged === place ? null : place;
      this.show();
    });
    const panes = this.at(place);
    const handles = panes.map(({ handle }) => handle);
    const panel = html(
      "div",
      { class: "es-dashboard-panel", "data-place": place },
      html("div", { class: "es-dashboard-strip" }, html("div", { role: "tablist" }, handles), enlarge),
      panes.map(({ slot }) => slot),
    );
    this.frames.set(place, { panel, enlarge });
    return panel;
  }

  private async update(place: Place): Promise<void> {
    const panes = this.at(place);
    const open = panes.find(({ tab }) => tab.name === this.memory.open[place]) ?? panes[0];
    for (const pane of panes) {
      pane.slot.hidden = pane !== open;
      assign(pane.handle, { "aria-selected": String(pane === open), tabindex: pane === open ? 0 : -1 });
    }
    const { panel, enlarge } = this.frames.get(place) as { panel: HTMLElement; enlarge: HTMLButtonElement };
    const enlarged = this.memory.enlarged === place;
    const label = enlarged ? "Show all the panels" : `Enlarge ${open.tab.title}`;
    fill(assign(enlarge, { title: label, "aria-label": label }), icon(enlarged ? ICONS.shrink : ICONS.enlarge));
    panel.classList.toggle("es-dashboard-enlarged", enlarged);
    panel.hidden = this.memory.enlarged !== null && !enlarged;
    open.filled ??= this.load(open);
    await open.filled;
  }

  private async load({ tab, slot }: Pane): Promise<void> {
    if ("content" in tab) return slot.append(tab.content());
    const { view } = this;
    const trait = tab.name as keyof State;
    let embedded: Promise<void> | undefined;
    view.watch([trait, "_tabs"], () => {
      if (embedded) return;
      const reference = view.get(trait) as string | null;
      const failure = view.get("_tabs").find(({ name }) => name === tab.name)?.failure;
      fill(slot, !reference && html("p", { class: "es-dashboard-hint" }, failure || `Opening ${tab.title}…`));
      slot.ariaBusy = reference || failure ? null : "true";
      if (reference) embedded = view.embedView(reference, slot);
    });
    if (!embedded) view.send("open", { name: tab.name });
    await embedded;
  }
}
