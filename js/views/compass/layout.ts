// Where things are on the dial. A place around it is a rank, counter-clockwise from 12 o'clock.
import { MAX_SLICES, SECTORS } from "./generated";

const MARGIN = 20;
const NAME_HEIGHT = 12;

export function isGrouped(count: number): boolean {
  return count > MAX_SLICES;
}

export class Layout {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  readonly hole: number;
  /** The outer edge of the outcome ring. Beyond it are the intervals. */
  readonly rim: number;
  readonly pitch: number;
  /** The room inside each ring for its name; next to none where rings are thin. */
  readonly gutter: number;
  /** Slices too thin to see are drawn in groups. Sector i holds the slices from edges[i] up to edges[i + 1]. */
  readonly edges: number[];

  constructor(
    readonly width: number,
    readonly height: number,
    readonly count: number,
    factors: number,
  ) {
    [this.x, this.y] = [width / 2, height / 2 + MARGIN / 2 - 2];
    this.radius = Math.max(60, Math.min(width - 8, height - MARGIN - 4) / 2);
    this.hole = Math.max(36, this.radius * 0.16);
    this.rim = this.radius * 0.84;
    this.pitch = (this.rim - this.hole) / (factors + 1);
    this.gutter = this.pitch >= 23 ? NAME_HEIGHT : 1;
    const sectors = isGrouped(count) ? SECTORS : count;
    this.edges = Array.from({ length: sectors + 1 }, (_, i) => Math.floor((i * count) / sectors));
  }

  get named(): boolean {
    return this.gutter === NAME_HEIGHT;
  }

  /** The inner and outer radius of a ring. The one after the factors is the outcome's. */
  band(ring: number): [number, number] {
    return [this.hole + ring * this.pitch + this.gutter, this.hole + (ring + 1) * this.pitch];
  }

  /** A place as a canvas angle. */
  angle(place: number): number {
    return -Math.PI / 2 - (2 * Math.PI * place) / this.count;
  }

  point(place: number, radius: number): [number, number] {
    return [this.x + radius * Math.cos(this.angle(place)), this.y + radius * Math.sin(this.angle(place))];
  }

  locate([x, y]: [number, number]): { slice: number | null; ring: number; distance: number } {
    const distance = Math.hypot(x - this.x, y - this.y);
    const turn = (Math.atan2(this.x - x, this.y - y) / (2 * Math.PI) + 1) % 1;
    const inside = distance >= this.hole && distance <= this.radius;
    const ring = Math.floor((distance - this.hole) / this.pitch);
    return { slice: inside ? Math.floor(turn * this.count) : null, ring, distance };
  }

  cell(start: number, end: number, inner: number, outer: number): Path2D {
    const path = new Path2D();
    path.arc(this.x, this.y, outer, this.angle(start), this.angle(end), true);
    path.arc(this.x, this.y, inner, this.angle(end), this.angle(start));
    path.closePath();
    return path;
  }

  /** Each sector's mean of the values that it has; NaN with none. */
  means(values: ArrayLike<number>): number[] {
    return this.edges.slice(1).map((end, sector) => {
      let [sum, known] = [0, 0];
      for (let slice = this.edges[sector]; slice < end; slice++) {
        if (!Number.isFinite(values[slice])) continue;
        sum += values[slice];
        known++;
      }
      return sum / known;
    });
  }
}
