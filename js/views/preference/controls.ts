// One line for each objective, with its weight and its limit.
import { assign, fill, html } from "../../shared/dom";
import type { Limits } from "../../shared/preferring";
import { formatNumber } from "../../shared/text";
import { type Ask, percent, type TradeOffs } from "./state";

const SLIDER = { type: "range", min: 0, max: 1, step: 0.01 };
const SUFFIXES: Record<string, number> = { "": 1, k: 1e3, K: 1e3, M: 1e6, B: 1e9, G: 1e9 };

function weightCells({ view, objectives }: TradeOffs, ask: Ask): HTMLElement[][] {
  /** The weights at the start of a drag. The others keep their proportions while one moves. */
  let held: number[] | null = null;
  const lines = objectives.map(({ name }, moved) => {
    const slider = html("input", { ...SLIDER, "aria-label": `Weight of ${name}` });
    slider.addEventListener("input", () => {
      held ??= Array.from(view.get("_assessment").scoring.weights);
      const [own, rest] = [slider.valueAsNumber, 1 - held[moved]];
      const weights = held.map((weight, i) =>
        i === moved ? own : (1 - own) * (rest > 1e-9 ? weight / rest : 1 / (objectives.length - 1)),
      );
      show(weights);
      ask({ weights });
    });
    slider.addEventListener("change", () => {
      held = null;
    });
    return { slider, band: html("span"), value: html("output") };
  });
  const show = (weights: ArrayLike<number>) =>
    lines.forEach(({ slider, value }, i) => {
      slider.valueAsNumber = weights[i];
      fill(value, percent(weights[i]));
    });
  view.watch(["_assessment", "method"], () => {
    const { scoring, stability } = view.get("_assessment");
    if (!held) show(scoring.weights);
    // The band would not hold for a slider that changes how rows are scored.
    const switches = view.get("method") === "auto" && scoring.method === "chebyshev";
    lines.forEach(({ slider, band }, i) => {
      band.hidden = switches || !stability;
      slider.title = switches ? "Moving a weight switches to a weighted sum" : "";
      if (switches || !stability) return;
      const [low, high] = [stability.low[i], stability.high[i]];
      Object.assign(band.style, { left: `${low * 100}%`, width: `${(high - low) * 100}%` });
      slider.title = `The best row stays the same from ${percent(low)} to ${percent(high)}`;
    });
  });
  return lines.map(({ slider, band, value }) => [
    html("span", { class: "es-preference-weight" }, html("span", { class: "es-preference-band" }, band), slider),
    value,
  ]);
}

/** Reads "7,500,000" or "7.5M". A comma that does not group thousands could be a decimal one, and is refused. */
function typedNumber(text: string): number {
  const parts = /^([-+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d+)?)\s*([kKMBG]?)$/.exec(
    text.replaceAll("−", "-").replace(/(?<=\d)E/, "e"),
  );
  if (!parts || !/\d/.test(parts[1])) return NaN;
  const value = Number(parts[1].replaceAll(",", ""));
  return parts[2] ? Number((value * SUFFIXES[parts[2]]).toPrecision(15)) : value;
}

/** The roundest value that lies within half a step of a slider's position. */
function limitAt(tradeOffs: TradeOffs, objective: number, position: number): number {
  if (position === 0) return tradeOffs.view.get("_front").ideal[objective];
  const [value, scale] = [tradeOffs.unscale(objective, position), tradeOffs.scaler(objective)];
  let digits = 1;
  while (digits < 17 && Math.abs(scale(Number(value.toPrecision(digits))) - position) > SLIDER.step / 2.5) digits++;
  return Number(value.toPrecision(digits));
}

function limitCells(tradeOffs: TradeOffs, ask: Ask): HTMLElement[][] {
  const { view, objectives } = tradeOffs;
  /** The limits as last asked for, which Python may not have answered yet. */
  let limits: Limits = {};
  let dragging = false;
  const set = (changed: string, value: number | undefined) => {
    const all = objectives.map(({ name }) => [name, name === changed ? value : limitOf(name)]);
    limits = Object.fromEntries(all.filter(([, limit]) => limit !== undefined));
    show();
    ask({ limits });
  };
  const limitOf = (name: string) => (Object.hasOwn(limits, name) ? limits[name] : undefined);
  const lines = objectives.map(({ name, role }, i) => {
    // Values rise to the right in either direction, and the filled part of the track is acceptable.
    const slider = html("input", { ...SLIDER, dir: role === "max" ? "rtl" : "ltr", "aria-label": `Limit on ${name}` });
    const box = html("input", { type: "text", placeholder: "none", "aria-label": `Worst acceptable ${name}` });
    slider.addEventListener("input", () => {
      dragging = true;
      set(name, slider.valueAsNumber < 1 ? limitAt(tradeOffs, i, slider.valueAsNumber) : undefined);
    });
    slider.addEventListener("change", () => {
      dragging = false;
    });
    box.addEventListener("change", () => {
      const text = box.value.trim();
      if (text && !Number.isFinite(typedNumber(text))) {
        view.showError(`The limit on ${name} must be a number, such as 2.5 or 7,500. Leave it empty for none.`);
        show();
      } else set(name, text ? typedNumber(text) : undefined);
    });
    return { name, slider, box, sign: html("span", { class: "es-muted" }, role === "max" ? "≥" : "≤") };
  });
  const show = () =>
    lines.forEach(({ name, slider, box }, i) => {
      const limit = limitOf(name);
      box.value = box.title = limit === undefined ? "" : formatNumber(limit, 12);
      if (!dragging) slider.valueAsNumber = limit === undefined ? 1 : tradeOffs.scaler(i)(limit);
      assign(slider, { class: limit === undefined && "es-preference-unset", "aria-valuetext": box.value || "none" });
    });
  let shown = "";
  view.watch(["_assessment", "_front"], () => {
    const { limits: answered, robust } = view.get("_assessment");
    const state = JSON.stringify([answered, robust]);
    if (dragging || state === shown) return;
    [limits, shown] = [answered, state];
    show();
  });
  return lines.map(({ slider, box, sign }) => [slider, html("span", { class: "es-preference-typed" }, sign, box)]);
}

export function addControls(tradeOffs: TradeOffs, panel: HTMLElement, ask: Ask): void {
  const { view, objectives } = tradeOffs;
  const weighed = objectives.length > 1;
  const [weights, limits] = [weighed ? weightCells(tradeOffs, ask) : [], limitCells(tradeOffs, ask)];
  const heading = (text: string) => html("span", { class: "es-subtitle" }, text);
  const [used, fit] = [html("span", { class: "es-muted" }), html("div", { class: "es-muted es-preference-caption" })];
  const cells = objectives.flatMap(({ name }, i) => [
    html("span", { class: "es-preference-name", title: name }, name),
    ...(weights[i] ?? []),
    ...limits[i],
  ]);
  const kind = weighed ? "es-preference-weights" : "es-preference-limits";
  const headings = [used, weighed && heading("Weight"), heading("Limit")];
  panel.append(html("div", { class: `es-preference-list ${kind}` }, headings, cells), fit);
  view.watch(["_assessment", "_fit"], () => {
    const { method, reason } = view.get("_assessment").scoring;
    fill(assign(used, { title: reason }), weighed && (method === "chebyshev" ? "Chebyshev" : "Weighted sum"));
    fill(fit, view.get("_fit"));
  });
}
