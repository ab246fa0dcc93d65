// Formatting numbers, and fitting text into the room it has.

export const FONT = 'system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif';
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

// Making a format takes far longer than using one.
const formats: Record<string, Intl.NumberFormat> = {};

function spelled(size: number, digits: number, notation: "standard" | "scientific" | "compact"): string {
  formats[notation + digits] ??= new Intl.NumberFormat("en-US", { notation, maximumSignificantDigits: digits });
  return formats[notation + digits].format(size);
}

/** A number to `digits` significant figures; whole parts are never rounded away. */
export function formatNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return "missing";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  if (size === 0) return "0";
  const text =
    size < 1e-4 || size >= 1e16
      ? spelled(size, digits, "scientific").replace("E", "e")
      : spelled(size, Math.max(digits, String(Math.floor(size)).length), "standard");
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
    while (digits < 17 && Math.abs(Number(spelled(size, digits, "scientific")) - size) > slack) digits++;
    if (!(size >= 1e4 && size < 1e15) || digits > 6) return formatNumber(value, digits);
    return (value < 0 ? "−" : "") + spelled(size, digits, "compact").replace("K", "k");
  });
}

export function grouped(count: number): string {
  return spelled(count, 21, "standard");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
