// Radar charts: the lattice to pick from, and the large one that names the spokes.
import { fill, html, svg } from "../../shared/dom";
import { rowName } from "../../shared/table";
import { breakLines, counted, shorten, textWidth } from "../../shared/text";
import type { PlacedLattice } from "./generated";
import { type Ask, nearestPoint, type TradeOffs } from "./state";

const NAME_HEIGHT = 11;

function spoke(i: number, count: number, length: number): [number, number] {
  const angle = (2 * Math.PI * i) / count;
  return [Math.sin(angle) * length, -Math.cos(angle) * length];
}

const lengthOf = (scaled: number) => Math.max(0, Math.min(1, 1 - scaled));

/** The outline of a scaled point. Bigger is better. */
function outline(point: ArrayLike<number>, radius: number): string {
  const corners = Array.from(point, (scaled, i) => spoke(i, point.length, lengthOf(scaled) * radius));
  return corners.map((corner) => corner.map((at) => at.toFixed(1))).join(" ");
}

function web(count: number, radius: number): SVGElement[] {
  const spokes = Array.from({ length: count }, (_, i) => `M0 0L${spoke(i, count, radius)}`).join("");
  return [
    svg("polygon", { class: "es-preference-web", points: outline(new Array(count).fill(0), radius) }),
    // Many spokes would fill a small chart.
    svg("path", { class: "es-preference-web", d: radius > 2 * count ? spokes : null }),
  ];
}

function lines(name: string, room: number, most: number): string[] {
  const all = breakLines(name, room, 10);
  const kept = all.length > most ? [...all.slice(0, most - 1), all.slice(most - 1).join(" ")] : all;
  return kept.map((line) => shorten(line, room, 10));
}

/** The spokes' names. Where they would collide, the first of them is kept. */
function spokeNames(names: string[], radius: number, width: number, most: number): SVGElement[] {
  const taken: number[][] = [];
  // With few spokes, a name at the side has no neighbour above or below.
  const beside = names.length <= 4 ? Math.max(3, most) : most;
  return names.flatMap((name, i) => {
    const [x, y] = spoke(i, names.length, radius + 4);
    const upright = Math.abs(x) < 1;
    const parts = lines(name, upright ? width * 0.8 : width / 2 - Math.abs(x), upright ? most : beside);
    const top = y + 3.5 - (parts.length - 1) * 5.5 + (y / radius) * (upright ? 5.5 * parts.length : 5);
    const wide = Math.max(...parts.map((part) => textWidth(part, 10)));
    const left = upright ? -wide / 2 : x > 0 ? x : x - wide;
    const box = [left, left + wide, top, top + NAME_HEIGHT * parts.length - 2];
    if (taken.some((other) => box[0] < other[1] && other[0] < box[1] && box[2] < other[3] && other[2] < box[3]))
      return [];
    taken.push(box);
    const anchor = upright ? "middle" : x > 0 ? "start" : "end";
    const spans = parts.map((part, line) => svg("tspan", { x, y: top + NAME_HEIGHT * line }, part));
    return svg("text", { class: "es-preference-spoke", "text-anchor": anchor }, spans, svg("title", {}, name));
  });
}

/** Adds the large radar, and returns what lays another point over the pick, or takes it away. */
export function addKey(tradeOffs: TradeOffs, panel: HTMLElement): (point: number[] | null) => void {
  const { view, objectives, table } = tradeOffs;
  const picture = svg("svg", { role: "img", "aria-label": "The pick and the best row as a radar chart" });
  const stage = panel.appendChild(html("div", { class: "es-stage es-preference-picture" }, picture));
  const caption = panel.appendChild(html("div", { class: "es-muted es-preference-key-caption" }));
  const names = objectives.map(({ name }) => name);
  const widestWord = Math.max(...names.flatMap((name) => breakLines(name, 0)).map((word) => textWidth(word, 10)));
  const scaledRow = (row: number) => tradeOffs.scaled(tradeOffs.values(row));
  let compared: number[] | null = null;
  const redraw = view.painter(stage, (width, height) => {
    const [{ winner, limits }, { pick }, count] = [view.get("_assessment"), tradeOffs, names.length];
    const most = count > 12 ? 1 : count > 8 || height < 200 ? 2 : 3;
    const margin = Math.max(Math.min(62, width / 4), Math.min(width / 3.2, widestWord + 8));
    const radius = Math.max(10, Math.min(width / 2 - margin, height / 2 - (count > 12 ? 18 : 28)));
    const shape = (point: number[] | null, kind: string) =>
      point && svg("polygon", { class: `es-preference-${kind}`, points: outline(point, radius) });
    const past = names.map((name, i) => {
      const end = Object.hasOwn(limits, name) && spoke(i, count, lengthOf(tradeOffs.scaler(i)(limits[name])) * radius);
      return end && svg("path", { class: "es-preference-past-spoke", d: `M0 0L${end}` });
    });
    Object.assign(picture.style, { width: `${width}px`, height: `${height}px` });
    const best = winner !== null && html("span", { class: "es-preference-best-word" }, rowName(table, winner));
    const picked = pick && html("span", { class: "es-preference-pick-word" }, "your pick");
    fill(caption, html("div", {}, picked, picked && best && " · ", best), "A longer spoke is better");
    fill(
      picture,
      svg(
        "g",
        { transform: `translate(${width / 2} ${height / 2})` },
        web(count, radius),
        past,
        shape(pick, "pick"),
        shape(winner === null ? null : scaledRow(winner), "best-shape"),
        shape(compared, "compared"),
        spokeNames(names, radius, width, most),
      ),
    );
  });
  const compare = (point: number[] | null) => {
    compared = point?.every(Number.isFinite) ? point : null;
    redraw();
  };
  view.watch(["_assessment", "_front"], redraw);
  view.on("hover", () => compare(view.selection.hovered === null ? null : scaledRow(view.selection.hovered)));
  return compare;
}

