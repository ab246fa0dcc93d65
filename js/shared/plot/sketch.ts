// Draws a sample of the rows within a frame, while a brush moves. What goes in later covers what went in before.
import { Pixels, pixelOf } from "./pixels";

export class Sketch {
  private readonly pixels = new Pixels();
  private colours = new Int32Array();
  private width = 0;
  height = 0;
  private cells = new Int32Array();

  clear(width: number, height: number): this {
    [this.width, this.height] = [width, height];
    this.cells = this.pixels.sized(width, height).fill(0);
    return this;
  }

  ink(palette: string[], opacity: number): void {
    this.colours = Int32Array.from(palette, (colour) => pixelOf(colour) | ((255 * opacity) << 24));
  }

  line(left: number, right: number, start: number, end: number, code: number): void {
    const { cells, width } = this;
    const colour = this.colours[code];
    const steps = Math.max(right - left, Math.abs(end - start)) | 0;
    // Whole numbers with 16 bits of fraction.
    const across = (((right - left) << 16) / steps) | 0;
    const down = (((end - start) * 65536) / steps) | 0;
    for (let step = 0, x = left << 16, y = ((start + 0.5) * 65536) | 0; step < steps; step++, x += across, y += down) {
      cells[(y >> 16) * width + (x >> 16)] = colour;
    }
  }

  /** `stamp` comes from `roundStamp`, with this sketch's width as its stride. */
  dot(x: number, y: number, stamp: Int32Array, code: number): void {
    const { cells } = this;
    const colour = this.colours[code];
    const middle = y * this.width + x;
    for (let i = 0; i < stamp.length; i++) cells[middle + stamp[i]] = colour;
  }

  /** The canvas must be empty. */
  paint(context: CanvasRenderingContext2D, left: number, top: number): void {
    this.pixels.replace(context, left, top);
  }
}
