// Showing another widget inside a view.
import type { Sketch } from "./generated";
import { listen, type RenderOptions, read } from "./model";
import { drawSketch } from "./sketch";

export async function embedView({ host, signal }: RenderOptions, reference: string, el: HTMLElement): Promise<void> {
  await (await host.getWidget(reference)).render({ el, signal });
}

interface ClassicView {
  luminoWidget: { node: HTMLElement; isDisposed: boolean; processMessage(message: { type: string }): void };
  remove(): void;
}

/** Shows a bqplot figure where the host is Jupyter, and elsewhere the sketch that Python sends of it. */
export async function embedChart(options: RenderOptions, reference: string, el: HTMLElement): Promise<void> {
  const { model, signal } = options;
  if (model.get("_host_name") === "jupyter") return embedClassic(options, reference, el);
  const holder = el.appendChild(document.createElement("div"));
  const draw = () => {
    const sketch = read<Record<string, Sketch> | null>(model, "_sketches")?.[reference];
    if (sketch) drawSketch(holder, sketch);
  };
  const observer = new ResizeObserver(draw);
  observer.observe(holder);
  listen(model, "change:_sketches", draw, signal);
  signal.addEventListener("abort", () => observer.disconnect());
  draw();
}

/** bqplot is no anywidget: its view waits for Lumino's word that it has been attached or resized. */
async function embedClassic({ model, signal }: RenderOptions, reference: string, el: HTMLElement): Promise<void> {
  const manager = model.widget_manager;
  if (!manager) return;
  const view = (await manager.create_view(await manager.get_model(reference.split(":")[1]))) as ClassicView;
  if (signal.aborted) return view.remove();
  let attached = false;
  const observer = new ResizeObserver(() => {
    if (!el.clientWidth || view.luminoWidget.isDisposed) return;
    if (!attached) el.append(view.luminoWidget.node);
    for (const type of attached ? ["resize"] : ["before-attach", "after-attach"]) {
      view.luminoWidget.processMessage({ type });
    }
    attached = true;
  });
  observer.observe(el);
  signal.addEventListener("abort", () => {
    observer.disconnect();
    if (view.luminoWidget.isDisposed) return;
    // Lumino refuses to dispose of an attached widget whose node has already left the page.
    for (const type of attached ? ["before-detach", "after-detach"] : []) view.luminoWidget.processMessage({ type });
    view.remove();
  });
}
