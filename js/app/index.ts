// The page that `evoscope show` serves: choose a table, mark its columns, and see it.
import "../shared/shared.css";
import "./app.css";
import { assign, download, fill, html } from "../shared/dom";
import { embedView } from "../shared/embed";
import { Frame } from "../shared/frame";
import { ICONS } from "../shared/icons";
import { recoverFromLateStart } from "../shared/late_start";
import { listen, type RenderOptions, read } from "../shared/model";
import { columnsStep } from "./columns";
import type { State } from "./generated";
import { startStep } from "./start";
import { action, type Page } from "./state";
import { upload } from "./upload";

const STEPS = { start: "Choose data", columns: "Mark columns", view: "Explore" } as const;
const STAGES = Object.keys(STEPS) as State["_stage"][];

type Kernel = Record<
  "connectionStatusChanged" | "statusChanged",
  { connect(listener: (kernel: unknown, status: string) => void): void }
>;

class FrontPage extends Frame implements Page {
  private readonly progress = html("div", { class: "es-app-progress", role: "status" });
  private uploading = false;

  constructor(private readonly options: RenderOptions) {
    super(options.model, { name: "app", title: "evoscope", help: [] }, options.signal);
    options.el.append(this.root);
    this.signal.addEventListener("abort", () => this.root.remove());
    const steps = {
      start: startStep(this, (files) => this.take(files)),
      columns: columnsStep(this),
      view: this.views(),
    };
    fill(this.body, this.question(), Object.values(steps), this.progress);
    this.addNavigation(steps);
    this.acceptDrops();
    this.watchKernel();
    this.watch(["_busy"], () => this.showProgress(this.get("_busy")));
    this.watch(["_error", "_question", "_stage"], () => this.root.scrollIntoView());
    this.watch(["_headline"], () => {
      document.title = [this.get("_headline"), "evoscope"].filter(Boolean).join(" · ");
    });
  }

  get<K extends keyof State>(name: K): State[K] {
    return read(this.model, name);
  }

  set<K extends keyof State>(name: K, value: State[K]): void {
    this.model.set(name, value);
    this.model.save_changes();
  }

  watch(names: (keyof State)[], changed: () => void): void {
    for (const name of names) listen(this.model, `change:${name}`, changed, this.signal);
    changed();
  }

  private addNavigation(steps: Record<State["_stage"], HTMLElement>): void {
    const buttons = STAGES.map((stage, at) => {
      const step = this.toolbar.button({ label: STEPS[stage], text: STEPS[stage] }, () => this.set("_stage", stage));
      step.prepend(html("span", { class: "es-app-number" }, String(at + 1)));
      return step;
    });
    const control = { label: "Download as a page that works offline", text: "Page", icon: ICONS.download };
    const save = this.toolbar.button(control, () => this.send("page"));
    buttons[0].before(save);
    const saved = ({ file = "" }, buffers: DataView<ArrayBuffer>[]) =>
      file && download(`${this.get("_kind")}.html`, buffers[0], "text/html");
    listen(this.model, "msg:custom", saved, this.signal);
    this.watch(["_stage", "_form", "_views"], () => {
      const reached = [true, this.get("_form") !== null, this.get("_views").length > 0];
      STAGES.forEach((stage, at) => {
        const current = stage === this.get("_stage");
        steps[stage].hidden = !current;
        assign(buttons[at], { disabled: !reached[at], "aria-current": current && "step" });
      });
      // The dashboard has such a button of its own.
      save.hidden = this.get("_stage") !== "view" || this.get("_kind") === "dashboard";
    });
  }

  private views(): HTMLElement {
    const holder = html("div", { class: "es-app-views" });
    const about = html("p", { class: "es-muted" });
    let shown = new AbortController();
    this.watch(["_views"], () => {
      shown.abort();
      shown = new AbortController();
      const options = { ...this.options, signal: AbortSignal.any([this.signal, shown.signal]) };
      const form = this.get("_form");
      // The other views show what the reader noticed themselves.
      const notices = this.get("_kind") === "compass" ? (form?.notices ?? []) : [];
      // The dashboard needs the whole screen, and the step before has said what the table is.
      this.headline.title = form?.about ?? "";
      fill(
        holder,
        fill(about, this.get("_kind") !== "dashboard" && form?.about),
        notices.map((text) => html("div", { class: "es-notice" }, text)),
      );
      for (const reference of this.get("_views")) embedView(options, reference, holder.appendChild(html("div")));
    });
    return holder;
  }

  private question(): HTMLElement {
    const panel = html("div", { class: "es-app-question", role: "alert" });
    this.watch(["_question"], () => {
      const question = this.get("_question");
      panel.hidden = !question;
      if (!question) return;
      const answers = question.choices.map(([value, text]) => action(text, () => this.send("answer", { value })));
      fill(
        panel,
        html("h2", {}, `How should ${question.file} be read?`),
        html("p", {}, question.text),
        html(
          "div",
          { class: "es-app-actions" },
          answers,
          action("Cancel", () => this.send("dismiss")),
        ),
      );
    });
    return panel;
  }

  /** Anywhere on the page, since a drop that missed would make the browser leave it. */
  private acceptDrops(): void {
    const heard = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      this.root.classList.toggle("es-app-dragging", event.type === "dragover");
      if (event.type === "drop") this.take([...event.dataTransfer.files]);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      window.addEventListener(type, heard, { signal: this.signal });
    }
  }

  /** Without this, a page whose server has stopped would ignore every click in silence. */
  private watchKernel(): void {
    const kernel = (this.model.widget_manager as { kernel?: Kernel } | undefined)?.kernel;
    const tell = (text: string) => {
      this.showError(text);
      this.showProgress("");
      this.root.scrollIntoView();
    };
    kernel?.connectionStatusChanged.connect((_, status) =>
      tell(status === "connected" ? "" : "The connection is lost. Check that “evoscope show” is still running."),
    );
    kernel?.statusChanged.connect((_, status) => {
      if (/dead|restarting/.test(status)) tell("The computation stopped, perhaps for lack of memory. Reload the page.");
    });
  }

  private showProgress(text: string): void {
    fill(this.progress, text && html("span", {}, text));
    this.progress.hidden = !text;
  }

  private async take(files: File[]): Promise<void> {
    if (!files.length || this.uploading) return;
    const [size, { limit }] = [files.reduce((sum, file) => sum + file.size, 0), this.get("_start")];
    const names = files.map((file) => file.name).join(", ");
    if (size > limit) {
      const advice = "Open it with the command “evoscope show FILE” instead.";
      return this.showError(`${names}: ${Math.ceil(size / 1e6)} MB is over the limit of ${limit / 1e6} MB. ${advice}`);
    }
    const report = (bytes: number) => this.showProgress(`Uploading… ${Math.round((bytes / (size || 1)) * 100)}%`);
    this.uploading = true;
    this.showError("");
    report(0);
    try {
      if (await upload(this.model, files, report)) this.send("uploaded");
    } catch {
      this.showError(`The browser could not read ${names}. Choose a file, not a folder.`);
    } finally {
      this.uploading = false;
      this.showProgress("");
    }
  }
}

export default {
  initialize: recoverFromLateStart,
  render: async (options: RenderOptions) => void new FrontPage(options),
};