export function addLattice(
  tradeOffs: TradeOffs,
  panel: HTMLElement,
  ask: Ask,
  compare: (point: number[] | null) => void,
) {
  const { view, objectives } = tradeOffs;
  const { selection, tooltip } = view;
  const picture = svg("svg", { role: "group", "aria-label": "Trade-offs on the front" });
  const stage = html("div", { class: "es-stage es-preference-picture" }, picture);
  const caption = html("div", { class: "es-muted es-preference-caption" });
  panel.append(stage, caption);
  // After a pick Python moves nothing by itself, and need not hear of the mouse.
  const tell = (over: boolean) => () => tradeOffs.pick || view.send("pointing", { over });
  stage.addEventListener("pointerenter", tell(true));
  stage.addEventListener("pointerleave", tell(false));
  const front = view.get("_front").rows;
  let cells: { group: SVGElement; shape: SVGElement; mean: number[] }[] = [];

  const placement = () => view.get("_lattice") as PlacedLattice;

  const build = (width: number, height: number) => {
    const { lattice, placed_by } = placement();
    const [across, down] = [width / lattice.side, height / lattice.side];
    const radius = Math.min(across, down) / 2 - (down < 40 ? 1 : 2);
    cells = Array.from(lattice.counts, (rows, cell) => {
      const mean = Array.from(lattice.means.subarray(cell * objectives.length, (cell + 1) * objectives.length));
      const [x, y] = [(lattice.cells[2 * cell] + 0.5) * across, (lattice.cells[2 * cell + 1] + 0.5) * down];
      const facts = tradeOffs.facts(mean);
      const shape = svg("polygon", { class: "es-preference-shape", points: outline(mean, radius) });
      const group = svg(
        "g",
        {
          class: "es-preference-radar",
          transform: `translate(${x} ${y})`,
          tabindex: 0,
          role: "button",
          "aria-label": `Prefer ${facts.map((fact) => fact.join(" ")).join(", ")}`,
        },
        svg("rect", { x: 1 - across / 2, y: 1 - down / 2, width: across - 2, height: down - 2, rx: 5 }),
        web(objectives.length, radius),
        shape,
      );
      const members = () => Array.from(front).filter((_, i) => lattice.cell_of[i] === cell);
      const act = ({ shiftKey }: { shiftKey: boolean }) =>
        shiftKey ? view.pick(members(), true) : ask({ scaled: mean });
      const identify = () => {
        const box = group.getBoundingClientRect();
        const at = { clientX: box.right - 12, clientY: box.bottom - 12 };
        tooltip.show(at, `The mean of ${counted(rows, "row")}`, facts, "Click to prefer, shift-click to select");
        compare(mean);
      };
      const forget = () => {
        tooltip.hide();
        compare(null);
      };
      group.addEventListener("click", act);
      group.addEventListener("keydown", (event) => event.key === "Enter" && act(event));
      for (const event of ["pointerenter", "focus"]) group.addEventListener(event, identify);
      for (const event of ["pointerleave", "blur"]) group.addEventListener(event, forget);
      return { group, shape, mean };
    });
    Object.assign(picture.style, { width: `${width}px`, height: `${height}px` });
    fill(
      picture,
      cells.map(({ group }) => group),
    );
    fill(caption, `Similar trade-offs lie together (${placed_by}).`);
  };

  let built: unknown[] = [];
  const redraw = view.painter(stage, (width, height) => {
    const inputs = [width, height, view.get("_lattice"), view.get("_front")];
    if (inputs.some((input, i) => input !== built[i])) build(width, height);
    built = inputs;
    const { cell_of } = placement().lattice;
    const [shades, scored, inFocus] = [0, 0, 0].map(() => new Float64Array(cells.length));
    const [{ row }, { pick }] = [view.get("_assessment").scoring, tradeOffs];
    const means = cells.map(({ mean }) => mean);
    let picked = pick ? nearestPoint(means, pick) : -1;
    for (let i = 0; i < front.length; i++) {
      const shade = selection.ranking?.shade[front[i]] ?? 0;
      shades[cell_of[i]] += shade || 0;
      scored[cell_of[i]] += Number(!Number.isNaN(shade));
      inFocus[cell_of[i]] += Number(selection.inFocus(front[i]));
      if (front[i] === row) picked = cell_of[i];
    }
    cells.forEach(({ group, shape }, cell) => {
      group.ariaPressed = String(cell === picked);
      shape.style.color = scored[cell] ? view.theme.ramp(shades[cell] / scored[cell]) : "#8c8c8c";
      shape.style.opacity = !inFocus[cell] ? "0.2" : scored[cell] ? "1" : "0.5";
    });
  });
  view.watch(["_lattice", "_assessment", "_front"], redraw);
  view.on("selection", redraw);
  view.on("preference", redraw);
}
