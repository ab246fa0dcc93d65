// What surrounds every view: its headline, toolbar, messages and legend.
import { download, fill, html } from "./dom";
import { isFrozen } from "./host";
import { ICONS } from "./icons";
import { listen, type Model, pageWide, read } from "./model";
import { button, openMenu, Toolbar } from "./toolbar";
import { type Fact, factList, Tooltip } from "./tooltip";

export interface Description {
  /** The root gets the class `es-<name>`. */
  name: string;
  title: string;
  /** Gestures and what they do, for the help button. */
  help: Fact[];
  /** The view has menus of its own in place of the image and help buttons. */
  ownMenus?: boolean;
}

const COMMON_HELP: Fact[] = [["Escape", "Clear the selection"]];

const frames = pageWide("frames", () => new WeakMap<Element, Frame>());

/** The frame whose root is this element. */
export function frameOf(root: Element | null): Frame | undefined {
  return root ? frames.get(root) : undefined;
}

export class Frame {
  readonly root: HTMLElement;
  readonly headline = html("div", { class: "es-headline", role: "status" });
  readonly toolbar = new Toolbar(html("div", { class: "es-tools" }));
  /** Where a view draws. */
  readonly body = html("div", { class: "es-body" });
  readonly legend = html("div", { class: "es-legend", role: "group", "aria-label": "Legend" });
  readonly tooltip: Tooltip;
  protected readonly commonTools = new Toolbar(html("div", { class: "es-tools es-common-tools" }));
  private readonly notices = html("div", { class: "es-notices" });
  private readonly busy = html("div", { class: "es-busy", role: "status" });
  private readonly error = html("div", { class: "es-error", role: "alert", hidden: true });
  /** Every view of a widget hears a file arrive; only the one that asked saves it. */
  private readonly downloads = new Map<string, string>();

  constructor(
    protected readonly model: Model,
    readonly description: Description,
    readonly signal: AbortSignal,
    /** The notices that a view around this one already shows. */
    protected readonly shownOutside: string[] = [],
  ) {
    const { name, title } = description;
    const tools = [this.toolbar.element, this.commonTools.element];
    this.root = html(
      "section",
      // The last attribute keeps JupyterLab's own shortcuts from taking the view's keys.
      { class: `es-view es-${name}`, "aria-label": title, tabindex: -1, "data-lm-suppress-shortcuts": true },
      html(
        "header",
        { class: "es-header" },
        html("div", { class: "es-heading" }, html("div", { class: "es-title" }, title, this.busy), this.headline),
        html("div", { class: "es-toolbar", role: "toolbar", "aria-label": `${title} tools` }, tools),
      ),
      this.error,
      this.notices,
      this.body,
      this.legend,
    );
    frames.set(this.root, this);
    this.root.classList.toggle("es-offline", !this.live);
    this.root.inert = isFrozen(model);
    this.tooltip = new Tooltip(this.root);
    this.follow("_headline", (text: string) => fill(this.headline, text));
    this.follow("_busy", (text: string) => fill(this.busy, text));
    this.follow("_error", (text: string) => this.showError(text));
    this.follow("_notices", (texts: string[]) =>
      fill(
        this.notices,
        texts.filter((text) => !shownOutside.includes(text)).map((text) => html("div", { class: "es-notice" }, text)),
      ),
    );
  }

  /** False on a saved page, where no Python answers. */
  get live(): boolean {
    return this.model.widget_manager !== undefined;
  }

  /** Calls the Python view's `_on_<action>(**details)`. */
  send(action: string, details: object = {}): void {
    if (this.live && !isFrozen(this.model)) this.model.send({ action, details });
  }

  /** Asks Python for a file, which it answers with `_send_file`. */
  download(action: string, fileName: string): void {
    this.downloads.set(action, fileName);
    this.send(action);
  }

  showError(text: string): void {
    this.error.hidden = !text;
    const dismiss = button({ label: "Dismiss", icon: ICONS.clear }, () => this.showError(""));
    fill(this.error, html("span", {}, text), dismiss);
  }

  protected addCommonTools(): void {
    const { name, title, help, ownMenus } = this.description;
    const save = ({ file = "" }, buffers: DataView<ArrayBuffer>[]) => {
      const wanted = this.downloads.get(file);
      if (wanted && this.downloads.delete(file)) download(wanted, buffers[0], "application/octet-stream");
    };
    listen(this.model, "msg:custom", save, this.signal);
    if (ownMenus) return;
    this.commonTools.button({ label: "Download as an image", icon: ICONS.image, needsPython: true }, () =>
      this.download("image", `${name}.png`),
    );
    const opener = this.commonTools.button({ label: "How to use this view", icon: ICONS.help }, () =>
      openMenu(this.root, opener, `How to use ${title}`, [factList([...help, ...COMMON_HELP])]),
    );
  }

  private follow<T>(name: string, show: (value: T) => void): void {
    const update = () => show(read<T>(this.model, name));
    listen(this.model, `change:${name}`, update, this.signal);
    update();
  }
}
