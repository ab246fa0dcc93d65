// Draws more rows than a canvas can. A pixel takes the colour of its topmost row, and is more opaque the more rows it has.
import { Pixels, pixelOf } from "./pixels";

export interface Ink {
  palette: string[];
  /** Each row's entry in the palette; the first, if absent. */
  codes?: Uint8Array;
  /** The opacity of the emptiest and of the fullest pixel. */
  opacity: [number, number];
}

const OPACITIES = 255;

/** Rows go in from the topmost down. */
export class Raster {
  width = 0;
  height = 0;
  /** Column by column, so that a steep line writes to neighbouring cells. */
  private counts = new Uint32Array();
  private codes = new Uint8Array();
  private readonly pixels = new Pixels();

  clear(width: number, height: number): this {
    [this.width, this.height] = [width, height];
    const size = width * height;
    if (size <= this.counts.length) this.counts.fill(0, 0, size);
    else [this.counts, this.codes] = [new Uint32Array(size), new Uint8Array(size)];
    return this;
  }

  /** Adds a line from (left, start) to (right, end). */
  line(left: number, right: number, start: number, end: number, code: number): void {
    const { counts, codes, height } = this;
    const slope = (end - start) / (right - left);
    const rise = Math.abs(slope);
    let y = start + 0.5 + Math.min(0, slope);
    for (let column = left * height; column < right * height; column += height, y += slope) {
      let cell = column + (y | 0);
      const past = column + ((y + rise) | 0);
      do {
        if (counts[cell]++ === 0) codes[cell] = code;
      } while (++cell < past);
    }
  }

  /** Takes two numbers for each pixel of a column: its count, and one whose low byte is its colour. */
  setColumn(x: number, pairs: Int32Array): void {
    for (let y = 0, cell = x * this.height; y < this.height; y++, cell++) {
      this.counts[cell] = pairs[2 * y];
      this.codes[cell] = pairs[2 * y + 1];
    }
  }

  /** `stamp` comes from `roundStamp`, with this raster's height as its stride. */
  dot(x: number, y: number, stamp: Int32Array, code: number): void {
    const { counts, codes } = this;
    const middle = x * this.height + y;
    for (let i = 0; i < stamp.length; i++) if (counts[middle + stamp[i]]++ === 0) codes[middle + stamp[i]] = code;
  }

  /** `full` is how many rows make a pixel as opaque as it gets. The picture is stretched to be `tall`. */
  paint(
    context: CanvasRenderingContext2D,
    left: number,
    top: number,
    ink: Ink,
    full: number,
    tall = this.height,
  ): void {
    const { width, height, counts, codes } = this;
    const pixels = this.pixels.sized(width, height);
    const colours = Int32Array.from(ink.palette, pixelOf);
    const [faintest, fullest] = ink.opacity;
    const opacities = new Int32Array(OPACITIES + 1).map(
      (_, step) => (255 * (faintest + (fullest - faintest) * Math.sqrt(step / OPACITIES))) << 24,
    );
    const perRow = OPACITIES / full;
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0, cell = y; x < width; x++, cell += height) {
        const count = counts[cell];
        pixels[at++] = count ? colours[codes[cell]] | opacities[count < full ? (count * perRow) | 0 : OPACITIES] : 0;
      }
    }
    this.pixels.paint(context, left, top, tall);
  }
}
