// The mouse and the keyboard: brushing, moving axes, and finding lines.
import { followDrag, pointer } from "../../shared/dom";
import { identify, preferHovered } from "../../shared/plot/controls";
import { type Span, STEPS } from "../../shared/plot/scale";
import type { Axis } from "./layout";
import { REACH } from "./marks";
import { openAxisMenu } from "./menus";
import type { ParallelPlot } from "./plot";

const EDGE = 4;
const NEAR = 5;

type Grip = { span: Span; part: "top" | "bottom" | "middle" };

function axisAt(plot: ParallelPlot, x: number, y: number): Axis | undefined {
  return plot.layout.axes.find((axis) => Math.abs(axis.x - x) <= REACH && y >= axis.top - 8 && y <= axis.bottom + 12);
}

function gripAt(plot: ParallelPlot, axis: Axis, y: number): Grip | undefined {
  for (const span of plot.brushes.on(axis.name)) {
    const [top, bottom] = axis.extent(span);
    const edge = Math.min(EDGE, (bottom - top) / 4);
    if (y < top - EDGE || y > bottom + EDGE) continue;
    return { span, part: y < top + edge ? "top" : y > bottom - edge ? "bottom" : "middle" };
  }
}

/** The line under a point. Coloured lines come before faint ones, and the topmost before those beneath it. */
function rowAt(plot: ParallelPlot, x: number, y: number): number | null {
  const { axes } = plot.layout;
  const next = axes.length > 1 ? axes.findIndex((axis) => axis.x >= x) : 0;
  const [left, right] = [axes[axes.length > 1 ? next - 1 : 0], axes[next]];
  if (!left || (left === right && Math.abs(x - left.x - 24) > 24)) return null;
  const width = right.x - left.x || 1;
  const along = left === right ? 0 : (x - left.x) / width;
  const [from, to] = [left.scale.places, right.scale.places];
  const { focus, kept } = plot;
  for (const rows of focus.count < kept.length ? [focus.rows, kept] : [focus.rows]) {
    let [nearest, distance] = [-1, NEAR];
    for (let i = 0; i < rows.length && distance > 0.5; i++) {
      const start = left.y(from[rows[i]] / STEPS);
      const rise = right.y(to[rows[i]] / STEPS) - start;
      const away = Math.abs(start + rise * along - y) / Math.sqrt(1 + (rise / width) ** 2);
      if (away < distance - 0.25) [nearest, distance] = [rows[i], away];
    }
    if (nearest >= 0) return nearest;
  }
  return null;
}

function brush(plot: ParallelPlot, surface: Element, start: PointerEvent, axis: Axis, redraw: () => void): void {
  const { brushes } = plot;
  const [, pressed] = pointer(start, surface);
  const grip = start.shiftKey ? undefined : gripAt(plot, axis, pressed);
  const others = grip || start.shiftKey ? brushes.on(axis.name).filter((span) => span !== grip?.span) : [];
  const [top, bottom] = grip ? axis.extent(grip.span) : [pressed, pressed];
  const spansAt = (event: PointerEvent) => {
    const [, y] = pointer(event, surface);
    const shift = Math.max(axis.top - top, Math.min(axis.bottom - bottom, y - pressed));
    const ends = grip?.part === "middle" ? [top + shift, bottom + shift] : [grip?.part === "top" ? bottom : top, y];
    const [from, to] = ends.map((end) => axis.placeAt(end)).sort((a, b) => a - b);
    const spans = axis.scale.spans(from - 1e-9, to + 1e-9);
    // The end that is not being dragged keeps its exact value.
    if (grip && grip.part !== "middle" && spans.length === 1) {
      const held = (grip.part === "top") !== axis.flipped ? 0 : 1;
      const crossed = grip.part === "top" ? y > bottom : y < top;
      const kept: Span = held ? [spans[0][0], grip.span[1]] : [grip.span[0], spans[0][1]];
      if (!crossed && kept[0] <= kept[1]) spans[0] = kept;
    }
    return [...others, ...spans];
  };
  followDrag(start, {
    move(event) {
      brushes.drag(brushes.with(axis.name, spansAt(event)));
      redraw();
    },
    end(event, moved) {
      const levels = axis.scale.column.labels?.length;
      if (moved) brushes.set(brushes.with(axis.name, spansAt(event)));
      else if (levels)
        brushes.toggleLevel(axis.name, Math.max(0, Math.min(levels - 1, Math.floor(axis.placeAt(pressed) * levels))));
      else if (brushes.on(axis.name).length) brushes.set(brushes.with(axis.name, others));
      redraw();
    },
  });
}

export function listenToGestures(plot: ParallelPlot, surface: SVGElement, redraw: () => void): void {
  const { view } = plot;
  const { selection, tooltip } = view;
  const titleOf = (event: Event) => (event.target as Element).closest<SVGElement>(".es-parallel-name");
  const show = (row: number | null, at: { clientX: number; clientY: number }) =>
    identify(
      plot,
      row,
      at,
      plot.layout.axes.map((axis) => axis.scale.column),
    );

  const moveAxis = (start: PointerEvent, title: SVGElement) => {
    const name = title.dataset.name as string;
    const offset = (plot.layout.axes.find((axis) => axis.name === name)?.x ?? 0) - pointer(start, surface)[0];
    followDrag(start, {
      move(event) {
        plot.moving = { name, x: pointer(event, surface)[0] + offset };
        redraw();
      },
      end(_event, moved) {
        const names = plot.layout.axes.map((axis) => axis.name);
        plot.moving = null;
        if (moved) plot.reorder(names);
        else openAxisMenu(plot, name, title);
        redraw();
      },
    });
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const [title, axis] = [titleOf(event), axisAt(plot, ...pointer(event, surface))];
    if (title || axis) show(null, event);
    if (title) return moveAxis(event, title);
    if (axis) return brush(plot, surface, event, axis, redraw);
    const row = rowAt(plot, ...pointer(event, surface));
    followDrag(event, { move() {}, end: (_event, moved) => moved || row === null || view.pick([row], event.shiftKey) });
  });
  surface.addEventListener("dblclick", (event) => titleOf(event) || preferHovered(plot));
  surface.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const [x, y] = pointer(event, surface);
    const [title, axis] = [titleOf(event), axisAt(plot, x, y)];
    show(title || axis ? null : rowAt(plot, x, y), event);
    const grip = axis && gripAt(plot, axis, y);
    const cursor = grip ? (grip.part === "middle" ? "move" : "ns-resize") : "crosshair";
    surface.style.cursor = axis ? cursor : selection.hovered === null ? "" : "pointer";
    if (title) tooltip.show(event, title.dataset.name as string, [], "Drag to move, click for options");
    else if (axis && !grip) tooltip.show(event, axis.name, [], "Drag to brush; shift adds another");
  });
  surface.addEventListener("pointerleave", () => selection.hover(null));
  surface.addEventListener("keydown", (event) => {
    const title = titleOf(event);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const chosen = event.key === "Enter" || event.key === " ";
    if (title && chosen) openAxisMenu(plot, title.dataset.name as string, title);
    else if (chosen && selection.hovered !== null) view.pick([selection.hovered], event.shiftKey);
    else if (step && plot.focus.rows.length) {
      const rows = selection.picked.length ? plot.kept : plot.focus.rows;
      const at = selection.hovered === null ? -1 : rows.indexOf(selection.hovered);
      const box = view.body.getBoundingClientRect();
      show(rows[Math.max(0, Math.min(rows.length - 1, at + step))], { clientX: box.right, clientY: box.top });
    } else return;
    event.preventDefault();
  });
}
