// What the page's parts share. Mirrors app/front_page.py and app/marking.py.
import { html } from "../shared/dom";

export type Role = "variable" | "factor" | "min" | "max" | "constraint" | "information" | "";

export interface Mark {
  name: string;
  role: Role;
}

export interface Form {
  size: string;
  about: string;
  unnamed: boolean;
  notices: string[];
  columns: { numeric: boolean; summary: string; cells: string[] }[];
  /** False for an example, which has no reading options. */
  file: boolean;
  sheets: string[];
  snapshots: string[];
  options: { decimal: string | null; encoding: string | null; sheet: string | null; snapshot: number };
}

export interface State {
  _stage: "start" | "columns" | "view";
  _start: { examples: { name: string; title: string; about: string }[]; limit: number };
  _question: { file: string; text: string; option: string; choices: [value: string, text: string][] } | null;
  _form: Form | null;
  _marks: Mark[];
  _views: string[];
  _kind: string;
  _headline: string;
  _busy: string;
  _error: string;
}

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
