// Tells Python to keep updates back while the user drags, types or has a menu open.
import { HOLD_SECONDS } from "./generated";

export function holdWhileBusy(place: HTMLElement, hold: (busy: boolean) => void, signal: AbortSignal): void {
  let [pressed, held, toldAt] = [false, false, 0];
  const board = () => place.closest(".es-dashboard");
  const tell = () => {
    const focused = document.activeElement;
    const editing =
      document.hasFocus() &&
      board()?.contains(focused) &&
      focused?.matches("textarea, input[type=text], input[type=number], input[type=search], input:not([type])");
    const busy = Boolean(pressed || editing || board()?.querySelector(".es-menu") || hasOpenList(board()));
    if (busy === held && !(busy && performance.now() - toldAt > (HOLD_SECONDS * 1000) / 2)) return;
    [held, toldAt] = [busy, performance.now()];
    hold(busy);
  };
  const options = { capture: true, signal };
  const press = (event: Event) => {
    pressed = event.type === "pointerdown" && Boolean(board()?.contains(event.target as Node));
    // After a release the next check tells, so that what the drag chose reaches Python first.
    if (pressed) tell();
  };
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) window.addEventListener(type, press, options);
  const timer = setInterval(tell, 200);
  signal.addEventListener("abort", () => clearInterval(timer));
}

function hasOpenList(board: Element | null): boolean {
  return CSS.supports("selector(:open)") && Boolean(board?.querySelector("select:open"));
}
