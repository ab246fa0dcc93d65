// One line in a dashboard's header. It has no frame of its own, and takes its colours from the dashboard.
import { fill, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { recoverFromLateStart } from "../../shared/late_start";
import { listen, type RenderOptions, read } from "../../shared/model";
import { formatNumber } from "../../shared/text";
import { button, openMenu, setOptions, Toolbar } from "../../shared/toolbar";
import { charts, sparkline } from "./chart";
import type { State } from "./generated";
import { holdWhileBusy } from "./hold";
import "./live.css";

const [PAUSE, PLAY, STOP] = ["M5.5 3.5v9M10.5 3.5v9", "M5 3.2l7.5 4.8L5 12.8z", "M4 4h8v8H4z"];
const SEARCH = "M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 0 0 0-9zM10.3 10.3l3.5 3.5";
const BUDGETS = [0.25, 1, 5, 25];
const READING_MS = 4000;

class Controls {
  readonly root = html("div", { class: "es-live" });

  constructor(readonly options: RenderOptions) {}

  get<K extends keyof State>(name: K): State[K] {
    return read(this.options.model, name);
  }

  set<K extends keyof State>(name: K, value: State[K]): void {
    this.options.model.set(name, value);
    this.options.model.save_changes();
  }

  send(action: string, details: object = {}): void {
    this.options.model.send({ action, details });
  }

  watch(names: (keyof State)[], changed: () => void): void {
    for (const name of names) listen(this.options.model, `change:${name}`, changed, this.options.signal);
    changed();
  }
}

function addFollowing(controls: Controls): void {
  const status = html("span", { class: "es-live-status", role: "status" });
  const chart = button({ label: "Show the progress" }, () => {
    const [progress, board] = [controls.get("_progress"), controls.root.closest<HTMLElement>(".es-view")];
    if (progress && board) openMenu(board, chart, "Progress", charts(progress));
  });
  const pause = button({ label: "Pause following", icon: PAUSE }, () => controls.set("paused", true));
  const resume = button({ label: "Go on following", icon: PLAY }, () => controls.set("paused", false));
  controls.root.append(status, chart, pause, resume);
  controls.watch(["_headline", "_progress", "paused"], () => {
    const [progress, paused] = [controls.get("_progress"), controls.get("paused")];
    status.title = paused ? "Paused" : controls.get("_headline");
    fill(status, status.title).classList.toggle("es-live-paused", paused);
    fill(chart, progress && sparkline(progress)).hidden = !progress;
    [pause.hidden, resume.hidden] = [paused, !paused];
  });
}

function addSearch(controls: Controls): void {
  const idle = new Toolbar(html("div", { class: "es-tools" }));
  const label = "Search inside the brushes and limits or, with none, around your pick";
  idle
    .button({ label, icon: SEARCH, text: "Search here" }, () =>
      controls.send("search", { evaluations: controls.get("_evaluations") }),
    )
    .classList.add("es-live-search");
  const budget = idle.select({ label: "How many evaluations a search may use" }, (value) =>
    controls.set("_evaluations", Number(value)),
  );
  const bar = html("progress", { "aria-label": "The search's progress" });
  const count = html("span", { class: "es-muted" });
  const stop = button({ label: "Stop the search, and keep what it found", icon: STOP, text: "Stop" }, () =>
    controls.send("stop"),
  );
  const running = html("div", { class: "es-live-running" }, bar, count, stop);
  controls.root.append(idle.element, running);
  controls.watch(["_budget", "_evaluations"], () => {
    const budgets = BUDGETS.map((share) => Math.round(share * controls.get("_budget")));
    const options = budgets.map((budget): [string, string] => [String(budget), `${formatNumber(budget)} tries`]);
    setOptions(budget, options, String(controls.get("_evaluations")));
  });
  controls.watch(["_budget", "_searching"], () => {
    const searching = controls.get("_searching");
    idle.element.hidden = Boolean(searching) || !controls.get("_budget");
    running.hidden = !searching;
    if (!searching) return;
    // With nothing done, the bar has no value and moves by itself: the first search compiles.
    if (searching.done) bar.value = searching.done / searching.budget;
    else bar.removeAttribute("value");
    fill(count, `${formatNumber(searching.done)} of ${formatNumber(searching.budget)}`);
  });
}

function addMessage(controls: Controls, trait: "_outcome" | "_error", role: string): void {
  const message = controls.root.appendChild(html("div", { class: "es-live-message", role }));
  const dismiss = button({ label: "Dismiss", icon: ICONS.clear }, () => controls.send("dismiss"));
  let shownAt = 0;
  controls.watch([trait], () => {
    fill(message, html("span", {}, controls.get(trait)), dismiss).hidden = !controls.get(trait);
    shownAt = performance.now();
  });
  // It covers part of a view, so it goes when work goes on there, but not before it could be read.
  const leave = (event: Event) => {
    const [path, board] = [event.composedPath(), controls.root.closest(".es-view")];
    const elsewhere = board && path.includes(board) && !path.includes(controls.root);
    if (!message.hidden && elsewhere && performance.now() - shownAt > READING_MS) controls.send("dismiss");
  };
  document.addEventListener("pointerup", leave, { capture: true, signal: controls.options.signal });
}

export default {
  initialize: recoverFromLateStart,
  render(options: RenderOptions) {
    const controls = new Controls(options);
    if (controls.get("_following")) addFollowing(controls);
    addSearch(controls);
    addMessage(controls, "_outcome", "status");
    addMessage(controls, "_error", "alert");
    holdWhileBusy(controls.root, (busy) => controls.send("hold", { busy }), options.signal);
    options.el.append(controls.root);
  },
};
