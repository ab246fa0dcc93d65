// Pictures of the designs. Python is asked for one at a time, and only for those that are on the screen.
import { fill, html } from "../../shared/dom";
import type { Table } from "../../shared/table";
import type { View } from "../../shared/view";
import type { Picture, State } from "./generated";

const MAX_KEPT = 200;
const NOT_SAVED = "This page holds no picture of this row.";

export class PictureStore {
  readonly offered: boolean;
  private readonly known: Map<number, Picture>;
  private readonly waiting = new Map<HTMLElement, number>();
  private asking: number | null = null;

  constructor(
    private readonly view: View<State>,
    table: Table,
  ) {
    this.offered = view.get("_pictures") !== null;
    this.known = view.kept("pictures", () => new Map());
    view.watch(["_pictures", "_pictures_sent"], () => this.receive());
    for (const row of table.fresh) if (view.live) this.known.delete(row);
  }

  /** Fills `frame` with a row's picture, now or when it arrives. Until then it keeps the last one, dimmed. */
  show(frame: HTMLElement, row: number): HTMLElement {
    this.waiting.delete(frame);
    const picture = this.known.get(row) ?? (this.view.live ? null : { address: "", failure: NOT_SAVED });
    frame.ariaBusy = picture ? null : "true";
    if (!picture) {
      this.waiting.set(frame, row);
      // The caller has yet to put the frame on the page.
      setTimeout(() => this.ask());
      return frame;
    }
    const image = picture.address && html("img", { src: picture.address, alt: `Picture of row ${row}` });
    return fill(frame, image || html("span", { class: "es-muted" }, picture.failure));
  }

  private ask(): void {
    for (const frame of this.waiting.keys()) if (!frame.isConnected) this.waiting.delete(frame);
    const [row] = this.waiting.values();
    if (this.asking !== null || row === undefined || this.view.signal.aborted) return;
    this.asking = row;
    this.view.send("picture", { row });
  }

  private receive(): void {
    for (const picture of this.view.get("_pictures") ?? []) {
      this.known.set(picture.row, picture);
      if (picture.row === this.asking) this.asking = null;
    }
    for (const [frame, row] of [...this.waiting]) if (this.known.has(row)) this.show(frame, row);
    for (const row of [...this.known.keys()].slice(0, -MAX_KEPT)) this.known.delete(row);
    this.ask();
  }
}
