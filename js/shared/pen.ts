// The two marks that a network is made of, on a canvas.
import type { Point } from "./plane";

export type Pen = CanvasRenderingContext2D;

export function line(pen: Pen, points: Point[], colour: string, width: number): void {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

export function circle(pen: Pen, centre: Point, radius: number, fill: string | null, edge?: string, width = 1): void {
  pen.beginPath();
  pen.arc(...centre, radius, 0, 2 * Math.PI);
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (edge) {
    pen.strokeStyle = edge;
    pen.lineWidth = width;
    pen.stroke();
  }
}
