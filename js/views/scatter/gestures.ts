// The mouse and the keyboard: boxes, lassos, and finding points.
import { followDrag, pointer } from "../../shared/dom";
import { identify, preferHovered } from "../../shared/plot/controls";
import { between } from "../../shared/plot/layers";
import { STEPS } from "../../shared/plot/scale";
import type { Shapes } from "../../shared/plot/shapes";
import { MAX_LASSO_CORNERS } from "./generated";
import { type Box, boxesIn } from "./marks";
import type { Cell, ScatterPlot } from "./plot";

const NEAR = 8;
const LASSO_STEP = 4;
const NOTHING: Shapes = { spans: new Map(), lasso: [] };
/** For each key, whether it moves up or down, and which way. */
const ARROWS: Record<string, [boolean, number]> = {
  ArrowRight: [false, 1],
  ArrowLeft: [false, -1],
  ArrowUp: [true, 1],
  ArrowDown: [true, -1],
};

type Point = [number, number];

export const takesLasso = ({ x, y }: Cell) => x.name !== y.name && !x.scale.column.labels && !y.scale.column.labels;

function nearest({ x, y }: Cell, rows: Int32Array, [left, top]: Point, reach: number): number | null {
  const [across, up, right, down] = [x.places, y.places, x.length / STEPS, y.length / STEPS];
  let found = -1;
  let distance = reach * reach;
  for (let i = 0; i < rows.length && distance > 1; i++) {
    const away = (x.origin + across[rows[i]] * right - left) ** 2 + (y.origin + up[rows[i]] * down - top) ** 2;
    if (away < distance - 0.25) [found, distance] = [rows[i], away];
  }
  return found < 0 ? null : found;
}

/** The point under the mouse. In a crowd the front comes first, and coloured points come before faint ones. */
function rowAt(plot: ScatterPlot, at: Point): number | null {
  const cell = plot.cellAt(...at);
  if (!cell) return null;
  const { focus, kept, front, view } = plot;
  const onFront = kept.length > 2000 ? nearest(cell, front, at, 3) : null;
  if (onFront !== null && view.selection.inFocus(onFront)) return onFront;
  return nearest(cell, focus.rows, at, NEAR) ?? (focus.count < kept.length ? nearest(cell, kept, at, NEAR) : null);
}

/** The next row along an axis, by place and then by position. Without a row to start from, the topmost. */
function neighbour(places: Uint16Array, rows: Int32Array, from: number | null, way: number): number {
  if (from === null) return rows[0];
  const key = (row: number) => way * (places[row] * places.length + row);
  let next = from;
  for (const row of rows) if (key(row) > key(from) && (next === from || key(row) < key(next))) next = row;
  return next;
}

function boxShapes({ x, y }: Cell, from: Point, to: Point): Shapes {
  const [across, up] = [x.spans(from[0], to[0]), y.spans(from[1], to[1])];
  if (!across.length || !up.length) return NOTHING;
  // With one column on both axes, the rows lie on the diagonal.
  const met = across.flatMap(([a, b]) => up.map(([c, d]): Point => [Math.max(a, c), Math.min(b, d)]));
  const spans =
    x.name === y.name
      ? new Map([[x.name, met.filter(([low, high]) => low <= high)]])
      : new Map([
          [x.name, across],
          [y.name, up],
        ]);
  return [...spans.values()].every((all) => all.length) ? { spans, lasso: [] } : NOTHING;
}

function lassoShapes({ x, y }: Cell, trail: Point[]): Shapes {
  const corners = trail.filter((_, i) => i % Math.ceil(trail.length / (MAX_LASSO_CORNERS / 2)) === 0);
  if (corners.length < 3) return NOTHING;
  const lasso = [x, y].map((ruler, side): [string, number[]] => [
    ruler.name,
    corners.map((corner) => ruler.scale.cornerAt(ruler.placeAt(corner[side]))),
  ]);
  return { spans: new Map(), lasso };
}

/** Short steps, since a long side that is straight on the screen is not so in the data's units on a log scale. */
function stepsTo(from: Point, to: Point): Point[] {
  const count = Math.floor(Math.hypot(to[0] - from[0], to[1] - from[1]) / LASSO_STEP);
  return Array.from(
    { length: count },
    (_, i) => from.map((at, side) => at + ((to[side] - at) * (i + 1)) / count) as Point,
  );
}

