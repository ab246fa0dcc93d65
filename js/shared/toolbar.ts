// The controls in a view's header. Each maker returns its element, for the view to update, hide or disable.
import { type Child, fill, html } from "./dom";
import { icon } from "./icons";

export interface Control {
  /** The tooltip and the name that screen readers speak. */
  label: string;
  icon?: string;
  /** A word or two to show. */
  text?: string;
  /** Such a control is hidden on a saved page. */
  needsPython?: boolean;
}

export function button(control: Control, act: () => void): HTMLButtonElement {
  const element = html(
    "button",
    { type: "button", class: "es-button", title: control.label, "aria-label": control.label },
    control.icon && icon(control.icon),
    control.text,
  );
  element.classList.toggle("es-needs-python", control.needsPython === true);
  element.addEventListener("click", act);
  return element;
}

export function setOptions(select: HTMLSelectElement, options: [value: string, text: string][], chosen: string): void {
  fill(
    select,
    options.map(([value, text]) => html("option", { value }, text)),
  );
  select.value = chosen;
}

export class Toolbar {
  constructor(readonly element: HTMLElement) {}

  button(control: Control, act: () => void): HTMLButtonElement {
    return this.element.appendChild(button(control, act));
  }

  /** Set `ariaPressed` on the result to show its state. */
  toggle(control: Control, act: (on: boolean) => void): HTMLButtonElement {
    const element = this.button(control, () => act(element.ariaPressed !== "true"));
    element.ariaPressed = "false";
    return element;
  }

  /** Fill the result with `setOptions`. */
  select(control: Control, act: (value: string) => void): HTMLSelectElement {
    const select = html("select");
    select.addEventListener("change", () => act(select.value));
    return this.labelled(control, select);
  }

  /** `act` hears every movement; `settled` is true once the thumb is let go. */
  slider(
    control: Control & { min: number; max: number; step: number },
    act: (value: number, settled: boolean) => void,
  ): HTMLInputElement {
    const input = html("input", { type: "range", min: control.min, max: control.max, step: control.step });
    input.addEventListener("input", () => act(input.valueAsNumber, false));
    input.addEventListener("change", () => act(input.valueAsNumber, true));
    return this.labelled(control, input);
  }

  private labelled<E extends HTMLElement>(control: Control, input: E): E {
    input.ariaLabel = control.label;
    const label = html("label", { class: "es-field", title: control.label }, control.text, input);
    label.classList.toggle("es-needs-python", control.needsPython === true);
    this.element.append(label);
    return input;
  }
}

/** Opens a small panel under `anchor`, inside `root`. It closes on Escape or a press elsewhere. */
export function openMenu(root: HTMLElement, anchor: Element, label: string, items: Child[]): () => void {
  const menu = html("div", { class: "es-menu", role: "dialog", "aria-label": label, tabindex: -1 }, items);
  const open = new AbortController();
  const close = () => {
    if (menu.contains(document.activeElement))
      (anchor.isConnected ? (anchor as HTMLElement) : root).focus({ preventScroll: true });
    open.abort();
    menu.remove();
  };
  root.append(menu);
  const [outer, at] = [root.getBoundingClientRect(), anchor.getBoundingClientRect()];
  const top = Math.max(0, Math.min(at.bottom - outer.top + 2, outer.height - menu.offsetHeight - 4));
  menu.style.left = `${Math.max(0, Math.min(at.left - outer.left, outer.width - menu.offsetWidth - 4))}px`;
  menu.style.top = `${top}px`;
  menu.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Escape") close();
  });
  const outside = (event: Event) => menu.contains(event.target as Node) || close();
  window.addEventListener("pointerdown", outside, { signal: open.signal, capture: true });
  (menu.querySelector<HTMLElement>("button, input") ?? menu).focus({ preventScroll: true });
  return close;
}
