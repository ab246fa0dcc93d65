// Runs a saved page: stand-ins for the models and the host that Jupyter would provide.
import "./page.css";
import type { Host, Listener, Model, RenderOptions } from "../shared/model";

interface Saved {
  root: string;
  bundles: Record<string, string>;
  models: Record<string, { bundle?: string; state: Record<string, unknown> }>;
}

function fromBase64(text: string): DataView {
  const native = (Uint8Array as { fromBase64?: (text: string) => Uint8Array }).fromBase64;
  if (native) return new DataView(native(text).buffer);
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new DataView(bytes.buffer);
}

function standIn(state: Record<string, unknown>): Model {
  const listeners: Record<string, Set<Listener>> = {};
  return {
    get: (name) => state[name],
    set(name, value) {
      if (state[name] === value) return;
      state[name] = value;
      for (const listener of [...(listeners[`change:${name}`] ?? [])]) listener();
    },
    on(event, listener) {
      listeners[event] ??= new Set();
      listeners[event].add(listener);
    },
    off: (event, listener) => listeners[event]?.delete(listener),
    save_changes() {},
    send() {},
  };
}

const source = document.getElementById("es-saved") as HTMLElement;
const buffers = document.getElementById("es-buffers") as HTMLElement;
const bufferAt = (place: number) =>
  fromBase64((buffers.children[place] as HTMLTemplateElement).content.textContent ?? "");
const saved: Saved = JSON.parse(source.textContent ?? "", (key, value) =>
  key === "data" && typeof value?.buffer === "number" ? bufferAt(value.buffer) : value,
);
source.remove();
buffers.replaceChildren();
buffers.remove();
const models = new Map(Object.entries(saved.models).map(([reference, { state }]) => [reference, standIn(state)]));

const host: Host = {
  getModel: async (reference) => models.get(reference) as Model,
  async getWidget(reference) {
    const code = saved.bundles[saved.models[reference].bundle as string];
    const bundle: { default: { render(options: RenderOptions): Promise<void> } } = await import(
      URL.createObjectURL(new Blob([code], { type: "text/javascript" }))
    );
    const model = await host.getModel(reference);
    return { render: ({ el, signal }) => bundle.default.render({ model, el, signal, host }) };
  },
};

const page = await host.getWidget(saved.root);
await page.render({ el: document.querySelector("main") as HTMLElement, signal: new AbortController().signal });
