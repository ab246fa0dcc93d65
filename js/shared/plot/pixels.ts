// A picture that is computed pixel by pixel.
import { toRgb } from "../theme";

const packed = new Map<string, number>();

/** A colour as a pixel, with no opacity yet. That goes in the top byte. */
export function pixelOf(colour: string): number {
  if (!packed.has(colour)) {
    const [red, green, blue] = toRgb(colour);
    packed.set(colour, red | (green << 8) | (blue << 16));
  }
  return packed.get(colour) as number;
}

/** The cells of a round dot `size` pixels wide, from its middle, in a grid whose lines are `stride` apart. */
export function roundStamp(size: number, stride: number): Int32Array {
  const [cells, middle] = [[] as number[], (size - 1) / 2];
  for (let line = 0; line < size; line++) {
    for (let at = 0; at < size; at++) {
      if (Math.hypot(line - middle, at - middle) <= size / 2)
        cells.push((line - (size >> 1)) * stride + at - (size >> 1));
    }
  }
  return Int32Array.from(cells);
}

/** Its memory is used again, since a brush needs a picture in every frame. */
export class Pixels {
  private image = new ImageData(1, 1);
  private readonly sheet = new OffscreenCanvas(1, 1);

  /** The pixels, line by line. They may hold the last picture. */
  sized(width: number, height: number): Int32Array<ArrayBuffer> {
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      Object.assign(this.sheet, { width, height });
    }
    return new Int32Array(this.image.data.buffer as ArrayBuffer);
  }

  paint(context: CanvasRenderingContext2D, left: number, top: number, tall = this.image.height): void {
    this.sheet.getContext("2d")?.putImageData(this.image, 0, 0);
    context.globalAlpha = 1;
    context.drawImage(this.sheet, left, top, this.image.width, tall);
  }

  /** Quicker, where the canvas holds nothing else and has a pixel for each of these. */
  replace(context: CanvasRenderingContext2D, left: number, top: number): void {
    const { a: ratio, e: shift } = context.getTransform();
    if (ratio === 1) context.putImageData(this.image, left + shift, top);
    else this.paint(context, left, top);
  }
}
