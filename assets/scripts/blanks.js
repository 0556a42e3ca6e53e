// Filling in the blanks that plots/describe.py leaves, from the moment on screen.

const MOST_OPINIONS = 6;
const FIGURES = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** As Python's `figure`: three digits, but the whole part is never rounded. @param {number} value */
export function figure(value) {
  if (!Number.isFinite(value)) return "—";
  return Math.abs(value) >= 1000 ? Math.round(value).toLocaleString("en") : FIGURES.format(value);
}

/** @param {number} spin @param {Scene} scene */
const opinion = (spin, scene) => (scene.opinions === 2 ? ["down", "up"][spin] : `opinion ${spin}`);

/** How many of the nodes shown hold each opinion, the commonest first. @param {Scene} scene */
export function census(scene) {
  const counts = new Map();
  for (const spin of scene.moment.spins ?? []) counts.set(spin, (counts.get(spin) ?? 0) + 1);
  const held = [...counts].sort((one, other) => other[1] - one[1]);
  const told = held
    .slice(0, MOST_OPINIONS)
    .map(([spin, count]) => `${opinion(spin, scene)}: ${figure(count)}`);
  if (held.length > told.length) told.push("and others");
  return told.join(", ").replace(/^./, (letter) => letter.toUpperCase());
}

/** @param {Float32Array} column @param {string} which */
function pick(column, which) {
  if (which === "first") return column[0];
  if (which === "last") return column[column.length - 1];
  if (which === "least") return column.reduce((least, value) => Math.min(least, value));
  if (which === "most") return column.reduce((most, value) => Math.max(most, value));
  if (which.endsWith("%")) return column[Math.round((parseFloat(which) / 100) * (column.length - 1))];
  return column[Number(which)];
}

/** @param {string} text @param {Scene} scene */
export function filled(text, scene) {
  return text.replace(/\{([\w.]+):(\w+%?)\}/g, (_, name, which) => {
    const column = scene.moment[name === "opinions" ? "spins" : name];
    if (!column?.length) return "—";
    if (name !== "opinions") return figure(pick(column, which));
    return which === "census" ? census(scene) : opinion(column[Number(which)], scene);
  });
}
