// A view's dealings with the program that shows it: its size, its styles, its still picture, and its going.
import { html } from "./dom";
import { whenUpToDate } from "./late_start";
import { listen, type Model, pageWide, type RenderOptions } from "./model";

const SIZES = ["width", "height", "min_width", "min_height", "max_width", "max_height", "margin", "padding"];
const BORDERS = ["border_top", "border_right", "border_bottom", "border_left"];
const LAYOUT = [...SIZES, ...BORDERS, "flex", "order", "align_self", "grid_area", "display", "visibility", "overflow"];
const SETTLING_MS = 200;

/** How many times each view is on the page, by its key. */
const counts = pageWide("counts", () => new Map<unknown, number>());
const sheets = pageWide("sheets", () => new Map<string, CSSStyleSheet>());

/** Whether a notebook's saved widgets are shown with no kernel, as by nbconvert. Nothing could answer a gesture. */
export function isFrozen(model: Model): boolean {
  const layout = model.get("layout") as { comm?: unknown } | string | undefined;
  return model.get("_host_name") === "jupyter" && typeof layout === "object" && !layout.comm;
}

/** Whether the view in this element must fit the element's height. */
export function hasHeight(el: HTMLElement): boolean {
  return el.classList.contains("es-sized");
}

/** Prepares the host's element, and says whether to draw. `refit` is called when `hasHeight` changes. */
export async function enterHost(options: RenderOptions, { embedded = false, refit = () => {} } = {}): Promise<boolean> {
  const { model, el } = options;
  if (model.get("_host_name") === "page") return true;
  styleShadow(options);
  await whenUpToDate(model);
  if (embedded) return true;
  if (isFrozen(model) && document.querySelector(`${stillOf(model)} img`)) return false;
  el.classList.add("es-host");
  if (model.get("_host_name") === "jupyter") {
    hideStill(options);
    if (!isFrozen(model)) reportPresence(options);
  } else {
    followColours(options);
  }
  await followLayout(options, refit);
  return true;
}

/** marimo runs a view's dependent cells again only when the browser changes one of that very view's traits. */
export function reportGestures({ model, signal }: RenderOptions, linked: EventTarget): void {
  if (model.get("_host_name") !== "marimo") return;
  let waiting = 0;
  const report = () => {
    model.set("_gestures", (model.get("_gestures") as number) + 1);
    model.save_changes();
  };
  const later = () => {
    clearTimeout(waiting);
    waiting = setTimeout(report, SETTLING_MS);
  };
  linked.addEventListener("gesture", later, { signal });
}

/** anywidget puts styles in the document's head, which does not reach into Panel's shadow trees. */
function styleShadow({ model, el, signal }: RenderOptions): void {
  const css = model.get("_css") as string;
  whenPlaced(el, signal, () => {
    const root = el.getRootNode();
    if (!(root instanceof ShadowRoot)) return;
    const sheet = sheets.get(css) ?? new CSSStyleSheet();
    if (!sheets.has(css)) sheet.replaceSync(css);
    sheets.set(css, sheet);
    if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  });
}

function whenPlaced(el: HTMLElement, signal: AbortSignal, placed: () => void): void {
  const observer = new ResizeObserver(() => el.isConnected && placed());
  observer.observe(el);
  signal.addEventListener("abort", () => observer.disconnect());
  if (el.isConnected) placed();
}

/** Only Jupyter names its colours. Elsewhere they are those of the page. */
function followColours({ el, signal }: RenderOptions): void {
  const copy = () => {
    const { backgroundColor, color } = getComputedStyle(document.body);
    if (backgroundColor === "rgba(0, 0, 0, 0)") return;
    el.style.setProperty("--es-host-background", backgroundColor);
    el.style.setProperty("--es-host-text", color);
  };
  const observer = new MutationObserver(copy);
  for (const element of [document.documentElement, document.body]) observer.observe(element, { attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
  copy();
}

/** The selector of the output that holds the view's still picture: see views/base/hosts/stills.py. */
function stillOf(model: Model): string {
  return `.es-still-${CSS.escape(model.get("_view_key") as string)}`;
}

function hideStill({ model, signal }: RenderOptions): void {
  const still = stillOf(model);
  const style = html("style", {}, `${still}, .jp-OutputArea-child:has(> * > ${still}) { display: none !important }`);
  document.head.append(style);
  signal.addEventListener("abort", () => setTimeout(() => style.remove(), SETTLING_MS));
}

/** Tells Python when the view comes and goes, so that it can free one that nothing shows. */
function reportPresence({ model, el, signal }: RenderOptions): void {
  const identity = model.get("_view_key");
  const count = (change: number) => counts.set(identity, (counts.get(identity) ?? 0) + change);
  let around: Element | null = null;
  whenPlaced(el, signal, () => {
    around = el.closest(".jp-Cell");
  });
  count(1);
  model.send({ seen: "drawn" });
  const leave = () => {
    count(-1);
    if (counts.get(identity)) return;
    counts.delete(identity);
    // A cell that has left the page may be in a notebook that was closed, which keeps its outputs.
    const seen = around?.isConnected ? "cleared" : "removed";
    try {
      model.send({ seen });
    } catch {
      // The connection to the kernel went with the notebook.
    }
  };
  signal.addEventListener("abort", () => setTimeout(leave, SETTLING_MS));
}

async function layoutOf(model: Model): Promise<Model | undefined> {
  const layout = model.get("layout") as Model | string | undefined;
  if (typeof layout !== "string") return layout;
  return (await model.widget_manager?.get_model(layout.replace("IPY_MODEL_", ""))) as Model;
}

/** A view fits a height that `layout` gives it, and one that its container imposes, as a grid's cell does. */
async function followLayout({ model, el, signal }: RenderOptions, refit: () => void): Promise<void> {
  let layout = await layoutOf(model);
  let squeezed = false;
  // marimo leaves `layout` to the widget, and anywidget overlooks one that is replaced.
  let ours = model.get("_host_name") === "marimo";
  let changed = () => {};
  const update = () => {
    if (ours) {
      for (const name of LAYOUT) el.style.setProperty(name.replace("_", "-"), (layout?.get(name) as string) ?? "");
    }
    const sized = squeezed || ![undefined, null, "", "auto"].includes(layout?.get("height") as string);
    if (sized === hasHeight(el)) return;
    el.classList.toggle("es-sized", sized);
    changed();
  };
  const measureAgain = () => {
    squeezed = false;
    update();
  };
  const watch = () => {
    for (const name of layout ? LAYOUT : []) listen(layout as Model, `change:${name}`, measureAgain, signal);
    measureAgain();
  };
  const replace = async () => {
    layout = await layoutOf(model);
    ours = true;
    watch();
  };
  listen(model, "change:layout", replace, signal);
  watch();
  changed = refit;

  const sizes = new ResizeObserver(() => {
    const root = el.querySelector<HTMLElement>(":scope > .es-view:not(.es-successor)");
    if (!root || hasHeight(el) || !el.clientHeight || root.offsetHeight <= el.clientHeight + 2) return;
    el.style.setProperty("--es-natural-height", `${root.offsetHeight}px`);
    squeezed = true;
    requestAnimationFrame(update);
  });
  const roots = new MutationObserver(() => {
    sizes.disconnect();
    for (const element of [el, ...el.children]) sizes.observe(element);
  });
  roots.observe(el, { childList: true });
  signal.addEventListener("abort", () => {
    for (const observer of [sizes, roots]) observer.disconnect();
  });
}
