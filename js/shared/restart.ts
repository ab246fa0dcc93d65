// When a view is built again from nothing: after it is linked anew, and after its table has grown.
import { listen, type Model, pageWide } from "./model";

/** The reason with which a view's signal aborts when its picture is to stay until its successor has one. */
export const REPLACED = "replaced";

const pointer = pageWide("pointer", () => {
  const state = { down: false };
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    const follow = () => Object.assign(state, { down: type === "pointerdown" });
    window.addEventListener(type, follow, { capture: true });
  }
  return state;
});

async function frames(count: number): Promise<void> {
  for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
}

/** Calls `restart` once Python has sent all of an update, and no button of the mouse is held. */
export function afterUpdate(selection: Model, restart: () => void, signal: AbortSignal): void {
  const attempt = () => {
    if (signal.aborted || selection.get("_updating")) return;
    if (pointer.down) setTimeout(attempt, 100);
    else restart();
  };
  listen(selection, "change:_updating", attempt, signal);
}

/** Keeps `next` unseen behind `previous` while it draws, so that nothing flickers, and hands over focus and scrolling. */
export async function replacePicture(previous: HTMLElement, next: HTMLElement, built: Promise<unknown>): Promise<void> {
  next.classList.add("es-successor");
  next.style.width = `${previous.offsetWidth}px`;
  try {
    await built;
    await Promise.race([frames(3), new Promise((done) => setTimeout(done, 300))]);
  } finally {
    const focused = previous.contains(document.activeElement) ? document.activeElement?.ariaLabel : null;
    const scrolled = [...previous.querySelectorAll("[class]")]
      .filter((part) => part.scrollTop || part.scrollLeft)
      .map((part) => ({ kind: part.classList[0], top: part.scrollTop, left: part.scrollLeft }));
    previous.remove();
    next.classList.remove("es-successor");
    next.style.width = "";
    for (const { kind, top, left } of scrolled) next.getElementsByClassName(kind)[0]?.scrollTo({ top, left });
    if (focused)
      next.querySelector<HTMLElement>(`[aria-label="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  }
}
