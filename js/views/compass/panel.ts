// The key beside the dial: each ring's levels, and each factor's share.
import { assign, type Child, fill, followDrag, html } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { ramp, swatch } from "../../shared/legend";
import { button } from "../../shared/toolbar";
import type { Choices } from "./choices";
import { ends, grey } from "./dial";
import { MAX_CHIPS, type Share } from "./generated";
import { type CompassView, inOrder, outcomeName, outcomeText, type Ring, type Scene } from "./scene";
import { type Stage, shownCount } from "./stage";

const INWARDS = "M4 10l4-4 4 4";
const OUTWARDS = "M4 6l4 4 4-4";
const ADD = "M8 3.5v9M3.5 8h9";

function shareRow({ name, share, label, faded }: Share, colour: string, tools?: Child): HTMLElement {
  const bar = html("i");
  const paint = faded
    ? { background: "var(--es-background)", boxShadow: `inset 0 0 0 1px ${colour}` }
    : { background: colour };
  Object.assign(bar.style, { width: `${100 * share}%`, ...paint });
  return html(
    "div",
    { class: "es-compass-share" },
    html("span", { class: "es-compass-name" }, name),
    tools,
    html("span", { class: "es-compass-bar" }, bar),
    html(
      "span",
      { class: `es-compass-figure${faded ? " es-muted" : ""}`, title: faded && "Cannot be told from noise" },
      label,
    ),
  );
}

export class Panel {
  readonly element = html("div", { class: "es-compass-key", role: "group", "aria-label": "Rings and their effects" });
  private pressed = false;

  constructor(
    private readonly view: CompassView,
    private readonly choices: Choices,
    private readonly stage: Stage,
  ) {
    // A running sweep must not replace a button between the press and the click.
    this.element.addEventListener("pointerdown", (event) => {
      this.pressed = true;
      const release = () => {
        this.pressed = false;
        this.update();
      };
      followDrag(event, { move() {}, end: () => setTimeout(release) });
    });
    this.element.addEventListener("pointerleave", () => stage.outline(null));
  }

  update(): void {
    if (this.pressed) return;
    const { view, element } = this;
    const scene = view.get("_scene");
    const focused = element.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
    const heading = html("span", { title: "The share of the differences between combinations" }, "Share explained");
    fill(
      element,
      html("div", { class: "es-compass-heading es-muted" }, "From the centre (★ best)", heading),
      inOrder(scene, view.get("factors")).map((ring, at) => this.factor(ring, at)),
      this.outcome(scene),
      scene.others.length > 0 &&
        html(
          "div",
          { class: "es-compass-others" },
          scene.others.map((other) => shareRow(other, "#8a8a8a")),
        ),
      this.dropped(),
    );
    if (focused === undefined) return;
    const same = [...element.querySelectorAll("button")].find((one) => one.ariaLabel === focused && !one.disabled);
    (same ?? view.root).focus({ preventScroll: true });
  }

  private factor(ring: Ring, at: number): HTMLElement {
    const { choices } = this;
    const { name } = ring;
    const tool = (label: string, icon: string, factors: string[], possible: boolean) =>
      assign(
        button({ label, icon }, () => choices.show(factors)),
        { disabled: !possible },
      );
    const tools = html(
      "span",
      { class: "es-compass-tools" },
      tool(`Move ${name} inwards`, INWARDS, choices.moved(name, at - 1), at > 0),
      tool(`Move ${name} outwards`, OUTWARDS, choices.moved(name, at + 1), at < choices.without(name).length),
      tool(
        `Drop ${name}, and average over it`,
        ICONS.clear,
        choices.without(name),
        choices.canShow(choices.without(name)),
      ),
    );
    const many = ring.labels.length > MAX_CHIPS;
    const levels = ring.labels.map((_, level) => this.level(ring, level, many));
    const best = ring.best !== null && html("span", {}, `${ring.labels[ring.best]} ★`);
    const row = html(
      "div",
      { class: "es-compass-factor" },
      shareRow(ring.effect, ring.hue, tools),
      html("div", { class: many ? "es-compass-strip" : "es-compass-levels" }, levels),
      many &&
        html(
          "div",
          { class: "es-compass-heading" },
          html("span", {}, `${ring.labels[0]} to ${ring.labels.at(-1)}`),
          best,
        ),
    );
    row.addEventListener("pointerenter", () => this.stage.outline(name));
    row.addEventListener("pointerleave", () => this.stage.outline(null));
    return row;
  }

  private level(ring: Ring, level: number, bare: boolean): HTMLElement {
    const label = ring.labels[level];
    const lit = Object.entries(this.view.get("_lit")).some(
      ([name, levels]) => name === ring.name && levels.includes(level),
    );
    const colour = html("i");
    colour.style.background = ring.colours[level] ?? "transparent";
    const chip = html(
      "button",
      {
        type: "button",
        class: "es-button",
        title: `Light up ${label}`,
        "aria-label": `${ring.name}: ${label}`,
        "aria-pressed": String(lit),
      },
      colour,
      !bare && html("span", {}, label),
      !bare && level === ring.best && "★",
    );
    chip.addEventListener("click", (event) => this.choices.toggleLevel(ring.name, level, event.shiftKey));
    return chip;
  }

  private outcome(scene: Scene): Child {
    if (!scene.ranked) return null;
    const [best, worst] = ends(scene, shownCount(this.view));
    const shade = (value: number) => grey(scene, value, [best, worst], this.view.theme.dark);
    const classes = scene.classes.map((label, at) => swatch(label, shade(scene.cuts[at - 1] ?? -Infinity)));
    const scale = ramp("", `${outcomeText(scene, best)} ★`, outcomeText(scene, worst), (at) =>
      shade(best + at * (worst - best)),
    );
    return html(
      "div",
      { class: "es-compass-outcome" },
      html("div", { class: "es-compass-name" }, outcomeName(scene)),
      html(
        "div",
        { class: "es-compass-levels" },
        !classes.length ? scale : scene.goal === "max" ? classes.reverse() : classes,
      ),
    );
  }

  private dropped(): Child {
    const { view, choices } = this;
    const factors = view.get("factors");
    const dropped = view.get("_offered").factors.filter((name) => !factors.includes(name));
    const restore = (name: string) =>
      assign(
        button({ label: `Bring back ${name}`, icon: ADD, text: name }, () => choices.show([...factors, name])),
        { disabled: !choices.canShow([...factors, name]) },
      );
    const title = html("span", { class: "es-muted" }, "Averaged over");
    return (
      dropped.length > 0 && html("div", { class: "es-compass-levels es-compass-dropped" }, title, dropped.map(restore))
    );
  }
}
