// A lattice's pictures, from the bits that experiments/window.py packs.

// As in plots/presenters/lattice.py.
export const FIRST_TIME = 0.05;
const COLUMNS_A_DECADE = 80;
export const COLOURS = 10;
const MOST_ROWS = 512; // of a history

/** For each node, how far between two samples it takes the later one's colour. */
let turns = new Float32Array();

/**
 * Each node's colour. On the way to the next sample, that share of the nodes has moved on to it.
 * @param {number} count @param {Uint8Array} bytes The lowest bit of each node, then the next, and so on.
 */
export function unpacked(count, bytes, next = bytes, share = 0) {
  if (turns.length < count) turns = new Float32Array(count).map(Math.random);
  const colours = new Float32Array(count);
  const planeBytes = Math.ceil(count / 8);
  for (let first = 0, value = 1; first < (count && bytes.length); first += planeBytes, value *= 2) {
    for (let node = 0; node < count; node++) {
      const byte = (turns[node] < share ? next : bytes)[first + (node >> 3)];
      colours[node] += value * ((byte >> (7 - (node & 7))) & 1);
    }
  }
  return colours;
}

/** A ring through time, which runs across on a logarithmic scale. Its past stands still. */
export class History {
  /** @type {Map<number, Uint8Array>} */ #columns = new Map(); // by sample
  /** @type {Moment} */ #drawn = {};
  #last = -1; // the sample that it reaches
  #spinsAt;

  /** @param {(sample: number) => Float32Array} spinsAt */
  constructor(spinsAt) {
    this.#spinsAt = spinsAt;
  }

  /** The image, and how far it reaches. @param {Float32Array} t The times of the samples so far. */
  upTo(t) {
    const last = t.length - 1;
    if (this.#last === last) return this.#drawn;
    const width = Math.ceil(COLUMNS_A_DECADE * Math.log10(Math.max(t[last] / FIRST_TIME, 2)));
    const edge = (/** @type {number} */ columns) => FIRST_TIME * 10 ** (columns / COLUMNS_A_DECADE);
    const height = this.#column(0).length;
    const image = new Float32Array(height * width);
    for (let x = 0, sample = 0; x < width; x++) {
      while (sample < last && t[sample + 1] <= edge(x + 1)) sample++;
      const column = this.#column(sample);
      for (let y = 0; y < height; y++) image[y * width + x] = column[y];
    }
    this.#last = last;
    this.#drawn = {
      history: Object.assign(image, { shape: [height, width] }),
      historyWidth: Float32Array.of(edge(width) - FIRST_TIME),
    };
    return this.#drawn;
  }

  /** @param {number} sample */
  #column(sample) {
    let column = this.#columns.get(sample);
    if (!column) {
      const spins = this.#spinsAt(sample);
      const height = Math.min(spins.length, MOST_ROWS);
      column = new Uint8Array(height).map((_, y) => spins[Math.floor((y * spins.length) / height)] % COLOURS);
      this.#columns.set(sample, column);
    }
    return column;
  }
}
