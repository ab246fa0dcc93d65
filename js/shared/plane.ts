// Fitting a network to its stage, and finding what is under the pointer or next in an arrow key's direction.
import type { Numbers } from "./model";
import { Zoom } from "./zoom";

export type Point = [x: number, y: number];

/** Point lists are flat: x, y, x, y... */
export type Points = Numbers | Float32Array | Float64Array;

export const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function pointAt(points: Points, index: number): Point {
  return [points[2 * index], points[2 * index + 1]];
}

export class Plane {
  readonly zoom: Zoom;
  /** Pixels to a unit of the layout, before any zoom. */
  unit = 1;
  width = 0;
  height = 0;
  private origin: Point = [0, 0];

  constructor(
    private readonly stage: HTMLElement,
    changed: () => void,
  ) {
    this.zoom = new Zoom(stage, changed);
  }

  /** Centres the points in a stage of this size, as large as `margin` and `maxUnit` allow. */
  fit(points: Points, width: number, height: number, margin: number, maxUnit = Infinity): void {
    const [low, high] = points.length
      ? [pointAt(points, 0), pointAt(points, 0)]
      : [
          [0, 0],
          [0, 0],
        ];
    points.forEach((value, at) => {
      low[at % 2] = Math.min(low[at % 2], value);
      high[at % 2] = Math.max(high[at % 2], value);
    });
    const units = [width, height].map(
      (room, axis) => Math.max(20, room - 2 * margin) / (high[axis] - low[axis] || 1e-9),
    );
    this.unit = Math.min(maxUnit, ...units);
    this.origin = [(width - this.unit * (low[0] + high[0])) / 2, (height - this.unit * (low[1] + high[1])) / 2];
    Object.assign(this, { width, height });
  }

  /** Takes over another plane's fit and zoom. */
  continueFrom({ unit, width, height, origin, zoom }: Plane): void {
    Object.assign(this, { unit, width, height, origin });
    Object.assign(this.zoom, { x: zoom.x, y: zoom.y, scale: zoom.scale });
  }

  /** Whether every point is on the stage, before any zoom. */
  holds(points: Points, margin: number): boolean {
    const size = [this.width, this.height];
    return points.every((value, at) => {
      const pixel = this.origin[at % 2] + this.unit * value;
      return pixel >= margin && pixel <= size[at % 2] - margin;
    });
  }

  /** The points in the stage's pixels. The stage's `data-placement` tells scripts the offset and scale. */
  project(points: Points): Float64Array<ArrayBuffer> {
    const [offset, scale] = [this.zoom.apply(...this.origin), this.unit * this.zoom.scale];
    this.stage.dataset.placement = String([...offset, scale]);
    return Float64Array.from(points, (value, at) => offset[at % 2] + scale * value);
  }

  invert(pixel: Point): Point {
    const [x, y] = this.zoom.invert(...pixel);
    return [(x - this.origin[0]) / this.unit, (y - this.origin[1]) / this.unit];
  }

  shows([x, y]: Point, slack = 0): boolean {
    return x >= -slack && y >= -slack && x <= this.width + slack && y <= this.height + slack;
  }

  /** Pans to a pixel that is off the stage, and returns where it then is, in client coordinates. */
  reveal(pixel: Point): { clientX: number; clientY: number } {
    const [x, y] = this.shows(pixel) ? pixel : [this.width / 2, this.height / 2];
    this.zoom.x += x - pixel[0];
    this.zoom.y += y - pixel[1];
    this.zoom.by(1);
    const box = this.stage.getBoundingClientRect();
    return { clientX: box.left + x, clientY: box.top + y };
  }
}

/** The index with the least `distance`, if that is under `reach`. */
export function closest(count: number, reach: number, distance: (index: number) => number): number | null {
  let [found, least]: [number | null, number] = [null, reach];
  for (let index = 0; index < count; index++) {
    const gap = distance(index);
    if (gap < least) [found, least] = [index, gap];
  }
  return found;
}

export function between(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

export function along(a: Point, b: Point, share = 0.5): Point {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

export function toSegment(point: Point, a: Point, b: Point): number {
  const reach = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
  return between(point, along(a, b, Math.min(1, Math.max(0, reach / (between(a, b) ** 2 || 1)))));
}

/** The point that an arrow key leads to. With no point to start from, it is the leftmost. */
export function stepFrom(points: Points, from: number | null, [across, down]: Point): number | null {
  if (from === null) return closest(points.length / 2, Infinity, (index) => points[2 * index]);
  const next = closest(points.length / 2, Infinity, (index) => {
    const [dx, dy] = [points[2 * index] - points[2 * from], points[2 * index + 1] - points[2 * from + 1]];
    const ahead = dx * across + dy * down;
    return ahead > 0 ? ahead + 2 * Math.abs(dx * down - dy * across) : Infinity;
  });
  return next ?? from;
}
