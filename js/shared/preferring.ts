// How any linked view asks the Preference for something, with Python or on a saved page.
import type { View } from "./view";

export type Limits = Record<string, number>;
export type Wish = { row: number } | { limits: Limits };

function wish<State>(view: View<State>, detail: Wish): void {
  view.selection.dispatchEvent(new CustomEvent("wish", { detail }));
}

export function preferRow<State>(view: View<State>, row: number): void {
  if (view.live) view.send("prefer", { row });
  else wish(view, { row });
}

/** Replaces the limits. It takes a Preference that is on the page. */
export function setLimits<State>(view: View<State>, limits: Limits): void {
  wish(view, { limits });
}

/** For the Preference. One that is shown twice answers once. */
export function grantWishes<State>(view: View<State>, grant: (wish: Wish) => void): void {
  const listener = (event: Event) => {
    event.stopImmediatePropagation();
    grant((event as CustomEvent<Wish>).detail);
  };
  view.selection.addEventListener("wish", listener, { signal: view.signal });
}

export function breaksLimit(limits: Limits, { name, role }: { name: string; role: string }, value: number): boolean {
  return Object.hasOwn(limits, name) && (role === "max" ? value < limits[name] : value > limits[name]);
}
