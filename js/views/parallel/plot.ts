// The axes that the parallel coordinates show, and where they stand.
import type { Concentration } from "../../shared/generated";
import { between, type Sheet } from "../../shared/plot/layers";
import { Plot, toggled } from "../../shared/plot/plot";
import { remember } from "../../shared/remember";
import type { Ranking } from "../../shared/selection";
import { FRONT } from "../../shared/table";
import type { View } from "../../shared/view";
import { type Folding, foldAxes } from "./folding";
import { FEW_VARIABLES, type State } from "./generated";
import { Axis, arrange, type Layout } from "./layout";

/** A picture wider than this is drawn only around the part in sight. */
const MAX_WHOLE_WIDTH = 4000;
const PAGE = 600;
/** A narrow panel shows fewer variables, so that their names need not slant. */
const [LEVEL_NAME_GAP, MIN_VARIABLES] = [85, 3];

export class ParallelPlot extends Plot {
  declare readonly view: View<State>;
  /** The width that there is to fill, and the height in a view that was given one. */
  room = 0;
  headroom = 0;
  scrolled = 0;
  /** The axis being dragged to a new place. */
  moving: { name: string; x: number } | null = null;
  private brushed = "[]";

  get folding(): Folding {
    const { view, brushes } = this;
    // An axis must not fold away under the brush that is being dragged along it.
    if (!brushes.dragging) this.brushed = JSON.stringify(brushes.names);
    let most = view.get("max_variables");
    if (view.inPanel && most === FEW_VARIABLES) {
      most = between(MIN_VARIABLES, Math.floor(this.room / LEVEL_NAME_GAP) - this.objectives.length, most);
    }
    const lists = [view.get("order"), view.get("hidden"), view.get("shown")] as const;
    return this.folded(...lists, most, this.brushed, view.selection.ranking?.marks);
  }

  get layout(): Layout {
    const { view } = this;
    const height = view.fills ? this.headroom : view.get("height");
    const scales = [view.get("flipped"), view.get("log_scaled"), this.excluded] as const;
    return this.arranged(this.folding.axes, height, this.room, this.moving, ...scales);
  }

  /** The part of the picture that is drawn, and the axes that reach into it. */
  get sheet(): Sheet & { axes: Axis[] } {
    const { layout } = this;
    return this.sheetAt(layout, layout.width > MAX_WHOLE_WIDTH ? Math.floor(this.scrolled / PAGE) : null);
  }

  flip(name: string): void {
    this.view.set("flipped", toggled(this.view.get("flipped"), name));
  }

  /** Gives a column an axis, or hides it. */
  show(name: string, wanted: boolean): void {
    const { view } = this;
    if (view.get("hidden").includes(name) === wanted) view.set("hidden", toggled(view.get("hidden"), name));
    if (wanted) this.unfold([name]);
  }

  /** Orders the visible axes, leaving the others where they are. */
  reorder(visible: string[]): void {
    const [queue, moved, before] = [visible.toReversed(), new Set(visible), this.view.get("order")];
    const order = before.map((name) => (moved.has(name) ? (queue.pop() as string) : name));
    if (order.some((name, i) => name !== before[i])) this.view.set("order", order);
    this.unfold(visible);
  }

  protected get unbrushedFocus(): Uint8Array | null {
    return this.scoring && this.view.get("_leaders_only") ? this.leaders(this.scoring) : null;
  }

  private unfold(names: string[]): void {
    const lost = names.filter((name) => this.folding.folded.includes(name));
    if (lost.length) this.view.set("shown", [...this.view.get("shown"), ...lost]);
  }

  private folded = remember(
    (
      order: string[],
      hidden: string[],
      shown: string[],
      most: number | null,
      brushed: string,
      marks?: Concentration[],
    ) => {
      const objectives = this.objectives.map(({ name }) => name);
      const marked = marks?.map(({ variable }) => variable) ?? [];
      const inputs = { order, hidden, shown, max_variables: most, objectives, brushed: JSON.parse(brushed), marked };
      return this.steady(JSON.stringify(foldAxes(inputs)));
    },
  );

  /** The same axes give the same object, so that nothing is drawn again. */
  private steady = remember((spelled: string): Folding => JSON.parse(spelled));

  private onFront = remember(() => this.table.status.map((status) => +(status === FRONT)));

  private leaders = remember((ranking: Ranking) => {
    const mask = this.onFront().slice();
    for (const row of ranking.best) mask[row] = 1;
    return mask;
  });

  private sheetAt = remember(({ axes, width, height }: Layout, page: number | null) => {
    const left = page === null ? 0 : Math.max(0, (page - 1) * PAGE);
    const right = page === null ? width : Math.min(width, (page + 2) * PAGE + this.room);
    const near = axes.filter((_, i) => (axes[i + 1]?.x ?? Infinity) > left && (axes[i - 1]?.x ?? -Infinity) < right);
    return { left, width: Math.max(1, right - left), height, axes: near };
  });

  private arranged = remember(
    (
      names: string[],
      height: number,
      room: number,
      moving: ParallelPlot["moving"],
      flipped: string[],
      ..._: unknown[]
    ) => {
      const axes = names.map((name) => new Axis(this.scale(name), flipped.includes(name)));
      const layout = arrange(axes, room, height, this.view.fills);
      const moved = axes.find((axis) => axis.name === moving?.name);
      if (!moving || !moved) return layout;
      const places = axes.map((axis) => axis.x);
      moved.x = Math.round(Math.max(2, Math.min(layout.width - 2, moving.x)));
      axes.sort((a, b) => a.x - b.x);
      const [from, to] = [places[axes.indexOf(moved) - 1] ?? 0, places[axes.indexOf(moved) + 1] ?? layout.width];
      for (const [i, axis] of axes.entries())
        axis.x = axis === moved ? Math.max(from, Math.min(to, axis.x)) : places[i];
      return layout;
    },
  );
}
