// Gives the dashboard the height that can be seen at once: a notebook's visible part, a page's rest, or the screen.
import { oncePerFrame } from "../../shared/dom";
import type { View } from "../../shared/view";
import type { State } from "./generated";

const [MIN_HEIGHT, MAX_HEIGHT] = [540, 1300];
const NOTEBOOK = ".jp-WindowedPanel-outer, .jp-NotebookPanel-notebook";
const NOTEBOOK_MARGIN = 16;
/** What starts further down a page than this share of the window is scrolled to, and then gets the whole window. */
const MAX_HEADER_SHARE = 0.2;
/** Room for the browser's and the editor's own bars, where a frame is as tall as a whole notebook. */
const BARS = 160;

function visibleHeight(holder: HTMLElement): number {
  const notebook = holder.closest(NOTEBOOK);
  if (notebook?.clientHeight) return notebook.clientHeight - NOTEBOOK_MARGIN;
  let [above, below] = [holder.getBoundingClientRect().top, 0];
  for (let around = holder.parentElement; around; around = around.parentElement) {
    const { paddingBottom, borderBottomWidth, marginBottom } = getComputedStyle(around);
    above += around.scrollTop;
    for (const length of [paddingBottom, borderBottomWidth, marginBottom]) below += Number.parseFloat(length) || 0;
  }
  const seen = window === window.top ? innerHeight : Math.min(innerHeight, screen.availHeight - BARS);
  return above < seen * MAX_HEADER_SHARE ? seen - above - below : seen - NOTEBOOK_MARGIN;
}

export function fitToScreen(view: View<State>): void {
  const { root, signal } = view;
  // The root is replaced when the table grows, so it is the element around it that goes full screen.
  const holder = root.parentElement as HTMLElement;
  const fit = () => {
    const full = document.fullscreenElement === holder;
    const height = full ? innerHeight : Math.max(MIN_HEIGHT, Math.min(MAX_HEIGHT, visibleHeight(holder)));
    root.style.setProperty("--es-screen", `${Math.floor(height)}px`);
    root.classList.toggle("es-dashboard-full", full);
  };
  const refit = oncePerFrame(fit, signal);
  const observer = new ResizeObserver(() => {
    const notebook = holder.closest(NOTEBOOK);
    if (notebook && !watched.has(notebook)) observer.observe(notebook);
    if (notebook) watched.add(notebook);
    refit();
  });
  const watched = new Set<Element>();
  observer.observe(holder);
  signal.addEventListener("abort", () => observer.disconnect());
  window.addEventListener("resize", refit, { signal });
  document.addEventListener("fullscreenchange", fit, { signal });
  fit();
}

export function toggleFullScreen(view: View<State>): void {
  const change = document.fullscreenElement ? document.exitFullscreen() : view.root.parentElement?.requestFullscreen();
  change?.catch(() => view.showError("The browser did not allow full screen here."));
}
