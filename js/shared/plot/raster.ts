// Draws more rows than a canvas can. A pixel takes the colour of its topmost row, and is more opaque the more rows it has.
import { toRgb } from "../theme";

export interface Ink {
  palette: string[];
  /** Each row's entry in the palette; the first, if absent. */
  codes?: Uint8Array;
  /** The opacity of the emptiest and of the fullest pixel. */
  opacity: [number, number];
}

const OPACITIES = 255;
const packed = new Map<string, number>();

function pixelOf(colour: string): number {
  if (!packed.has(colour)) {
    const [red, green, blue] = toRgb(colour);
    packed.set(colour, red | (green << 8) | (blue << 16));
  }
  return packed.get(colour) as number;
}

/** Rows go in from the topmost down. Its memory is used again, since a brush needs a raster in every frame. */
export class Raster {
  width = 0;
  height = 0;
  /** Column by column, so that a steep line writes to neighbouring cells. */
  private counts = new Uint32Array();
  private codes = new Uint8Array();
  private pixels = new Uint32Array();
  private readonly sheet = new OffscreenCanvas(1, 1);

  clear(width: number, height: number): this {
    [this.width, this.height] = [width, height];
    const size = width * height;
    if (size <= this.counts.length) this.counts.fill(0, 0, size);
    else [this.counts, this.codes, this.pixels] = [new Uint32Array(size), new Uint8Array(size), new Uint32Array(size)];
    return this;
  }

  /** Adds `uses` lines from (left, start) to (right, end). */
  line(left: number, right: number, start: number, end: number, uses: number, code: number): void {
    const { counts, codes, height } = this;
    const slope = (end - start) / (right - left);
    const rise = Math.abs(slope);
    let y = start + 0.5 + Math.min(0, slope);
    for (let column = left * height; column < right * height; column += height, y += slope) {
      let cell = column + (y | 0);
      const past = column + ((y + rise) | 0);
      do {
        if (counts[cell] === 0) codes[cell] = code;
        counts[cell] += uses;
      } while (++cell < past);
    }
  }

  /** The cells of a round dot `size` pixels wide, from its middle. */
  stamp(size: number): Int32Array {
    const [cells, middle] = [[] as number[], (size - 1) / 2];
    for (let x = 0; x < size; x++) {
      for (let y = 0; y < size; y++) {
        if (Math.hypot(x - middle, y - middle) <= size / 2)
          cells.push((x - (size >> 1)) * this.height + y - (size >> 1));
      }
    }
    return Int32Array.from(cells);
  }

  dot(x: number, y: number, stamp: Int32Array, code: number): void {
    const { counts, codes } = this;
    const middle = x * this.height + y;
    for (let i = 0; i < stamp.length; i++) if (counts[middle + stamp[i]]++ === 0) codes[middle + stamp[i]] = code;
  }

  /** `full` is how many rows make a pixel as opaque as it gets. */
  paint(context: CanvasRenderingContext2D, left: number, top: number, ink: Ink, full: number): void {
    const { width, height, counts, codes, pixels, sheet } = this;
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
    if (sheet.width < width || sheet.height < height) Object.assign(sheet, { width, height });
    const image = new ImageData(new Uint8ClampedArray(pixels.buffer, 0, 4 * width * height), width, height);
    sheet.getContext("2d")?.putImageData(image, 0, 0);
    context.globalAlpha = 1;
    context.drawImage(sheet, 0, 0, width, height, left, top, width, height);
  }
}
