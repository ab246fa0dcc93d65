// The axes with their names and ticks.
import { fill, svg } from "../../shared/dom";
import { ticksOf } from "../../shared/plot/ticks";
import { isObjective } from "../../shared/table";
import { shorten, textWidth } from "../../shared/text";
import { type Axis, type Layout, LINE_HEIGHT, SLANT } from "./layout";

function name(axis: Axis, { slanted }: Layout): SVGElement {
  const last = axis.top - 11;
  const lines = axis.title.map((line, i) =>
    svg("tspan", { x: 0, y: slanted ? 0 : (i + 1 - axis.title.length) * LINE_HEIGHT }, line),
  );
  return svg(
    "text",
    {
      class: "es-parallel-name",
      transform: slanted ? `translate(-2 ${last}) rotate(${-SLANT})` : `translate(0 ${last})`,
      "text-anchor": slanted ? "start" : "middle",
      "font-weight": axis.weight,
      tabindex: 0,
      role: "button",
      "aria-label": `Axis ${axis.name}`,
      "data-name": axis.name,
    },
    lines,
  );
}

function ticks(axis: Axis, room: number): SVGElement[] {
  const all = ticksOf(axis.scale, axis.bottom - axis.top);
  // On a short axis, an end's label gives way to the slot beside it.
  const crowded = (at: number) => all.some((other) => other.slot && Math.abs(axis.y(other.at) - axis.y(at)) < 9);
  return all.flatMap(({ at, label, slot }) => {
    if (!slot && crowded(at)) return [];
    const y = axis.y(at);
    const text = axis.scale.column.labels ? shorten(label, room, 10) : label;
    const width = textWidth(text, 10) + 3;
    return [
      svg("rect", { class: "es-parallel-backing", x: -4.5 - width, y: y - 6, width, height: 12, rx: 3 }),
      slot
        ? svg("circle", { class: "es-parallel-slot", cy: y, r: 3 })
        : svg("path", { class: "es-parallel-line", d: `M-3 ${y}h3` }),
      svg("text", { class: "es-parallel-tick", x: -6, y, dy: "0.35em" }, text),
    ];
  });
}

/** The tint behind the objectives. */
export function drawBands(group: SVGElement, { axes, gap, height }: Layout): void {
  const bands = axes.map(({ x, top, scale }, i) => {
    const [from, to] = [(x + (axes[i - 1]?.x ?? x - gap)) / 2 - 1, (x + (axes[i + 1]?.x ?? x + gap)) / 2 + 1];
    return isObjective(scale.column) ? `M${from} ${top - 7}H${to}V${height}H${from}z` : "";
  });
  fill(group, svg("path", { class: "es-parallel-band", d: bands.join("") }));
}

export function drawAxes(group: SVGElement, layout: Layout, axes: Axis[]): void {
  const focused = group.contains(document.activeElement) && (document.activeElement as SVGElement).dataset.name;
  const drawn = axes.map((axis) => {
    const { start, end, column } = axis.scale;
    return svg(
      "g",
      { class: "es-parallel-axis", transform: `translate(${axis.x} 0)`, "data-axis": axis.name },
      svg("path", {
        class: "es-parallel-line es-parallel-spine",
        d: `M0 ${axis.y(start)}V${axis.y(end)}`,
        "stroke-width": isObjective(column) ? 1.6 : 1,
      }),
      ticks(axis, Math.min(200, axis === layout.axes[0] ? axis.x - 8 : layout.gap - 10)),
      name(axis, layout),
    );
  });
  fill(group, drawn);
  for (const title of group.querySelectorAll<SVGElement>(".es-parallel-name")) {
    if (title.dataset.name === focused) title.focus({ preventScroll: true });
  }
}
