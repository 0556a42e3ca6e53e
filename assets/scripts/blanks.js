// Filling in the blanks that plots/describe.py leaves, from the moment on screen.

import { COLOURS } from "voterviz/raster.js";

const MOST_OPINIONS = 6;
const FIGURES = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** As Python's `figure`: three digits, but the whole part is never rounded. @param {number} value */
export function figure(value) {
  if (!Number.isFinite(value)) return "—";
  return Math.abs(value) >= 1000 ? Math.round(value).toLocaleString("en") : FIGURES.format(value);
}

/** @param {number} spin @param {Scene} scene */
const opinion = (spin, scene) => (scene.opinions === 2 ? ["down", "up"][spin] : `opinion ${spin}`);

/** An image keeps only an opinion's colour. @param {number} colour @param {Scene} scene */
const colourName = (colour, scene) =>
  Number(scene.opinions) > COLOURS ? `colour ${colour}` : opinion(colour, scene);

/** The commonest first. @param {[string, number][]} counts */
function told(counts) {
  const held = counts.filter(([, count]) => count).sort((one, other) => other[1] - one[1]);
  const words = held.slice(0, MOST_OPINIONS).map(([name, count]) => `${name}: ${figure(count)}`);
  if (held.length > words.length) words.push("and others");
  return words.join(", ").replace(/^./, (letter) => letter.toUpperCase());
}

/** How many of the nodes shown hold each opinion. @param {Scene} scene */
export function census(scene) {
  const counts = new Map();
  for (const spin of scene.moment.spins ?? []) counts.set(spin, (counts.get(spin) ?? 0) + 1);
  return told([...counts].map(([spin, count]) => [opinion(spin, scene), count]));
}

/** As `Regions` in plots/roll.py. @param {string} which "census", or a region. @param {Scene} scene */
function colours(which, scene) {
  const { spins } = scene.moment;
  const isWhole = which === "census";
  const [width, bottom, top, left, right] = isWhole
    ? [0, 0, 1, 0, spins.length]
    : which.split("_").map(Number);
  const counts = Array(COLOURS).fill(0);
  for (let row = bottom; row < top; row++)
    for (let column = left; column < right; column++) counts[spins[row * width + column] % COLOURS]++;
  if (isWhole) return told(counts.map((count, colour) => [colourName(colour, scene), count]));
  const most = Math.max(...counts);
  const percent = Math.floor((100 * most) / ((top - bottom) * (right - left)));
  return `${colourName(counts.indexOf(most), scene)}, ${percent}%`;
}

/** As `Regions.stretch`. @param {Float32Array} spins @param {number} width */
function stretch(spins, width) {
  let stretches = 0;
  for (let node = 0; node < spins.length; node++)
    if (node % width === 0 || spins[node] % COLOURS !== spins[node - 1] % COLOURS) stretches++;
  return figure(spins.length / stretches);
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
    const column = scene.moment[["opinions", "colours", "stretch"].includes(name) ? "spins" : name];
    if (!column?.length) return "—";
    if (name === "colours") return colours(which, scene);
    if (name === "stretch") return stretch(column, Number(which));
    if (name !== "opinions") return figure(pick(column, which));
    return which === "census" ? census(scene) : opinion(column[Number(which)], scene);
  });
}