function boxAt(plot: ScatterPlot, cell: Cell, [x, y]: Point): Box | undefined {
  const { shapes } = plot.brushes;
  const boxes = boxesIn(cell, shapes);
  const whole =
    boxes.length === 1 && shapes.spans.size === 2 && shapes.spans.has(cell.x.name) && shapes.spans.has(cell.y.name);
  return boxes.find((box) => whole && x > box.x && x < box.x + box.width && y > box.y && y < box.y + box.height);
}

export function listenToGestures(plot: ScatterPlot, surface: SVGElement, tool: { lasso: boolean }, redraw: () => void) {
  const { view, brushes } = plot;
  const { selection } = view;
  const show = (row: number | null, at: { clientX: number; clientY: number }) => {
    const names = new Set([...plot.names, view.get("color"), ...plot.table.columns.map(({ name }) => name)]);
    const known = new Map(plot.table.columns.map((column) => [column.name, column]));
    identify(plot, row, at, row === null ? [] : [...names].flatMap((name) => known.get(name as string) ?? []));
  };

  const press = (start: PointerEvent, cell: Cell) => {
    const { x, y } = cell;
    const pressed = pointer(start, surface);
    const row = rowAt(plot, pressed);
    const [held, trail] = [boxAt(plot, cell, pressed), tool.lasso && takesLasso(cell) ? [pressed] : null];
    const shapesAt = (event: PointerEvent) => {
      const [across, down] = pointer(event, surface);
      const at: Point = [between(x.near, across, x.far), between(y.far, down, y.near)];
      if (trail) {
        trail.push(...stepsTo(trail[trail.length - 1], at));
        return lassoShapes(cell, [...trail, ...stepsTo(trail[trail.length - 1], pressed).slice(0, -1)]);
      }
      if (!held) return boxShapes(cell, pressed, at);
      const [left, top] = [held.x + at[0] - pressed[0], held.y + at[1] - pressed[1]];
      return boxShapes(cell, [left, top], [left + held.width, top + held.height]);
    };
    followDrag(start, {
      move(event) {
        show(null, event);
        plot.trail = trail;
        brushes.drag(shapesAt(event));
        redraw();
      },
      end(event, moved) {
        plot.trail = null;
        if (moved) brushes.set(shapesAt(event));
        else if (row !== null) view.pick([row], event.shiftKey);
        else if (!held && (brushes.names.length || brushes.shapes.lasso.length)) brushes.set(NOTHING);
        redraw();
      },
    });
  };

  surface.addEventListener("pointerdown", (event) => {
    const cell = plot.cellAt(...pointer(event, surface));
    if (event.button === 0 && cell) press(event, cell);
  });
  surface.addEventListener("dblclick", (event) => {
    const cell = plot.cellAt(...pointer(event, surface));
    if (preferHovered(plot) || !cell || !view.get("matrix")) return;
    view.set("x", cell.x.name);
    view.set("y", cell.y.name);
    view.set("matrix", false);
  });
  surface.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const at = pointer(event, surface);
    const cell = plot.cellAt(...at);
    show(rowAt(plot, at), event);
    const cursor = cell && (!tool.lasso && boxAt(plot, cell, at) ? "move" : "crosshair");
    surface.style.cursor = selection.hovered === null ? (cursor ?? "") : "pointer";
  });
  surface.addEventListener("pointerleave", () => selection.hover(null));
  surface.addEventListener("keydown", (event) => {
    const rows = selection.picked.length ? plot.kept : plot.focus.rows;
    if (["Enter", " "].includes(event.key) && selection.hovered !== null)
      view.pick([selection.hovered], event.shiftKey);
    else if (event.key in ARROWS && rows.length) {
      const [[upright, way], { x, y }] = [ARROWS[event.key], plot.layout.cells[0]];
      const row = neighbour((upright ? y : x).places, rows, selection.hovered, way);
      const { left, top } = surface.getBoundingClientRect();
      show(row, { clientX: left + x.ofRow(row), clientY: top + y.ofRow(row) });
    } else return;
    event.preventDefault();
  });
}
