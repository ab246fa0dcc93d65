// Which columns have an axis. A figure decides that in Python, and tests/views/test_both_sides.py holds the two equal.
import type { State } from "./generated";

export type AxisChoices = Pick<State, "order" | "hidden" | "max_variables" | "shown">;

/** The columns that have an axis, and those that are folded away. */
export function foldAxes(
  { order, hidden, max_variables, shown }: AxisChoices,
  objectives: string[],
  brushed: string[],
) {
  const [unwanted, goals, needed] = [new Set(hidden), new Set(objectives), new Set([...shown, ...brushed])];
  const names = order.filter((name) => !unwanted.has(name));
  const beyond = max_variables === null ? [] : names.filter((name) => !goals.has(name)).slice(max_variables);
  const folded = new Set(beyond.filter((name) => !needed.has(name)));
  if (folded.size === names.length) folded.delete(names[0]);
  return { axes: names.filter((name) => !folded.has(name)), folded: [...folded] };
}
