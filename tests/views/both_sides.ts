// Answers test_both_sides.py with the browser's own code. It reads one request as JSON, and prints the answers.
import { Scale } from "../../js/shared/plot/scale";
import { insideShapes, maskOf, sentShapes, shapesOf } from "../../js/shared/plot/shapes";
import { rowsOf, Selection } from "../../js/shared/selection";
import { formatNumber, formatTicks } from "../../js/shared/text";
import { foldAxes } from "../../js/views/parallel/folding";

const numbers = (values) => Float64Array.from(values, Number);
const columnOf = (column) => ({ ...column, values: numbers(column.values) });

const answer = {
  scale({ column, excluded, log, protect, brush }) {
    const whole = new Scale(columnOf(column), Uint8Array.from(excluded), log);
    const scale = protect ? whole.trimmed(numbers(protect)) : whole;
    const spans = new Map([["x", scale.spans(...brush)]]);
    return {
      places: Array.from(scale.column.values, (value) => scale.place(value)),
      steps: Array.from(scale.places),
      slots: Object.fromEntries(scale.slots),
      outliers: scale.outliers,
      spans: sentShapes({ spans, lasso: [] }).brushes[0].spans,
    };
  },
  inside({ columns, shapes, excluded }) {
    const inside = insideShapes(shapesOf(shapes), (name) => numbers(columns[name]), Uint8Array.from(excluded));
    return { rows: inside ? rowsOf(maskOf(inside, excluded.length)) : [], again: sentShapes(shapesOf(shapes)) };
  },
  number: ([value, digits]) => formatNumber(Number(value), digits),
  ticks: formatTicks,
  fold: foldAxes,
  selection({ size, steps }) {
    const selection = new Selection();
    selection.size = size;
    return steps.map(([action, first, second]) => {
      if (action === "pick") selection.pick(first, second);
      else if (action === "clause") selection.setClause(first, second && Uint8Array.from(second));
      else selection.clear();
      return [selection.rows(), selection.mask !== null, selection.count];
    });
  },
};

let request = "";
for await (const part of process.stdin) request += part;
const { question, cases } = JSON.parse(request);
console.log(JSON.stringify(cases.map((one) => answer[question](one))));
