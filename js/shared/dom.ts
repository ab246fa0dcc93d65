// Element builders. Strings only ever become text nodes, so users' text cannot turn into markup.

export type Attributes = Record<string, string | number | boolean | null | undefined>;
export type Child = Node | string | null | undefined | false;

export function assign<E extends Element>(element: E, attributes: Attributes): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

export function fill<E extends Element>(element: E, ...children: (Child | Child[])[]): E {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat()) if (child) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: (Child | Child[])[]
): HTMLElementTagNameMap[K] {
  return fill(assign(document.createElement(tag), attributes), ...children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: (Child | Child[])[]
): SVGElementTagNameMap[K] {
  return fill(assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), ...children);
}

/** The pointer's position in an element's own CSS pixels. */
export function pointer(event: MouseEvent, element: Element): [number, number] {
  const box = element.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** Sizes and clears a canvas, sharp on dense screens. Draw on the result in CSS pixels. */
export function freshCanvas(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  const ratio = window.devicePixelRatio || 1;
  const [across, down] = [Math.max(1, Math.round(width * ratio)), Math.max(1, Math.round(height * ratio))];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** Wraps `work` so that any number of calls run it once, at the next frame. */
export function oncePerFrame(work: () => void, signal: AbortSignal): () => void {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      if (!signal.aborted) work();
    });
  };
}

const DRAG_THRESHOLD = 3;

export interface Drag {
  move(event: PointerEvent): void;
  /** `moved` is false for a plain click. */
  end(event: PointerEvent, moved: boolean): void;
}

/** Follows one press, from its pointerdown, even if the pressed element is redrawn meanwhile. */
export function followDrag(start: PointerEvent, drag: Drag): void {
  const finished = new AbortController();
  const options = { signal: finished.signal };
  let moved = false;
  const move = (event: PointerEvent) => {
    moved ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_THRESHOLD;
    if (moved) drag.move(event);
  };
  const end = (event: PointerEvent) => {
    finished.abort();
    drag.end(event, moved);
  };
  window.addEventListener("pointermove", move, options);
  window.addEventListener("pointerup", end, options);
  window.addEventListener("pointercancel", end, options);
}

export function download(name: string, content: BlobPart, type: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

const PAUSE = 120;

/** Returns what runs `work` once it has not been asked for a moment, as when a brush rests. `element` is busy till then. */
export function afterPause(work: () => void, element: Element, signal: AbortSignal): () => void {
  let waiting = 0;
  signal.addEventListener("abort", () => clearTimeout(waiting));
  return () => {
    clearTimeout(waiting);
    element.ariaBusy = "true";
    waiting = setTimeout(() => {
      element.ariaBusy = null;
      work();
    }, PAUSE);
  };
}
