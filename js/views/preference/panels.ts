// The weights, and the variables that matter.
import { fill, html } from "../../shared/dom";
import { type TradeOffs, throttled } from "./state";

const percent = (share: number) => `${Math.round(share * 100)}%`;

export function addWeights({ view, objectives }: TradeOffs, panel: HTMLElement): void {
  const ask = throttled((weights: number[]) => view.send("weigh", { weights }), 120);
  /** The weights at the start of a drag. The others keep their proportions while one moves. */
  let held: number[] | null = null;
  const lines = objectives.map(({ name }, moved) => {
    const slider = html("input", {
      type: "range",
      min: 0,
      max: 1,
      step: 0.01,
      disabled: !view.live,
      "aria-label": `Weight of ${name}`,
    });
    slider.addEventListener("input", () => {
      held ??= Array.from(view.get("_verdict").weights);
      const [own, rest] = [slider.valueAsNumber, 1 - held[moved]];
      const weights = held.map((weight, i) =>
        i === moved ? own : (1 - own) * (rest > 1e-9 ? weight / rest : 1 / (objectives.length - 1)),
      );
      show(weights);
      ask(weights);
    });
    slider.addEventListener("change", () => {
      held = null;
    });
    // A saved page cannot weigh anew, so it only shows the weights.
    const bar = html("span", { class: "es-preference-bar" }, html("span"));
    return { name: html("span", { title: name }, name), slider, bar, value: html("output") };
  });
  const show = (weights: ArrayLike<number>) =>
    lines.forEach(({ slider, bar, value }, i) => {
      slider.valueAsNumber = weights[i];
      (bar.firstChild as HTMLElement).style.width = percent(weights[i]);
      fill(value, percent(weights[i]));
    });
  const cells = lines.flatMap(({ name, slider, bar, value }) => [name, view.live ? slider : bar, value]);
  panel.append(
    html("div", { class: "es-subtitle" }, view.live ? "Or set the weights" : "Weights"),
    html("div", { class: "es-preference-list es-preference-weights" }, cells),
    html("div", { class: "es-muted" }, view.get("_front").fit),
  );
  view.watch(["_verdict"], () => held || show(view.get("_verdict").weights));
}

export function addWhatMatters({ view }: TradeOffs, panel: HTMLElement): void {
  const list = html("div", {
    class: "es-preference-list es-preference-matters",
    tabindex: 0,
    role: "group",
    "aria-label": "Variables",
  });
  const caption = html("div", { class: "es-muted" });
  panel.append(html("div", { class: "es-subtitle" }, "Settings that deliver it"), list, caption);
  view.watch(["_verdict"], () => {
    const { concentrations, group_size } = view.get("_verdict");
    const cells = concentrations.flatMap(({ variable, where, best_share, all_share, matters }) => {
      const title = `${variable}: ${where} holds ${percent(best_share)} of the best rows, against ${percent(all_share)} of all rows`;
      const looks = { title, class: matters ? null : "es-preference-weak" };
      const filled = html("span");
      filled.style.width = percent(Math.max(0, best_share - all_share));
      return [
        html("span", looks, variable),
        html("span", looks, html("span", { class: "es-preference-bar" }, filled)),
        html("span", looks, where),
      ];
    });
    fill(list, cells);
    const any = concentrations.some(({ matters }) => matters);
    fill(
      caption,
      any
        ? `Where the best ${group_size} rows gather, and how tightly. Grey could be chance.`
        : "No setting stands out beyond chance.",
    );
  });
}
