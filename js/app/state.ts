// What the page's parts share.
import { html } from "../shared/dom";
import type { State } from "./generated";

export interface Page {
  get<K extends keyof State>(name: K): State[K];
  set<K extends keyof State>(name: K, value: State[K]): void;
  /** Calls `changed` now, and whenever one of the traits changes. */
  watch(names: (keyof State)[], changed: () => void): void;
  send(action: string, details?: object): void;
}

export function action(text: string, act: () => void, primary = false): HTMLButtonElement {
  const element = html("button", { type: "button", class: `es-app-action${primary ? " es-app-primary" : ""}` }, text);
  element.addEventListener("click", act);
  return element;
}
