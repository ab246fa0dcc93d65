// Which columns have an axis. A figure decides that in Python, and tests/views/test_both_sides.py holds the two equal.
import type { State } from "./generated";

export interface FoldingInputs extends Pick<State, "order" | "hidden" | "max_variables" | "shown"> {
  objectives: string[];
  brushed: string[];
  /** The variables on which the best rows gather. They are the last to fold. */
  marked: string[];
}

export interface Folding {
  axes: string[];
  folded: string[];
}

export function foldAxes({ order, max_variables, ...lists }: FoldingInputs): Folding {
  const [hidden, objectives, marked] = [lists.hidden, lists.objectives, lists.marked].map((names) => new Set(names));
  const needed = new Set([...lists.shown, ...lists.brushed]);
  const names = order.filter((name) => !hidden.has(name));
  const others = names.filter((name) => !objectives.has(name)).sort((a, b) => +marked.has(b) - +marked.has(a));
  const folded = new Set(others.slice(max_variables ?? others.length).filter((name) => !needed.has(name)));
  if (folded.size === names.length) folded.delete(names[0]);
  return { axes: names.filter((name) => !folded.has(name)), folded: [...folded] };
}
