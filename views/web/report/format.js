// Numbers and names as people read them.

/** Four significant digits, or all of the whole part. @param {number | string | null | undefined} value */
export function figure(value) {
  if (typeof value !== "number") return value ?? "–";
  if (Math.abs(value) >= 1000 && Math.abs(value) < 1e15) return Math.round(value).toLocaleString("en");
  return String(Number(value.toPrecision(4)));
}

/** A share that is neither none nor all never reads as either. @param {number} share */
export function percent(share) {
  if (!Number.isFinite(share)) return "–";
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1 - 1e-12) return ">99.9%";
  return `${Number((100 * share).toFixed(1))}%`;
}

/** `1 cycle`, `2 cycles`. @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {string} text @param {number} length */
export function shorten(text, length) {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** A port, with its value unless that is null. @param {[string, string]} message */
export function messageText([port, value]) {
  return value === "null" ? port : `${port}(${value})`;
}

/**
 * Round numbers from `low` to `high`, at most about `most` of them.
 * @param {number} low @param {number} high @param {number} most
 */
export function ticks(low, high, most) {
  const rough = (high - low) / Math.max(most, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 100) || 0;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(15)));
}
