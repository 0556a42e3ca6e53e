// A place on a plot's lines, which the arrow keys move. It knows nothing of the page.

import { figure } from "voterviz/blanks.js";
import { gather, isMoving, THEORY } from "voterviz/layers.js";

const MOST_STOPS = 41; // along one line
const LAYERS = ["traces", "heads", "markers", "lines", "bands"];

/** @typedef {{ x: number, y: number, tip: string }} Point */
/** @typedef {{ name: string, points: Point[] }} Line */

/** @param {Part} part @param {Moment} moment @param {Set<string>} hidden @returns {Point[]} */
function pointsOf(part, moment, hidden) {
  if (part.layer === "markers" || part.layer === "heads") {
    const { x, y, tip } = gather(["x", "y", "tip"], [part], moment, hidden);
    const hasTips = Array.isArray(part.columns.tip);
    return x
      .map((own, i) => ({ x: own, y: y[i], tip: hasTips ? tip[i] : "" }))
      .sort((one, other) => one.x - other.x);
  }
  const { xs, ys } = gather(["xs", "ys"], [part], moment, hidden);
  const lacksTime = part.layer === "traces" && xs[0] !== moment.t && xs[0]?.length === moment.t?.length;
  const tip = (/** @type {number} */ i) => (lacksTime ? `Time ${figure(moment.t[i])} sweeps` : "");
  const points = Array.from(xs[0] ?? [], (x, i) => ({ x, y: ys[0][i], tip: tip(i) }));
  // A band's outline goes out along its foot, and comes back along its top.
  return part.layer === "bands" ? points.slice(points.length / 2).reverse() : points;
}

const isDashed = (/** @type {Part} */ part) => part.entries.includes(THEORY);

/** As `name_of` in plots/describe.py. @param {Part} part */
function nameOf(part) {
  const name = part.entries.filter((entry) => entry !== THEORY).join(", ");
  return isDashed(part) && !isMoving(part) && !name.includes("theory") ? `${name}, in theory` : name;
}

/** What can be seen of each series, measurements first. @param {CardView} card @param {Moment} moment @param {Set<string>} hidden */
export function linesOf(card, moment, hidden) {
  /** @type {Map<string, Line>} */
  const lines = new Map();
  const parts = LAYERS.flatMap((layer) =>
    card.parts.filter((own) => own.layer === layer && own.entries.length),
  );
  for (const part of [...parts.filter((own) => !isDashed(own)), ...parts.filter(isDashed)]) {
    const name = nameOf(part);
    const points = pointsOf(part, moment, hidden).filter(({ x, y }) => Number.isFinite(x + y));
    // A line, its error band and the marker at its end share a name.
    if (points.length > (lines.get(name)?.points.length ?? 0) && !(part.layer === "bands" && lines.has(name)))
      lines.set(name, { name, points });
  }
  return [...lines.values()].map(({ name, points }) => ({ name, points: thinned(points) }));
}

/** @param {Point[]} points */
function thinned(points) {
  if (points.length <= MOST_STOPS) return points;
  return Array.from(
    { length: MOST_STOPS },
    (_, i) => points[Math.round((i * (points.length - 1)) / (MOST_STOPS - 1))],
  );
}

export class Cursor {
  #line = 0;
  #stop = -1; // before the first

  /**
   * Up and down keep to about the same place across, on the next line.
   * @param {string} key @param {Line[]} lines @param {CardView} card
   * @returns {(Point & { words: string }) | undefined} Nothing, if the key is not one of its own.
   */
  move(key, lines, card) {
    /** @type {Record<string, number[]>} */
    const moves = {
      ArrowRight: [0, 1],
      ArrowLeft: [0, -1],
      ArrowDown: [1, 0],
      ArrowUp: [-1, 0],
      Home: [0, -Infinity],
      End: [0, Infinity],
    };
    if (!(key in moves) || !lines.length) return undefined;
    const [turn, along] = moves[key];
    const isNew = this.#stop < 0;
    const from = lines[this.#line]?.points[this.#stop];
    this.#line = (this.#line + (isNew ? 0 : turn) + lines.length) % lines.length;
    const { name, points } = lines[this.#line];
    if (turn && from) {
      const gaps = points.map(({ x }) => Math.abs(x - from.x));
      this.#stop = gaps.indexOf(Math.min(...gaps));
    }
    this.#stop = Math.min(Math.max(this.#stop + along, 0), points.length - 1);
    const point = points[this.#stop];
    const across = card.x.names[Math.round(point.x)] || figure(point.x);
    const values = `${figure(point.y)} at ${card.x.label} ${across}`;
    const words = [turn || isNew ? `${name.replaceAll("_", " ")}: ${values}` : values, point.tip];
    if (along > 0 && this.#stop === points.length - 1) words.push("The end");
    return { ...point, words: `${words.filter(Boolean).join(". ")}.` };
  }
}
