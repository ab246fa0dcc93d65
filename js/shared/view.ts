// The one object that a view's code talks to.
import "./shared.css";
import { assign, oncePerFrame } from "./dom";
import { embedChart, embedView } from "./embed";
import { type Description, Frame } from "./frame";
import { enterHost, hasHeight, reportGestures } from "./host";
import { ICONS } from "./icons";
import { recoverFromLateStart } from "./late_start";
import { listen, type Model, pageWide, type RenderOptions, read } from "./model";
import { afterUpdate, REPLACED, replacePicture } from "./restart";
import { joinSelection, type Selection, type SelectionEvent } from "./selection";
import { readTheme, type Theme, watchTheme } from "./theme";

interface Slot {
  /** The notices that the views around the slot show. */
  notices: string[];
}

const slots = pageWide("slots", () => new WeakMap<HTMLElement, Slot>());
const memories = pageWide("memories", () => new WeakMap<object, Map<string, unknown>>());

export class View<State> extends Frame {
  theme: Theme;
  /** Whether the view was given a height to fill, as in a dashboard's panel. Its root then has the class `es-fill`. */
  readonly fills: boolean;
  /** Whether it is a panel of a dashboard, which shows the views that it would otherwise embed. */
  readonly inPanel: boolean;
  /** True from the moment that the table starts to change until the view is built again. */
  private outdated = false;
  private painters: (() => void)[] = [];

