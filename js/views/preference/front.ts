// With two objectives, the rows and the fitted front. With one, each row's value.
import { ticks } from "d3-array";
import { assign, fill, followDrag, freshCanvas, html, pointer, svg } from "../../shared/dom";
import { ICONS } from "../../shared/icons";
import type { Numbers } from "../../shared/model";
import { remember } from "../../shared/remember";
import { FAILED, numberAt, rowFacts, rowsWhere, rowTitle, withTheRest } from "../../shared/table";
import { counted, formatTicks, shorten, textWidth } from "../../shared/text";
import type { Choose, TradeOffs } from "./state";

const NEAR = 6;
const MOST_RINGED = 50;

type Point = [number, number];

interface Direction {
  label: string;
  values: Float64Array;
  low: number;
  high: number;
}

function directions({ objectives, table, view }: TradeOffs): Direction[] {
  const size = table.status.length;
  const { window } = view.get("_front");
  const found = objectives.map((column, i) => {
    const values = new Float64Array(size).map((_, row) => numberAt(column, row));
    const [low, high] = window.subarray(2 * i);
    return { label: `${column.name} (${column.role === "max" ? "higher" : "lower"} is better)`, values, low, high };
  });
  const rows = {
    label: "row",
    values: new Float64Array(size).map((_, row) => row),
    low: -size / 40 - 0.5,
    high: size * 1.025 - 0.5,
  };
  return found.length === 2 ? found : [rows, ...found];
}

