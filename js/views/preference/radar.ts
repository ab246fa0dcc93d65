// Radar charts: the lattice to pick from, and the large one that names the spokes.
import { fill, html, svg } from "../../shared/dom";
import { breakLines, counted, shorten, textWidth } from "../../shared/text";
import type { Choose, State, TradeOffs } from "./state";

function spoke(i: number, count: number, length: number): [number, number] {
  const angle = (2 * Math.PI * i) / count;
  return [Math.sin(angle) * length, -Math.cos(angle) * length];
}

/** The outline of a scaled point. Bigger is better. */
function outline(point: ArrayLike<number>, radius: number): string {
  const lengths = Array.from(point, (scaled) => Math.max(0, Math.min(1, 1 - scaled)) * radius);
  return lengths.map((length, i) => spoke(i, point.length, length).map((at) => at.toFixed(1))).join(" ");
}

function web(count: number, radius: number): SVGElement[] {
  const spokes = Array.from({ length: count }, (_, i) => `M0 0L${spoke(i, count, radius)}`).join("");
  return [
    svg("polygon", { class: "es-preference-web", points: outline(new Array(count).fill(0), radius) }),
    svg("path", { class: "es-preference-web", d: spokes }),
  ];
}

function lines(name: string, room: number, most: number): string[] {
  const all = breakLines(name, room, 10);
  const kept = all.length > most ? [...all.slice(0, most - 1), all.slice(most - 1).join(" ")] : all;
  return kept.map((line) => shorten(line, room, 10));
}

/** Adds the large radar, and returns what lays another point over the pick, or takes it away. */
export function addKey(tradeOffs: TradeOffs, panel: HTMLElement): (point: number[] | null) => void {
  const { view, objectives } = tradeOffs;
  const title = panel.appendChild(html("div", { class: "es-subtitle" }));
  const picture = svg("svg", { role: "img", "aria-label": "The pick as a radar chart; bigger is better" });
  const stage = panel.appendChild(html("div", { class: "es-stage es-preference-picture" }, picture));
  panel.append(html("div", { class: "es-muted" }, "A longer spoke is better."));
  const words = objectives.flatMap(({ name }) => breakLines(name, 0));
  const widestWord = Math.max(...words.map((word) => textWidth(word, 10)));
  let compared: number[] | null = null;
  const redraw = view.painter(stage, (width, height) => {
    const { point, winner } = view.get("_verdict");
    const count = objectives.length;
    const margin = Math.max(62, Math.min(width / 3.2, widestWord + 8));
    const radius = Math.min(width / 2 - margin, height / 2 - 30);
    const names = objectives.map(({ name }, i) => {
      const [x, y] = spoke(i, count, radius + 5);
      const upright = Math.abs(x) < 1;
      const parts = lines(name, upright ? width / 2 : width / 2 - Math.abs(x), count > 12 ? 1 : count > 8 ? 2 : 3);
      const top = y + 3.5 - (parts.length - 1) * 5.5 + (y / radius) * (upright ? 5.5 * parts.length : 5);
      const anchor = upright ? "middle" : x > 0 ? "start" : "end";
      const spans = parts.map((part, line) => svg("tspan", { x, y: top + 11 * line }, part));
      return svg("text", { class: "es-preference-spoke", "text-anchor": anchor }, spans, svg("title", {}, name));
    });
    Object.assign(picture.style, { width: `${width}px`, height: `${height}px` });
    fill(title, point ? "Your pick" : `The best row, ${winner}`);
    fill(
      picture,
      svg(
        "g",
        { transform: `translate(${width / 2} ${height / 2})` },
        web(count, radius),
        svg("polygon", { class: "es-preference-pick", points: outline(point ?? tradeOffs.scaledRow(winner), radius) }),
        compared && svg("polygon", { class: "es-preference-compared", points: outline(compared, radius) }),
        names,
      ),
    );
  });
  const compare = (point: number[] | null) => {
    compared = point?.every(Number.isFinite) ? point : null;
    redraw();
  };
  view.watch(["_verdict"], redraw);
  view.on("hover", () => compare(view.selection.hovered === null ? null : tradeOffs.scaledRow(view.selection.hovered)));
  return compare;
}

export function addLattice(
  tradeOffs: TradeOffs,
  panel: HTMLElement,
  choose: Choose,
  compare: (point: number[] | null) => void,
) {
  const { view, objectives } = tradeOffs;
  const { selection, tooltip } = view;
  const picture = svg("svg", { role: "group", "aria-label": "Trade-offs on the front" });
  const stage = html("div", { class: "es-stage es-preference-picture" }, picture);
  const caption = html("div", { class: "es-muted" });
  panel.append(html("div", { class: "es-subtitle" }, "Click the trade-off you like"), stage, caption);
  const front = view.get("_front").rows;
  let cells: { group: SVGElement; shape: SVGElement; mean: number[] }[] = [];

  const placement = () => view.get("_lattice") as NonNullable<State["_lattice"]>;

  const build = (width: number, height: number) => {
    const { lattice, placed_by } = placement();
    const [across, down] = [width / lattice.side, height / lattice.side];
    const radius = Math.min(across, down) / 2 - 2;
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
      const act = ({ shiftKey }: { shiftKey: boolean }) =>
        shiftKey
          ? view.pick(
              Array.from(front).filter((_, i) => lattice.cell_of[i] === cell),
              true,
            )
          : choose({ scaled: mean }, cell);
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
    const inputs = [width, height, view.get("_lattice")];
    if (inputs.some((input, i) => input !== built[i])) build(width, height);
    built = inputs;
    const { cell_of, counts } = placement().lattice;
    const [shades, standing] = [new Float64Array(cells.length), new Uint8Array(cells.length)];
    let preferred = -1;
    for (let i = 0; i < front.length; i++) {
      shades[cell_of[i]] += selection.ranking?.shade[front[i]] ?? 0;
      standing[cell_of[i]] |= Number(selection.inFocus(front[i]));
      if (front[i] === selection.ranking?.preferred) preferred = cell_of[i];
    }
    const { point } = view.get("_verdict");
    cells.forEach(({ group, shape, mean }, cell) => {
      const picked = point !== null && mean.every((scaled, i) => Math.abs(scaled - point[i]) < 1e-6);
      group.ariaPressed = String(picked || cell === preferred);
      shape.style.color = view.theme.ramp(shades[cell] / counts[cell]);
      shape.style.opacity = standing[cell] ? "1" : "0.2";
    });
  });
  view.watch(["_lattice", "_verdict"], redraw);
  view.on("selection", redraw);
  view.on("preference", redraw);
}
