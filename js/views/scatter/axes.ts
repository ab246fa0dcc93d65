// Each plot's frame, grid, labels and titles.
import { type Child, fill, svg } from "../../shared/dom";
import { SLOT_SIZE } from "../../shared/generated";
import { type Tick, ticksOf } from "../../shared/plot/ticks";
import { isObjective } from "../../shared/table";
import { breakLines, shorten, textWidth } from "../../shared/text";
import { type Cell, type Layout, type Ruler, SECOND_LINE, TITLE } from "./plot";

const LEVEL_ROOM = 44;

/** A rectangle that runs the whole way across a plot, between two pixels of one ruler. */
export function band(cell: Cell, ruler: Ruler, from: number, to: number, className: string): SVGElement {
  const [[left, right], [top, bottom]] = [cell.x, cell.y].map((side) =>
    (side === ruler ? [from, to] : [side.near, side.far]).sort((a, b) => a - b),
  );
  return svg("rect", { class: className, x: left, y: top, width: right - left, height: bottom - top });
}

/** The ticks whose labels do not touch. Slots are served first. */
function roomyTicks(ruler: Ruler, labelRoom: number): Tick[] {
  const { scale, upright } = ruler;
  const pixels = Math.abs(ruler.length);
  const all = ticksOf(scale, pixels, { spacing: upright ? 45 : 75, levelRoom: upright ? 13 : LEVEL_ROOM, ends: false });
  const room = upright ? labelRoom : pixels / all.length - 4;
  const size = ({ label }: Tick) => (upright ? 11 : textWidth(label, 10) + 6);
  const kept: Tick[] = [];
  for (const tick of all.toSorted((a, b) => Number(b.slot ?? 0) - Number(a.slot ?? 0))) {
    const fitted = scale.column.labels ? { ...tick, label: shorten(tick.label, room, 10) } : tick;
    const apart = (other: Tick) => Math.abs(other.at - tick.at) * pixels >= (size(other) + size(fitted)) / 2 - 2;
    if (kept.every(apart)) kept.push(fitted);
  }
  return kept;
}

function title(ruler: Ruler, at: number, twoLines: boolean): SVGElement {
  const { column, log } = ruler.scale;
  const room = Math.abs(ruler.far - ruler.near);
  // The upright title is turned, so its right is up.
  const arrow = isObjective(column) && (column.role === "max" ? "→" : "←");
  const note = [arrow && (room > 170 ? `${arrow} better` : arrow), log && "log"].filter(Boolean).join(" · ");
  const middle = (ruler.near + ruler.far) / 2;
  const spare = room - (note ? textWidth(note) + 6 : 0);
  const [first, ...rest] =
    twoLines && textWidth(column.name, 11, 600) > spare ? breakLines(column.name, room, 11, 600) : [];
  const last = rest.length ? rest.join(" ") : column.name;
  return svg(
    "text",
    {
      class: "es-scatter-title",
      transform: ruler.upright ? `translate(${at} ${middle}) rotate(-90)` : `translate(${middle} ${at})`,
    },
    svg("title", {}, column.name),
    rest.length > 0 && svg("tspan", { x: 0, y: ruler.upright ? -SECOND_LINE : 0 }, shorten(first, room, 11, 600)),
    svg("tspan", { x: 0, y: rest.length && !ruler.upright ? SECOND_LINE : 0 }, shorten(last, spare, 11, 600)),
    note && svg("tspan", { class: arrow ? "es-plot-better" : "es-muted", dx: 6 }, note),
  );
}

function side(cell: Cell, ruler: Ruler, { width, twoLines }: Layout): Child[] {
  const { x, y } = cell;
  const { scale, upright } = ruler;
  const titleRoom = TITLE + (twoLines ? SECOND_LINE : 0);
  const ticks = roomyTicks(ruler, x.near - titleRoom - 6);
  const grid = ticks
    .filter(({ slot }) => !slot)
    .map(({ at }) => Math.round(ruler.pixel(at)) + 0.5)
    .map((pixel) => (upright ? `M${x.near} ${pixel}H${x.far}` : `M${pixel} ${y.near}V${y.far}`));
  const label = ({ at, label, slot }: Tick) => {
    const half = textWidth(label, 10) / 2;
    const last = cell.labelled[1] && x.far > width - 20 ? width : x.far + 2;
    const where = upright
      ? { x: x.near - 5, y: ruler.pixel(at) + 3.5, "text-anchor": "end" }
      : {
          x: Math.min(Math.max(ruler.pixel(at), x.near + half - 2), last - half),
          y: y.near + 13,
          "text-anchor": "middle",
        };
    return svg("text", { class: `es-scatter-tick ${slot ? "es-scatter-slot-label" : ""}`, ...where }, label);
  };
  return [
    scale.start > 0 && band(cell, ruler, ruler.near, ruler.pixel(scale.start - SLOT_SIZE / 2), "es-scatter-slots"),
    scale.end < 1 && band(cell, ruler, ruler.pixel(scale.end + SLOT_SIZE / 2), ruler.far, "es-scatter-slots"),
    svg("path", { class: "es-scatter-grid", d: grid.join("") }),
    ...(cell.labelled[+upright]
      ? [...ticks.map(label), title(ruler, upright ? titleRoom - 6 : y.near + 29, twoLines)]
      : []),
  ];
}

export function drawAxes(group: SVGElement, layout: Layout): void {
  const drawn = layout.cells.map((cell) => {
    const { x, y } = cell;
    const scaleBox = { x: x.pixel(x.scale.start), y: y.pixel(y.scale.end) };
    const size = { width: x.pixel(x.scale.end) - scaleBox.x, height: y.pixel(y.scale.start) - scaleBox.y };
    return svg(
      "g",
      { class: "es-scatter-cell", "data-x": x.name, "data-y": y.name },
      side(cell, x, layout),
      side(cell, y, layout),
      band(cell, x, x.near + 0.5, x.far - 0.5, "es-scatter-frame"),
      svg("rect", { class: "es-scatter-scales", ...scaleBox, ...size }),
    );
  });
  fill(group, drawn);
}
