// Labels that appear as room allows.
import { svg } from "./dom";
import { along, between, type Point } from "./plane";
import { textWidth } from "./text";

const CELL = 3;
const [CROSSED, TAKEN] = [1, 2];
const SLANT = 0.75;
const SIDES: Point[] = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [SLANT, -SLANT],
  [-SLANT, -SLANT],
  [SLANT, SLANT],
  [-SLANT, SLANT],
];

export interface Lettering {
  size?: number;
  bold?: boolean;
  /** A class for the text. */
  kind?: string;
}

/** Puts labels where they cover no node and no other label, and as few links as they can. First come, first served. */
export class Labeller {
  readonly labels: SVGTextElement[] = [];
  private readonly columns: number;
  private readonly cells: Uint8Array;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.columns = Math.floor(width / CELL) + 1;
    this.cells = new Uint8Array(this.columns * (Math.floor(height / CELL) + 1));
  }

  avoidNode(centre: Point, radius: number): void {
    this.mark(centre, 1.7 * radius, 1.7 * radius, TAKEN);
  }

  avoidLink(a: Point, b: Point, width = 0): void {
    const steps = Math.min(300, Math.ceil(between(a, b) / CELL));
    for (let step = 0; step < steps; step++) this.mark(along(a, b, step / steps), width, width, CROSSED);
  }

  /** Writes beside a point, `clear` away from it, or on it when `clear` is 0. Tells whether there was room. */
  write(text: string, at: Point, clear: number, { size = 11, bold = false, kind = "" }: Lettering = {}): boolean {
    const width = textWidth(text, size, bold ? 600 : 400);
    let [best, least]: [Point | null, number] = [null, Infinity];
    for (const [across, down] of clear ? SIDES : [[0, 0]]) {
      const x = at[0] + across * (clear + CELL) + (Math.sign(across) * width) / 2;
      const y = at[1] + down * (clear + CELL) + (Math.sign(down) * size) / 2;
      if (x < width / 2 || x > this.width - width / 2 || y < size / 2 + 1 || y > this.height - size / 2 - 1) continue;
      let cost = 0;
      this.visit([x, y], width, size, (cell) => {
        cost += this.cells[cell] === TAKEN ? Infinity : this.cells[cell];
      });
      if (cost < least) [best, least] = [[x, y], cost];
    }
    if (!best) return false;
    this.mark(best, width + 4, size, TAKEN);
    const place = { x: best[0], y: best[1], dy: "0.35em", "text-anchor": "middle", class: `es-halo ${kind}` };
    const label = svg("text", place, text);
    Object.assign(label.style, { fontSize: `${size}px`, fontWeight: bold ? "600" : "" });
    this.labels.push(label);
    return true;
  }

  private mark(centre: Point, width: number, height: number, state: number): void {
    this.visit(centre, width, height, (cell) => {
      this.cells[cell] = Math.max(this.cells[cell], state);
    });
  }

  private visit([x, y]: Point, width: number, height: number, act: (cell: number) => void): void {
    const [left, top] = [x - width / 2, y - height / 2].map((edge) => Math.floor(Math.max(0, edge) / CELL));
    const [right, bottom] = [Math.min(this.width, x + width / 2), Math.min(this.height, y + height / 2)];
    for (let line = top; line * CELL <= bottom; line++) {
      for (let column = left; column * CELL <= right; column++) act(line * this.columns + column);
    }
  }
}
