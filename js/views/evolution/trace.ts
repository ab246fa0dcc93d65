// How a window's nodes are related to the selection, so that a click is answered at once, and on a saved page.
// tests/browser/test_evolution.py holds the answers equal to Python's.
import { ANCESTOR, DESCENDANT, type SavedWindow, SELECTED } from "./generated";
import { type EvolutionView, MODES, type Scene } from "./scene";

type Neighbours = Map<number, Set<number>>;
const families = new WeakMap<object, { older: Neighbours; newer: Neighbours }>();

function familyOf(source: Scene | SavedWindow[]) {
  const family = families.get(source) ?? { older: new Map(), newer: new Map() };
  if (families.has(source)) return family;
  const join = (to: Neighbours, row: number, other: number) =>
    to.set(row, (to.get(row) ?? new Set<number>()).add(other));
  for (const { rows, links } of Array.isArray(source) ? source.map(({ scene }) => scene) : [source]) {
    for (const { pairs } of MODES.map((mode) => links[mode])) {
      for (let at = 0; at < pairs.length; at += 2) {
        join(family.newer, rows[pairs[at]], rows[pairs[at + 1]]);
        join(family.older, rows[pairs[at + 1]], rows[pairs[at]]);
      }
    }
  }
  families.set(source, family);
  return family;
}

function reached(from: number[], neighbours: Neighbours): Set<number> {
  const found = new Set(from.flatMap((row) => [...(neighbours.get(row) ?? [])]));
  for (const row of found) for (const next of neighbours.get(row) ?? []) found.add(next);
  return found;
}

/** A sum of SELECTED, ANCESTOR and DESCENDANT for each node, or null when nothing is selected. */
export function relationOf(view: EvolutionView, scene: Scene): Uint8Array | null {
  const selected = view.selection.rows();
  if (!selected.length) return null;
  // Python's answer also follows links through generations that the browser does not hold.
  const told = view.get("_trace");
  const fits = told?.step === scene.step && told.relation.length === scene.rows.length;
  if (fits && String(told.selected) === String(selected)) return Uint8Array.from(told.relation);
  const family = familyOf(view.get("_saved") ?? scene);
  const [older, newer] = [reached(selected, family.older), reached(selected, family.newer)];
  return Uint8Array.from(
    scene.rows,
    (row) => SELECTED * +view.selection.inFocus(row) + ANCESTOR * +older.has(row) + DESCENDANT * +newer.has(row),
  );
}

/** ANCESTOR for a link that leads to a selected node, DESCENDANT for one that leads on from it, and otherwise 0. */
export function linkKind(relation: Uint8Array | null, older: number, newer: number): number {
  if (!relation) return 0;
  if (relation[newer] & (SELECTED | ANCESTOR)) return ANCESTOR;
  return relation[older] & (SELECTED | DESCENDANT) ? DESCENDANT : 0;
}
