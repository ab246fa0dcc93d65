// What a picture of rows against axes is made from. Each part is worked out again only when what it depends on changes.
import type { BrushedState } from "../generated";
import { remember } from "../remember";
import { type Ranking, unpackBits } from "../selection";
import { type Column, FRONT, isObjective, rowsWhere, type Table, withTheRest } from "../table";
import type { View } from "../view";
import { Brushes } from "./brushes";
import { byColumn, byScore, type Colouring } from "./colouring";
import { Scale } from "./scale";
import type { RowTest } from "./shapes";

const MAX_DRAFT_ROWS = 20_000;

/** The rows in colour, topmost first. The other kept rows are faint context. */
export interface Focus {
  rows: Int32Array;
  /** How many there are in all, of which `rows` may be a sample while a brush moves. */
  count: number;
  exact: boolean;
}

/** At most `most` of the rows, evenly spaced, and the first among them. */
export function evenSample(rows: Int32Array, most = MAX_DRAFT_ROWS): Int32Array {
  if (rows.length <= most) return rows;
  const sample = new Int32Array(most);
  for (let i = 0; i < most; i++) sample[i] = rows[Math.floor((i * rows.length) / most)];
  return sample;
}

function rowsMarked(rows: Int32Array, mask: Uint8Array): Int32Array {
  const marked = new Int32Array(rows.length + 1);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    marked[count] = rows[i];
    count += mask[rows[i]];
  }
  return marked.subarray(0, count);
}

export class Plot {
  readonly brushes: Brushes;
  readonly objectives: Column[];
  readonly hasFlawed: boolean;
  protected readonly columns: Map<string, Column>;

  constructor(
    readonly view: View<BrushedState>,
    readonly table: Table,
  ) {
    this.columns = new Map(table.columns.map((column) => [column.name, column]));
    this.objectives = table.columns.filter(isObjective);
    this.hasFlawed = table.flaws !== "";
    this.brushes = new Brushes(this);
  }

  column(name: string): Column {
    return this.columns.get(name) as Column;
  }

  get excluded(): Uint8Array | null {
    return this.unpacked(this.view.get("_excluded"));
  }

  /** The rows that are not excluded. */
  get kept(): Int32Array {
    return this.keptRows(this.excluded);
  }

  /** The kept rows of the front. */
  get front(): Int32Array {
    return this.frontRows(this.kept);
  }

  /** The ranking, where it can colour the rows. One objective is its own score, and has units. */
  get scoring(): Ranking | null {
    return this.objectives.length > 1 ? this.view.selection.ranking : null;
  }

  get colouring(): Colouring {
    const name = this.view.get("color");
    return this.coloured((name === null && this.scoring) || this.scale(name ?? this.objectives[0].name));
  }

  get focus(): Focus {
    const { mask, draft } = this.view.selection;
    const order = this.keptInOrder(this.colouring, this.excluded);
    return draft ? this.drafted(order, draft) : this.focused(order, mask ?? this.unbrushedFocus);
  }

  /** The row that the preference ranks first. */
  get best(): number | null {
    return this.scoring?.order[0] ?? null;
  }

  /** The preference's limit on an objective, if it has one within the scale. */
  limit({ column, low, high }: Scale): number | null {
    const limit = this.view.selection.ranking?.limits[column.name];
    return typeof limit === "number" && !column.labels && limit >= low && limit <= high ? limit : null;
  }

  scale(name: string): Scale {
    const scales = this.scales(this.excluded);
    const log = this.logScaled(this.view.get("log_scaled")).has(name);
    if (scales.get(name)?.log !== log) scales.set(name, new Scale(this.column(name), this.excluded, log));
    return scales.get(name) as Scale;
  }

  /** An objective's values on the front: the lowest and the highest, or none. */
  frontRange({ values }: Column): number[] {
    let [low, high] = [Infinity, -Infinity];
    for (const row of this.front) [low, high] = [Math.min(low, values[row]), Math.max(high, values[row])];
    return low <= high ? [low, high] : [];
  }

  toggleLog(name: string): void {
    this.view.set("log_scaled", toggled(this.view.get("log_scaled"), name));
  }

  /** The rows in colour while nothing is selected, or null for all. */
  protected get unbrushedFocus(): Uint8Array | null {
    return null;
  }

  private unpacked = remember((bits: Uint8Array | null) => bits && unpackBits(bits, this.table.status.length));

  private logScaled = remember((names: string[]) => new Set(names));

  private scales = remember((_excluded: Uint8Array | null) => new Map<string, Scale>());

  private coloured = remember((by: Ranking | Scale) => {
    if (!(by instanceof Scale)) return byScore(by);
    const side = ["min", "max"].indexOf(by.column.role);
    const best = side < 0 ? [] : this.frontRange(by.column).slice(side, side + 1);
    return byColumn(by.trimmed(best), this.view.theme.categories.length);
  });

  private keptRows = remember((excluded: Uint8Array | null) => {
    const rows = withTheRest([], this.table.status.length);
    return excluded ? rowsWhere(rows, (row) => !excluded[row]) : rows;
  });

  private frontRows = remember((kept: Int32Array) => rowsWhere(kept, (row) => this.table.status[row] === FRONT));

  private keptInOrder = remember(({ order }: Colouring, excluded: Uint8Array | null) =>
    excluded ? rowsWhere(order, (row) => !excluded[row]) : order,
  );

  private focused = remember((order: Int32Array, mask: Uint8Array | null): Focus => {
    const rows = mask ? rowsMarked(order, mask) : order;
    return { rows, count: rows.length, exact: true };
  });

  private sampled = remember((order: Int32Array) => evenSample(order));

  private drafted = remember((order: Int32Array, draft: RowTest): Focus => {
    const sample = this.sampled(order);
    const rows = rowsWhere(sample, draft);
    return { rows, count: Math.round((rows.length * order.length) / sample.length), exact: sample === order };
  });
}

/** A list with a name put in, or taken out. */
export function toggled(names: string[], name: string): string[] {
  return names.includes(name) ? names.filter((other) => other !== name) : [...names, name];
}
