// Which rows lie inside brushes and lassos, so that a drag is answered without Python. analysis/brushing.py has the
// last word, and tests/views/test_both_sides.py holds the two equal.
import type { SentShapes } from "../generated";
import type { Numbers } from "../model";
import type { Span } from "./scale";

export type RowTest = (row: number) => boolean;

export interface Shapes {
  spans: Map<string, Span[]>;
  lasso: SentShapes["lasso"];
}

const BANDS = 128;

export function shapesOf({ brushes, lasso }: SentShapes): Shapes {
  return { spans: new Map(brushes.map(({ name, spans }) => [name, spans.map((s) => s.map(Number) as Span)])), lasso };
}

export function sentShapes({ spans, lasso }: Shapes): SentShapes {
  const ends = (span: Span) => span.map((end) => (Number.isFinite(end) ? end : String(end)));
  return { brushes: [...spans].map(([name, all]) => ({ name, spans: all.map(ends) })), lasso };
}

function inSpans(values: Numbers, spans: Span[]): RowTest {
  const missing = spans.some(([low]) => Number.isNaN(low));
  return (row) => {
    const value = values[row];
    for (let i = 0; i < spans.length; i++) if (value >= spans[i][0] && value <= spans[i][1]) return true;
    return missing && Number.isNaN(value);
  };
}

/** Inside means that a ray to the right crosses an odd number of sides. A point meets only the sides in its band. */
function inOutline(across: Numbers, up: Numbers, xs: number[], ys: number[]): RowTest {
  const [low, high] = [Math.min(...ys), Math.max(...ys)];
  const bandOf = (y: number) => (((y - low) / (high - low)) * (BANDS - 1)) | 0;
  const bands = Array.from({ length: BANDS }, (): number[] => []);
  ys.forEach((y0, i) => {
    const next = (i + 1) % ys.length;
    const [first, last] = [bandOf(y0), bandOf(ys[next])].sort((a, b) => a - b);
    for (let band = first; band <= last; band++) bands[band].push(xs[i], y0, xs[next], ys[next]);
  });
  return (row) => {
    const x = across[row];
    const y = up[row];
    if (!(y >= low && y <= high && Number.isFinite(x))) return false;
    const sides = bands[bandOf(y)];
    let odd = false;
    for (let i = 0; i < sides.length; i += 4) {
      const y0 = sides[i + 1];
      const y1 = sides[i + 3];
      if (y0 <= y !== y1 <= y && x < sides[i] + ((y - y0) / (y1 - y0)) * (sides[i + 2] - sides[i])) odd = !odd;
    }
    return odd;
  };
}

/** Null when there are no shapes. */
export function insideShapes(
  { spans, lasso }: Shapes,
  valuesOf: (name: string) => Numbers,
  excluded: Uint8Array | null,
): RowTest | null {
  const tests = [...spans].map(([name, all]) => inSpans(valuesOf(name), all));
  if (lasso.length) tests.push(inOutline(valuesOf(lasso[0][0]), valuesOf(lasso[1][0]), lasso[0][1], lasso[1][1]));
  if (!tests.length) return null;
  if (excluded) tests.push((row) => !excluded[row]);
  return tests.reduce((first, second) => (row) => first(row) && second(row));
}

export function maskOf(inside: RowTest, size: number): Uint8Array {
  const mask = new Uint8Array(size);
  for (let row = 0; row < size; row++) mask[row] = +inside(row);
  return mask;
}
