// Showing another widget inside a view.
import type { RenderOptions } from "./model";

export async function embedView({ host, signal }: RenderOptions, reference: string, el: HTMLElement): Promise<void> {
  await (await host.getWidget(reference)).render({ el, signal });
}

interface ClassicView {
  luminoWidget: { node: HTMLElement; isDisposed: boolean; processMessage(message: { type: string }): void };
  remove(): void;
}

/** bqplot is no anywidget: its view waits for Lumino's word that it has been attached or resized. */
export async function embedChart({ model, signal }: RenderOptions, reference: string, el: HTMLElement): Promise<void> {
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
