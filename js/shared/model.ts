// What anywidget hands a view, and how arrays arrive.

// biome-ignore lint/suspicious/noExplicitAny: each event has its own arguments
export type Listener = (...details: any[]) => void;

export interface Model {
  get(name: string): unknown;
  set(name: string, value: unknown): void;
  save_changes(): void;
  on(event: string, listener: Listener): void;
  off(event: string, listener: Listener): void;
  send(content: unknown): void;
  /** Absent on a saved page, which has no kernel. */
  widget_manager?: { get_model(id: string): Promise<unknown>; create_view(model: unknown): Promise<unknown> };
}

export interface Host {
  getModel(reference: string): Promise<Model>;
  getWidget(reference: string): Promise<{ render(options: { el: HTMLElement; signal: AbortSignal }): Promise<void> }>;
}

export interface RenderOptions {
  model: Model;
  el: HTMLElement;
  signal: AbortSignal;
  host: Host;
}

const ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
export type Numbers = InstanceType<(typeof ARRAYS)[keyof typeof ARRAYS]>;

/** Every bundle has its own copy of this module, so what views share lives on the page. */
export function pageWide<T>(name: string, make: () => T): T {
  const page = globalThis as unknown as Record<symbol, T>;
  const key = Symbol.for(`evoscope.${name}`);
  page[key] ??= make();
  return page[key];
}

const decoded = pageWide("decoded", () => new WeakMap<object, unknown>());

function decodeNested(value: unknown): unknown {
  if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(decodeNested);
  const { dtype, data } = value as { dtype?: keyof typeof ARRAYS; data?: unknown };
  if (dtype && ArrayBuffer.isView(data)) {
    const Typed = ARRAYS[dtype];
    const buffer = data.buffer as ArrayBuffer;
    if (data.byteOffset % Typed.BYTES_PER_ELEMENT) {
      return new Typed(buffer.slice(data.byteOffset, data.byteOffset + data.byteLength));
    }
    return new Typed(buffer, data.byteOffset, data.byteLength / Typed.BYTES_PER_ELEMENT);
  }
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, decodeNested(inner)]));
}

/** A trait's value, with its arrays as flat typed arrays. The same object comes back until the trait changes. */
export function read<T>(model: Model, name: string): T {
  const raw = model.get(name);
  if (raw === null || typeof raw !== "object") return raw as T;
  if (!decoded.has(raw)) decoded.set(raw, decodeNested(raw));
  return decoded.get(raw) as T;
}

export function listen(model: Model, event: string, listener: Listener, signal: AbortSignal): void {
  model.on(event, listener);
  signal.addEventListener("abort", () => model.off(event, listener));
}
