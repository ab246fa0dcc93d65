// Formatting numbers, and fitting text into the room it has.

export const FONT = 'system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif';
const SUFFIXES = ["", "k", "M", "B", "T"];
let ruler: CanvasRenderingContext2D;

export function textWidth(text: string, size = 11, weight = 400): number {
  ruler ??= document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  ruler.font = `${weight} ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** Cuts the middle out of text that is too wide, since long names often differ only at their ends. */
export function shorten(text: string, room: number, size = 11, weight = 400): string {
  if (text.length < 2 || textWidth(text, size, weight) <= room) return text;
  const keeping = (kept: number) => {
    const tail = Math.floor(kept * 0.4);
    return `${text.slice(0, kept - tail)}…${text.slice(text.length - tail)}`;
  };
  let [fits, tooMany] = [1, Math.min(text.length, 121)];
  while (tooMany - fits > 1) {
    const middle = (fits + tooMany) >> 1;
    if (textWidth(keeping(middle), size, weight) <= room) fits = middle;
    else tooMany = middle;
  }
  return keeping(fits);
}

/** Breaks a name between its words. A word that is too wide gets a line of its own. */
export function breakLines(name: string, room: number, size = 11, weight = 400): string[] {
  const lines = [""];
  for (const word of name.split(/(?<=\s)(?=\S)|(?<=[\p{L}\d][_.-])(?=[\p{L}\d])/u)) {
    const last = lines.length - 1;
    if (!lines[last] || textWidth((lines[last] + word).trim(), size, weight) <= room) lines[last] += word;
    else lines.push(word);
  }
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** The digits of a positive number's shortest spelling, rounded half up, and the first one's power of ten.
 *  Intl would do the same, but takes a twentieth of a second to start. */
function rounded(size: number, digits: number): [digits: string, power: number] {
  const [mantissa, power] = size.toExponential().split("e");
  const all = mantissa.replace(".", "");
  const kept = all[digits] >= "5" ? String(BigInt(all.slice(0, digits)) + 1n) : all.slice(0, digits);
  return [kept.replace(/0+$/, ""), Number(power) + Number(kept.length > digits)];
}

function positional(digits: string, power: number): string {
  if (power < 0) return `0.${"0".repeat(-power - 1)}${digits}`;
  const [whole, fraction] = [digits.slice(0, power + 1).padEnd(power + 1, "0"), digits.slice(power + 1)];
  return fraction ? `${withCommas(whole)}.${fraction}` : withCommas(whole);
}

const withCommas = (whole: string) => whole.replace(/\B(?=(\d{3})+$)/g, ",");

/** A number to `digits` significant figures; whole parts are never rounded away. */
export function formatNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return "missing";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  if (size === 0) return "0";
  const scientific = size < 1e-4 || size >= 1e16;
  const [kept, power] = rounded(size, scientific ? digits : Math.max(digits, String(Math.floor(size)).length));
  const text = scientific ? `${positional(kept, 0)}e${power}` : positional(kept, power);
  return value < 0 ? `−${text}` : text;
}

/** Short labels such as "6.5M", with as many digits as it takes to keep them true and apart. */
export function formatTicks(values: number[]): string[] {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  const gaps = new Map(
    distinct.map((value, i) => [
      value,
      Math.min(value - (distinct[i - 1] ?? -Infinity), (distinct[i + 1] ?? Infinity) - value),
    ]),
  );
  return values.map((value) => {
    const size = Math.abs(value);
    const slack = Math.min(gaps.get(value) ?? 0, size) / 20;
    let digits = distinct.length > 1 ? 3 : 6;
    const error = ([kept, power]: [string, number]) => Math.abs(Number(`0.${kept}e${power + 1}`) - size);
    while (digits < 17 && size > 0 && size < Infinity && error(rounded(size, digits)) > slack) digits++;
    if (!(size >= 1e4 && size < 1e15) || digits > 6) return formatNumber(value, digits);
    const [kept, power] = rounded(size, digits);
    const thousands = Math.min(Math.floor(power / 3), SUFFIXES.length - 1);
    return (value < 0 ? "−" : "") + positional(kept, power - 3 * thousands) + SUFFIXES[thousands];
  });
}

export function grouped(count: number): string {
  return withCommas(String(count));
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