  constructor(
    private readonly options: RenderOptions,
    description: Description,
    readonly selection: Selection,
    shared: Model,
  ) {
    super(options.model, description, options.signal, slots.get(options.el)?.notices);
    this.inPanel = options.el.classList.contains("es-slot");
    this.fills = this.inPanel || hasHeight(options.el);
    this.root.classList.toggle("es-fill", this.fills);
    options.el.append(this.root);
    this.signal.addEventListener("abort", () => this.signal.reason === REPLACED || this.root.remove());
    this.outdated = Boolean(shared.get("_updating"));
    listen(shared, "change:_updating", () => Object.assign(this, { outdated: true }), this.signal);
    this.theme = this.resolveTheme();
    watchTheme(() => this.repaint(), this.signal);
    if (!slots.has(options.el)) reportGestures(options, selection);
    this.addSelectionTools();
    this.addCommonTools();
    this.root.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      event.stopPropagation();
      this.clear();
    });
  }

  get<K extends keyof State & string>(name: K): State[K] {
    return read(this.model, name);
  }

  /** Sets a trait. Watchers hear of it at once, on a saved page too. */
  set<K extends keyof State & string>(name: K, value: State[K]): void {
    this.model.set(name, value);
    this.model.save_changes();
    this.selection.dispatchEvent(new Event("gesture"));
  }

  override send(action: string, details: object = {}): void {
    super.send(action, details);
    this.selection.dispatchEvent(new Event("gesture"));
  }

  /** An object that outlives a rebuild of the view, for what only the browser knows, such as a zoom or an open tab. */
  kept<T extends object>(name: string, make: () => T): T {
    const memory = memories.get(this.model) ?? new Map();
    memories.set(this.model, memory);
    if (!memory.has(name)) memory.set(name, make());
    return memory.get(name);
  }

  /** Calls `changed` now, and whenever one of the traits changes. */
  watch(names: (keyof State & string)[], changed: () => void): void {
    const guarded = this.guard(changed);
    for (const name of names) listen(this.model, `change:${name}`, guarded, this.signal);
    guarded();
  }

  on(event: SelectionEvent, listener: () => void): void {
    this.selection.on(event, this.guard(listener), this.signal);
  }

  /** Runs `draw` whenever `element` is resized or the theme changes, once a frame at most and never while hidden.
   *  Call the result to ask for a redraw. */
  painter(element: HTMLElement, draw: (width: number, height: number) => void): () => void {
    // Asking for the size after another painter's work would lay the page out again, several times in a frame.
    let [width, height] = [0, 0];
    const measure = () => {
      [width, height] = [element.clientWidth, element.clientHeight];
    };
    const paint = this.guard(() => {
      if (!width) measure();
      if (width) draw(width, height);
    });
    const redraw = oncePerFrame(paint, this.signal);
    // A view may be made while detached, when it has no colours yet.
    const observer = new ResizeObserver(() => {
      this.theme = this.resolveTheme();
      measure();
      redraw();
    });
    observer.observe(element);
    this.signal.addEventListener("abort", () => observer.disconnect());
    this.painters.push(redraw);
    return redraw;
  }

  /** Selects rows. With `add`, as for a shift-click, they join the picked rows, or leave if all are there. */
  pick(rows: number[], add = false): void {
    this.selection.pick(rows, add);
    this.send("pick", { rows, add });
  }

  clear(): void {
    this.selection.clear();
    this.send("clear");
  }

  /** Reads a trait of the model that a WidgetTrait refers to. */
  async fetch<T>(reference: string, name: string): Promise<T> {
    return read(await this.modelOf(reference), name);
  }

  modelOf(reference: string): Promise<Model> {
    return this.options.host.getModel(reference);
  }

  /** Shows another view. In an element of the class `es-slot` it is a panel, and fills that element's height. */
  embedView(reference: string, element: HTMLElement): Promise<void> {
    slots.set(element, { notices: [...this.shownOutside, ...read<string[]>(this.model, "_notices")] });
    return embedView(this.options, reference, element);
  }

  /** Shows a bqplot figure, or a sketch of it on a saved page and where the host cannot show bqplot. */
  embedChart(reference: string, element: HTMLElement): Promise<void> {
    return embedChart(this.options, reference, element);
  }

  private guard(work: () => void): () => void {
    return () => {
      if (this.outdated) return;
      try {
        work();
      } catch (error) {
        this.showError(`This view could not be drawn: ${error}`);
        console.error(error);
      }
    };
  }

  private resolveTheme(): Theme {
    const theme = readTheme(this.root);
    this.root.classList.toggle("es-dark", theme.dark);
    return theme;
  }

  private repaint(): void {
    this.theme = this.resolveTheme();
    for (const redraw of this.painters) redraw();
  }

  private addSelectionTools(): void {
    const { selection, commonTools } = this;
    const prefer = commonTools.button({ label: "Prefer the selected row", icon: ICONS.star, needsPython: true }, () =>
      this.send("prefer", { row: selection.picked.at(-1) }),
    );
    const clear = commonTools.button({ label: "Clear the selection", icon: ICONS.clear }, () => this.clear());
    const update = () => {
      assign(prefer, { hidden: !selection.ranking, disabled: selection.picked.length !== 1 });
      // A disabled button would swallow the keys meant for the view.
      if (!selection.mask && document.activeElement === clear) this.root.focus({ preventScroll: true });
      clear.disabled = !selection.mask;
    };
    this.on("selection", update);
    this.on("preference", update);
    update();
  }
}

/** The default export of a view's index.ts. `build` runs again from nothing when the view is linked anew, and
 *  when its table has grown. */
export function defineView<State>(description: Description, build: (view: View<State>) => void | Promise<void>) {
  return {
    initialize: recoverFromLateStart,
    async render(options: RenderOptions) {
      const { model, host } = options;
      let current = new AbortController();
      let shown: HTMLElement | undefined;
      const start = async () => {
        current.abort(REPLACED);
        current = new AbortController();
        const signal = AbortSignal.any([options.signal, current.signal]);
        const reference = model.get("_selection") as string;
        const shared = await host.getModel(reference);
        if (signal.aborted) return;
        const selection = joinSelection(reference, shared, signal);
        const view = new View<State>({ ...options, signal }, description, selection, shared);
        // An embedded view is built again by the view around it.
        if (!slots.has(options.el)) afterUpdate(shared, start, signal);
        const built = (async () => build(view))();
        const previous = shown;
        shown = view.root;
        try {
          await (previous ? replacePicture(previous, view.root, built) : built);
        } catch (error) {
          view.showError(`This view could not be drawn: ${error}`);
          throw error;
        }
      };
      if (!(await enterHost(options, { embedded: slots.has(options.el), refit: start }))) return;
      listen(model, "change:_selection", start, options.signal);
      await start();
    },
  };
}
