// With two objectives, the rows and the fitted front. With one, each row's value.
import { assign, fill, followDrag, freshCanvas, html, pointer, svg } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import { remember } from "../../shared/remember";
import { FAILED, rowFacts, rowsWhere, rowTitle, withTheRest } from "../../shared/table";
import { counted } from "../../shared/text";
import type { View } from "../../shared/view";
import { frameChart, type Point, type Side, sidesOf } from "./chart";
import type { Front, State } from "./generated";
import type { Ask, Request, TradeOffs } from "./state";

const NEAR = 6;
const MAX_RINGED = 50;
const KEY_STEPS = 40;

/** The fitted front is drawn where the weights come from it, or a click lands on it. */
export function showsCurve(view: View<State>): boolean {
  return view.get("_front").curve.length > 0 && (view.get("method") !== "auto" || view.get("_fit") !== "");
}

function nearest(count: number, at: (i: number) => Point, [x, y]: Point, within = Infinity): number {
  let [found, least] = [-1, within ** 2];
  for (let i = 0; i < count; i++) {
    const [px, py] = at(i);
    const distance = (px - x) ** 2 + (py - y) ** 2;
    if (distance < least) [found, least] = [i, distance];
  }
  return found;
}

export function addFront(tradeOffs: TradeOffs, panel: HTMLElement, ask: Ask): void {
  const { view, table, objectives } = tradeOffs;
  const { selection, tooltip } = view;
  const curved = view.get("_front").curve.length > 0;
  const [canvas, marks] = [html("canvas"), svg("g")];
  const label = curved ? "The front. Use the left and right arrows to move your pick along it" : "Each row's value";
  const picture = svg("svg", { class: "es-preference-front", tabindex: 0, role: "group", "aria-label": label });
  const stage = html("div", { class: "es-stage es-preference-picture" }, canvas, picture);
  const beyond = html("div", { class: "es-muted es-preference-beyond" });
  panel.append(stage, beyond);

  const laidOut = remember((front: Front) => {
    const sides = sidesOf(tradeOffs);
    const inView = (row: number) =>
      sides.every(({ places, from, to }) => (places[row] - from) * (places[row] - to) <= 0);
    const placed = rowsWhere(withTheRest([], table.status.length), (row) => table.status[row] < FAILED);
    const rows = rowsWhere(placed, inView);
    const hidden = placed.length - rows.length;
    fill(beyond, hidden > 0 && `Beyond this chart, far from the front: ${counted(hidden, "row")}.`);
    const along = Array.from(front.rows).filter(inView);
    return { sides, inView, rows, along: along.sort((a, b) => sides[0].places[a] - sides[0].places[b]) };
  });
  const layout = () => laidOut(view.get("_front"));
  const framed = remember((sides: Side[], width: number, height: number) => frameChart(sides, width, height));
  const chart = () => framed(layout().sides, stage.clientWidth, stage.clientHeight);

  const onScreen = (scaled: ArrayLike<number>): Point[] => {
    const { x, y } = chart();
    return Array.from({ length: scaled.length / 2 }, (_, i) => [x(scaled[2 * i]), y(scaled[2 * i + 1])]);
  };

  const drawRows = (width: number, height: number) => {
    const context = freshCanvas(canvas, width, height);
    const [{ at }, { rows, inView }] = [chart(), layout()];
    const shade = selection.ranking?.shade;
    const colours = Array.from({ length: 32 }, (_, i) => view.theme.ramp(i / 31));
    const radius = rows.length > 5000 ? 1.5 : rows.length > 500 ? 2.4 : 3.4;
    const order = withTheRest(selection.ranking?.order ?? [], table.status.length);
    // Of the rows that share a spot, only the topmost would show.
    const taken = new Uint8Array(Math.ceil(width / 2 + 1) * height * 2);
    context.globalCompositeOperation = "destination-over";
    for (const inFocus of selection.mask ? [true, false] : [true]) {
      context.globalAlpha = inFocus ? 0.9 : 0.12;
      for (const row of order) {
        if (selection.inFocus(row) !== inFocus || table.status[row] >= FAILED || !inView(row)) continue;
        const [x, y] = at(row);
        const spot = (x >> 1) * height + (y >> 1);
        if (taken[spot]) continue;
        taken[spot] = 1;
        const scored = shade !== undefined && !Number.isNaN(shade[row]);
        context.fillStyle = scored ? colours[Math.round(shade[row] * 31)] : "#8c8c8c80";
        if (radius < 2 || !scored) context.fillRect(x - 1.5, y - 1.5, 3, 3);
        else {
          context.beginPath();
          context.arc(x, y, radius, 0, 2 * Math.PI);
          context.fill();
        }
      }
    }
  };

  const pastLimits = () => {
    const [{ limits }, { x, y }] = [view.get("_assessment"), chart()];
    return objectives.map(({ name }, i) => {
      if (!Object.hasOwn(limits, name)) return null;
      const [start, far] = [Math.max(-1e3, Math.min(1e3, tradeOffs.scaler(i)(limits[name]))), 1e4];
      const upright = i === 0 && objectives.length === 2;
      const d = upright
        ? `M${x(start)} ${-far}V${far}H${x(start + 2e3)}V${-far}z`
        : `M${-far} ${y(start)}H${far}V${y(start + 2e3)}H${-far}z`;
      return svg("path", { class: "es-preference-past", d });
    });
  };

  const drawMarks = () => {
    const [{ left, top, width, height, at }, { inView }] = [chart(), layout()];
    const { scoring, level_line, winner } = view.get("_assessment");
    const ring = (row: number | null, kind: string) =>
      row !== null &&
      inView(row) &&
      svg("circle", { class: `es-preference-${kind}`, cx: at(row)[0], cy: at(row)[1], r: 7 });
    const { pick } = tradeOffs;
    const star =
      scoring.row !== null ? inView(scoring.row) && at(scoring.row) : pick?.length === 2 && onScreen(pick)[0];
    const curve = showsCurve(view) ? onScreen(view.get("_front").curve) : [];
    fill(
      marks,
      svg(
        "svg",
        { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` },
        pastLimits(),
        svg("polyline", { class: "es-preference-curve", points: curve.join(" ") }),
        svg("polyline", { class: "es-preference-level", points: onScreen(level_line).join(" ") }),
      ),
      (selection.picked.length <= MAX_RINGED ? selection.picked : []).map((row) => ring(row, "ring")),
      ring(winner, "winner"),
      ring(selection.hovered, "compared"),
      star &&
        svg("path", {
          class: "es-preference-star",
          d: ICONS.star,
          transform: `translate(${star}) scale(1.1) translate(-8 -8)`,
        }),
    );
  };

  const redraw = view.painter(stage, (width, height) => {
    if (picture.firstChild !== chart().axes[0]) fill(assign(picture, { width, height }), chart().axes, marks);
    drawRows(width, height);
    drawMarks();
  });
  view.watch(["_assessment", "_front", "_fit"], redraw);
  view.on("selection", redraw);
  view.on("preference", redraw);
  view.on("hover", () => stage.clientWidth && drawMarks());

  const rowAt = (event: MouseEvent): number | undefined => {
    const [{ at }, { rows }] = [chart(), layout()];
    return rows[nearest(rows.length, (i) => at(rows[i]), pointer(event, picture), NEAR)];
  };
  /** Where a pick can land, from the first objective's best: the front's own rows, or the fitted front. */
  const stops = (): { points: Point[]; request(i: number): Request } => {
    const [{ at }, { along }, { curve }] = [chart(), layout(), view.get("_front")];
    if (view.get("method") === "auto") return { points: along.map(at), request: (i) => ({ row: along[i] }) };
    return { points: onScreen(curve), request: (i) => ({ scaled: [curve[2 * i], curve[2 * i + 1]] }) };
  };
  const pickNear = (where: Point, direction = 0) => {
    const { points, request } = stops();
    if (!curved || !points.length) return;
    const from = nearest(points.length, (i) => points[i], where);
    let to = from + direction * Math.max(1, Math.round(points.length / KEY_STEPS));
    // Copies of one row lie on one spot, and would hold the arrow keys there.
    while (direction && String(points[to]) === String(points[from])) to += direction;
    ask(request(Math.max(0, Math.min(points.length - 1, to))));
  };

  picture.addEventListener("pointerdown", (start) => {
    if (start.button !== 0) return;
    const row = rowAt(start);
    followDrag(start, {
      move: (event) => pickNear(pointer(event, picture)),
      end(event, moved) {
        if (moved) return;
        if (row === undefined) pickNear(pointer(event, picture));
        else if (event.shiftKey || !curved) view.pick([row], event.shiftKey);
        else ask({ row });
      },
    });
  });
  picture.addEventListener("pointermove", (event) => {
    const row = event.buttons ? undefined : rowAt(event);
    selection.hover(row ?? null);
    if (row === undefined) return tooltip.hide();
    const hint = curved ? "Click to prefer, shift-click to select" : "Click to select";
    tooltip.show(event, rowTitle(table, row), rowFacts(table.columns, row), hint);
  });
  picture.addEventListener("pointerleave", () => selection.hover(null));
  picture.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || !curved) return;
    event.preventDefault();
    const [{ pick }, { rows, scale }] = [tradeOffs, view.get("_front")];
    const from = pick ? onScreen(pick)[0] : chart().at(view.get("_assessment").winner ?? rows[0]);
    pickNear(from, step * Math.sign(scale.step[0]));
  });
}
