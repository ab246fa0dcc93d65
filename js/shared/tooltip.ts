import { fill, html } from "./dom";

const MAX_FACTS = 16;
const GAP = 14;

export type Fact = [name: string, value: string];

export function factList(facts: Fact[]): HTMLElement {
  const cells = facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  return html("dl", { class: "es-facts" }, cells);
}

export class Tooltip {
  private element = html("div", { class: "es-tooltip", role: "tooltip", "aria-live": "polite", hidden: true });

  constructor(private root: HTMLElement) {
    root.append(this.element);
    root.addEventListener("pointerleave", () => this.hide());
    root.addEventListener("focusout", () => this.hide());
  }

  /** `at` is a mouse event, or any point in client coordinates, such as a focused mark's. */
  show(at: { clientX: number; clientY: number }, title: string, facts: Fact[] = [], hint = ""): void {
    const more = facts.length - MAX_FACTS;
    const foot = [more > 0 && `and ${more} more`, hint].filter(Boolean).join(" · ");
    fill(
      this.element,
      html("strong", {}, title),
      facts.length > 0 && factList(facts.slice(0, MAX_FACTS)),
      foot && html("div", { class: "es-muted" }, foot),
    );
    this.element.hidden = false;
    const box = this.root.getBoundingClientRect();
    const [x, y] = [at.clientX - box.left, at.clientY - box.top];
    const { offsetWidth: width, offsetHeight: height } = this.element;
    const left = x + GAP + width <= box.width ? x + GAP : Math.max(0, x - GAP - width);
    const top = Math.max(0, Math.min(y + GAP, box.height - height - 2));
    this.element.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }

  hide(): void {
    this.element.hidden = true;
  }
}
