// Pan and zoom: screen = offset + scale × point. A plain wheel still scrolls the notebook.
import { followDrag, pointer } from "./dom";

export const ZOOM_HELP: [string, string] = ["Ctrl + wheel, or + and −", "Zoom; drag the background to pan; 0 fits"];
const MAX_SCALE = 64;

export class Zoom {
  x = 0;
  y = 0;
  scale = 1;

  constructor(
    private surface: HTMLElement,
    private changed: () => void,
  ) {
    const wheel = (event: WheelEvent) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.by(2 ** (-Math.max(-50, Math.min(50, event.deltaY)) / 120), pointer(event, surface));
    };
    surface.addEventListener("wheel", wheel, { passive: false });
    surface.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || !["+", "=", "-", "0"].includes(event.key)) return;
      event.stopPropagation();
      if (event.key === "0") this.reset();
      else this.by(event.key === "-" ? 1 / 1.4 : 1.4);
    });
  }

  apply(x: number, y: number): [number, number] {
    return [this.x + this.scale * x, this.y + this.scale * y];
  }

  invert(x: number, y: number): [number, number] {
    return [(x - this.x) / this.scale, (y - this.y) / this.scale];
  }

  by(factor: number, [atX, atY] = [this.surface.clientWidth / 2, this.surface.clientHeight / 2]): void {
    const [x, y] = this.invert(atX, atY);
    this.scale = Math.min(MAX_SCALE, Math.max(0.5, this.scale * factor));
    this.x = atX - this.scale * x;
    this.y = atY - this.scale * y;
    this.changed();
  }

  /** Call from a pointerdown on the background. `clicked` runs instead if the pointer never moves. */
  pan(start: PointerEvent, clicked?: (event: PointerEvent) => void): void {
    const [x, y] = [this.x - start.clientX, this.y - start.clientY];
    followDrag(start, {
      move: (event) => {
        this.x = x + event.clientX;
        this.y = y + event.clientY;
        this.changed();
      },
      end: (event, moved) => moved || clicked?.(event),
    });
  }

  reset(): void {
    Object.assign(this, { x: 0, y: 0, scale: 1 });
    this.changed();
  }
}