function frameChart([across, up]: Direction[], width: number, height: number, byRow: boolean) {
  const upTicks = ticks(up.low, up.high, 5);
  const upLabels = formatTicks(upTicks);
  const [left, right, top, bottom] = [
    Math.max(...upLabels.map((label) => textWidth(label, 10))) + 26,
    width - 12,
    6,
    height - 34,
  ];
  const x = (value: number) => left + ((value - across.low) / (across.high - across.low)) * (right - left);
  const y = (value: number) => bottom - ((value - up.low) / (up.high - up.low)) * (bottom - top);
  const acrossTicks = ticks(across.low, across.high, Math.max(2, width / 110)).filter(
    (tick) => !byRow || Number.isInteger(tick),
  );
  const small = { class: "es-preference-spoke es-muted" };
  const axes = [
    svg("path", { class: "es-preference-web", d: `M${left} ${top}V${bottom}H${right}` }),
    ...formatTicks(acrossTicks).map((label, i) =>
      svg("text", { ...small, x: x(acrossTicks[i]), y: bottom + 13, "text-anchor": "middle" }, label),
    ),
    ...upLabels.map((label, i) =>
      svg("text", { ...small, x: left - 5, y: y(upTicks[i]) + 3, "text-anchor": "end" }, label),
    ),
    svg("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, shorten(across.label, right - left)),
    svg(
      "text",
      { transform: `translate(10 ${height / 2}) rotate(-90)`, "text-anchor": "middle" },
      shorten(up.label, height),
    ),
  ];
  const at = (row: number): Point => [x(across.values[row]), y(up.values[row])];
  return { x, y, at, axes, left, top, width: right - left, height: bottom - top };
}

export function addFront(tradeOffs: TradeOffs, panel: HTMLElement, choose: Choose): void {
  const { view, table, objectives } = tradeOffs;
  const { selection, tooltip } = view;
  const { curve } = view.get("_front");
  const sides = directions(tradeOffs);
  const [canvas, marks] = [html("canvas"), svg("g")];
  const label = curve.length
    ? "The front. Use the left and right arrows to move your pick along it"
    : "Each row's value";
  const picture = svg("svg", { class: "es-preference-front", tabindex: 0, role: "group", "aria-label": label });
  const stage = html("div", { class: "es-stage es-preference-picture" }, canvas, picture);
  const placed = rowsWhere(withTheRest([], table.status.length), (row) => table.status[row] !== FAILED);
  const inView = (row: number) => sides.every(({ values, low, high }) => values[row] >= low && values[row] <= high);
  const rows = rowsWhere(placed, inView);
  const beyond = placed.length - rows.length;
  panel.append(
    html("div", { class: "es-subtitle" }, curve.length ? "Click the trade-off you like" : "Every row"),
    stage,
  );
  if (beyond)
    panel.append(
      html("div", { class: "es-muted" }, `Beyond this chart, far from the front: ${counted(beyond, "row")}.`),
    );
  const framed = remember((width: number, height: number) => frameChart(sides, width, height, objectives.length === 1));
  const chart = () => framed(stage.clientWidth, stage.clientHeight);

  const onScreen = (scaled: Numbers): Point[] =>
    Array.from({ length: scaled.length / 2 }, (_, i) => [
      chart().x(tradeOffs.unscale(0, scaled[2 * i])),
      chart().y(tradeOffs.unscale(1, scaled[2 * i + 1])),
    ]);

  const drawRows = (width: number, height: number) => {
    const context = freshCanvas(canvas, width, height);
    const { at } = chart();
    const shade = selection.ranking?.shade;
    const colours = Array.from({ length: 32 }, (_, i) => view.theme.ramp(i / 31));
    const radius = rows.length > 5000 ? 1.5 : rows.length > 500 ? 2.4 : 3.4;
    const order = withTheRest(selection.ranking?.order ?? [], table.status.length);
    // Of the rows that share a spot, only the topmost would show.
    const taken = new Uint8Array(Math.ceil(width / 2 + 1) * height * 2);
    context.globalCompositeOperation = "destination-over";
    for (const standing of selection.mask ? [true, false] : [true]) {
      context.globalAlpha = standing ? 0.9 : 0.12;
      for (const row of order) {
        if (selection.inFocus(row) !== standing || !inView(row)) continue;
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

  const drawMarks = () => {
    const { left, top, width, height, at } = chart();
    const { point, level_line, winner } = view.get("_verdict");
    const ring = (row: number | null, kind: string) =>
      row !== null &&
      inView(row) &&
      svg("circle", { class: `es-preference-${kind}`, cx: at(row)[0], cy: at(row)[1], r: 6 });
    const preferred = selection.ranking?.preferred ?? null;
    const star = preferred !== null && inView(preferred) ? at(preferred) : point?.length === 2 && onScreen(point)[0];
    fill(
      marks,
      svg(
        "svg",
        { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` },
        svg("polyline", { class: "es-preference-curve", points: onScreen(curve).join(" ") }),
        svg("polyline", { class: "es-preference-level", points: onScreen(level_line).join(" ") }),
      ),
      (selection.picked.length <= MOST_RINGED ? selection.picked : []).map((row) => ring(row, "ring")),
      ring(winner, "winner"),
      ring(selection.hovered, "compared"),
      star &&
        svg("path", {
          class: "es-preference-star",
          d: ICONS.star,
          transform: `translate(${star}) scale(1.3) translate(-8 -8)`,
        }),
    );
  };

  const redraw = view.painter(stage, (width, height) => {
    if (picture.firstChild !== chart().axes[0]) fill(assign(picture, { width, height }), chart().axes, marks);
    drawRows(width, height);
    drawMarks();
  });
  view.watch(["_verdict"], redraw);
  view.on("selection", redraw);
  view.on("preference", redraw);
  view.on("hover", () => stage.clientWidth && drawMarks());

  const nearest = (count: number, at: (i: number) => Point, [x, y]: Point, within: number) => {
    let [found, least] = [-1, within ** 2];
    for (let i = 0; i < count; i++) {
      const [px, py] = at(i);
      const distance = (px - x) ** 2 + (py - y) ** 2;
      if (distance < least) [found, least] = [i, distance];
    }
    return found;
  };
  const rowAt = (event: MouseEvent): number | undefined => {
    const { at } = chart();
    return rows[nearest(rows.length, (i) => at(rows[i]), pointer(event, picture), NEAR)];
  };
  const curveAt = (where: Point) => {
    const points = onScreen(curve);
    return nearest(points.length, (i) => points[i], where, Infinity);
  };
  const chooseOnCurve = (i: number) => i >= 0 && choose({ scaled: [curve[2 * i], curve[2 * i + 1]], snap: true }, i);

  picture.addEventListener("pointerdown", (start) => {
    if (start.button !== 0) return;
    const row = rowAt(start);
    followDrag(start, {
      move: (event) => chooseOnCurve(curveAt(pointer(event, picture))),
      end(event, moved) {
        if (moved) return;
        const onCurve = curveAt(pointer(event, picture));
        if (row === undefined) chooseOnCurve(onCurve);
        else if (event.shiftKey || onCurve < 0) view.pick([row], event.shiftKey);
        else choose({ row }, onCurve);
      },
    });
  });
  picture.addEventListener("pointermove", (event) => {
    const row = event.buttons ? undefined : rowAt(event);
    selection.hover(row ?? null);
    if (row === undefined) return tooltip.hide();
    const hint = curve.length ? "Click to prefer, shift-click to select" : "Click to select";
    tooltip.show(event, rowTitle(table, row), rowFacts(table.columns, row), hint);
  });
  picture.addEventListener("pointerleave", () => selection.hover(null));
  picture.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -2, ArrowRight: 2 }[event.key];
    if (!step || !curve.length) return;
    event.preventDefault();
    const { point, winner } = view.get("_verdict");
    const from = curveAt(point ? onScreen(point)[0] : chart().at(winner));
    chooseOnCurve(Math.max(0, Math.min(curve.length / 2 - 1, from + step * Math.sign(view.get("_front").step[0]))));
  });
}
