// Ticks for logarithmic axes. The figures call these: see web/figures.py.

const PLAIN = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }); // made once: labels are drawn often

/**
 * Powers of ten; fewer over a wide range, and with others between them over a narrow one.
 * @param {{ start: number, end: number }} range
 */
export function logTicks({ start, end }) {
  const decades = Math.log10(end / start);
  if (!(decades > 0 && Number.isFinite(decades))) return [];
  if (decades < 0.45) return evenTicks(start, end);
  let steps = [1];
  if (decades < 2.8 && end < 20_000) steps = [1, 3];
  if (decades < 1.5) steps = [1, 2, 3, 5];
  if (decades < 1.05) steps = [1, 1.5, 2, 3, 4, 6, 8];
  const stride = Math.ceil(decades / 6);
  const first = stride * Math.floor(Math.log10(start) / stride);
  const ticks = [];
  for (let power = first; 10 ** power <= end; power += stride) {
    ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return ticks.filter((tick) => start <= tick && tick <= end);
}

/** Zoomed far in, the axis is all but linear. @param {number} start @param {number} end */
function evenTicks(start, end) {
  const power = 10 ** Math.floor(Math.log10((end - start) / 2.5));
  const step = power * ([1, 2].find((factor) => (end - start) / (factor * power) <= 6) ?? 5);
  const first = Math.ceil(start / step);
  return Array.from({ length: Math.floor(end / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** @param {number} tick @param {number[]} ticks */
export function logLabel(tick, ticks) {
  const isDecades = ticks.every((other) => Number.isInteger(Math.log10(other)));
  if (!isDecades || ticks.every((other) => 0.01 <= other && other <= 1000)) {
    return PLAIN.format(tick);
  }
  return `10${String(Math.log10(tick)).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻")}`;
}
