// What the picture is made from. Each part is worked out again only when what it depends on has changed.
import { remember } from "../../shared/remember";
import { type Ranking, unpackBits } from "../../shared/selection";
import { type Column, FRONT, rowsWhere, type Table } from "../../shared/table";
import type { View } from "../../shared/view";
import { Brushes } from "./brushes";
import { byColumn, byScore, type Colouring } from "./colouring";
import type { SentBrush } from "./generated";
import { Axis, arrange, type Layout } from "./layout";
import { Scale } from "./scale";

/** Where the best rows gather on one variable. Mirrors analysis/preference/concentration.py. */
export interface State {
  _table: string;
  order: string[];
  hidden: string[];
  flipped: string[];
  log_scaled: string[];
  color: string | null;
  height: number;
  _owner: string;
  _spans: SentBrush[];
  _excluded: Uint8Array | null;
  _leaders_only: boolean;
}

export class Plot {
  readonly columns: Map<string, Column>;
  readonly brushes: Brushes;
  /** The width that there is to fill. */
  room = 0;
  /** The height that there is to fill, in a view that was given one. */
  headroom = 0;
  /** The axis being dragged to a new place. */
  moving: { name: string; x: number } | null = null;

  constructor(
    readonly view: View<State>,
    readonly table: Table,
  ) {
    this.columns = new Map(table.columns.map((column) => [column.name, column]));
    this.brushes = new Brushes(this);
  }

  get excluded(): Uint8Array | null {
    return this.unpacked(this.view.get("_excluded"));
  }

  get layout(): Layout {
    const { view } = this;
    const traits = [view.get("order"), view.get("hidden"), view.get("flipped"), view.get("log_scaled")] as const;
    return this.arranged(
      ...traits,
      view.fills ? this.headroom : view.get("height"),
      this.room,
      this.moving,
      this.excluded,
    );
  }

  get colouring(): Colouring {
    const [name, { ranking }] = [this.view.get("color"), this.view.selection];
    return this.coloured(name === null && ranking ? ranking : this.scale(name ?? this.table.columns[0].name));
  }

  /** The rows that are not excluded. */
  get kept(): Int32Array {
    return this.keptRows(this.excluded);
  }

  /** The rows drawn in colour, topmost first. The other kept rows are faint context. */
  get standing(): Int32Array {
    const { mask, ranking } = this.view.selection;
    const leaders = ranking && this.view.get("_leaders_only") ? this.leaders(ranking) : null;
    return this.standingRows(this.colouring, mask ?? leaders, this.excluded);
  }

  scale(name: string): Scale {
    const scales = this.scales(this.excluded);
    const log = this.view.get("log_scaled").includes(name);
    if (scales.get(name)?.log !== log)
      scales.set(name, new Scale(this.columns.get(name) as Column, this.excluded, log));
    return scales.get(name) as Scale;
  }

  /** Puts a column in one of the lists, or takes it out. */
  toggle(trait: "hidden" | "flipped" | "log_scaled", name: string): void {
    const names = this.view.get(trait);
    this.view.set(trait, names.includes(name) ? names.filter((other) => other !== name) : [...names, name]);
  }

  /** Orders the visible axes, leaving hidden ones where they are. */
  reorder(visible: string[]): void {
    const queue = [...visible];
    const order = this.view.get("order").map((name) => (visible.includes(name) ? (queue.shift() as string) : name));
    if (order.some((name, i) => name !== this.view.get("order")[i])) this.view.set("order", order);
  }

  private unpacked = remember((bits: Uint8Array | null) => bits && unpackBits(bits, this.table.status.length));

  private scales = remember((_excluded: Uint8Array | null) => new Map<string, Scale>());

  private coloured = remember((by: Ranking | Scale) =>
    by instanceof Scale ? byColumn(by, this.view.theme.categories.length) : byScore(by),
  );

  private keptRows = remember((excluded: Uint8Array | null) =>
    rowsWhere(
      new Int32Array(this.table.status.length).map((_, row) => row),
      (row) => !excluded?.[row],
    ),
  );

  private leaders = remember((ranking: Ranking) => {
    const mask = this.table.status.map((status) => Number(status === FRONT));
    for (const row of ranking.best) mask[row] = 1;
    return mask;
  });

  private standingRows = remember((colouring: Colouring, mask: Uint8Array | null, excluded: Uint8Array | null) =>
    rowsWhere(colouring.order, (row) => (!mask || mask[row] === 1) && !excluded?.[row]),
  );

  private arranged = remember(
    (
      order: string[],
      hidden: string[],
      flipped: string[],
      _log: string[],
      height: number,
      room: number,
      moving: Plot["moving"],
      _excluded: Uint8Array | null,
    ) => {
      const axes = order
        .filter((name) => !hidden.includes(name))
        .map((name) => new Axis(this.scale(name), flipped.includes(name)));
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
