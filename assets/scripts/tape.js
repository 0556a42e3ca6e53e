// The samples of one run that have reached the browser, and the run at any moment between them.

import { bytesOf } from "voterviz/wire.js";

/** @param {Float32Array} first @param {Float32Array} second */
function joined(first, second) {
  const both = new Float32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** @type {(from: number, to: number, share: number) => number} */
const between = (from, to, share) => (share ? from + share * (to - from) : from);

const HISTORY_PIXELS = 300;

/** @type {(bits: Uint8Array, node: number) => number} */
const spinOf = (bits, node) => (bits[node >> 3] >> (7 - (node & 7))) & 1;

export class Tape {
  /** @type {number[]} */ updates = [];
  /** @type {number[]} */ positions = []; // on the playback clock
  /** @type {Record<string, string>[]} */ facts = [];
  /** @type {Moment} */ #columns = {};
  /** @type {Float32Array} */ #bins = new Float32Array();
  /** @type {Uint8Array[]} */ #spins = [];

  /** @param {RunView} run */
  constructor(run) {
    this.run = run;
  }

  get last() {
    return this.updates.length - 1;
  }

  /** @param {Batch} batch */
  append({ updates, seconds, columns, facts, bins, spins }) {
    for (const gap of seconds) this.positions.push((this.positions.at(-1) ?? 0) + gap);
    for (const [name, values] of Object.entries(columns)) {
      this.#columns[name] = joined(this.#columns[name] ?? new Float32Array(), values);
    }
    this.#bins = joined(this.#bins, bins);
    this.updates.push(...updates);
    this.facts.push(...facts);
    this.#spins.push(...spins.map(bytesOf));
  }

  /** The last sample at or before a position. @param {number} position */
  indexAt(position) {
    return Math.max(
      this.positions.findLastIndex((own) => own <= position),
      0,
    );
  }

  /** The last sample at or before an update. @param {number} updates */
  sampleAt(updates) {
    return this.updates.findLastIndex((own) => own <= updates);
  }

  /**
   * Each column up to a position. Its last value is the head, which is on its way to the next sample.
   * @param {number} position
   * @param {Batch} [single] The state after single updates, to stand in for the head.
   * @returns {Moment}
   */
  momentAt(position, single) {
    const index = this.indexAt(position);
    const next = Math.min(index + 1, this.last);
    const share = (position - this.positions[index]) / (this.positions[next] - this.positions[index] || 1);
    /** @type {Moment} */
    const moment = {};
    for (const [name, values] of Object.entries(this.#columns)) {
      const head = single?.columns[name][0] ?? between(values[index], values[next], share);
      moment[name] = joined(values.subarray(0, index + 1), Float32Array.of(head));
    }
    const width = this.#bins.length / this.updates.length;
    const bins = this.#bins.subarray(index * width, (index + 1) * width);
    moment.bins = bins.map((value, bin) => between(value, this.#bins[next * width + bin], share));
    moment.level = new Float32Array(2).fill(moment.omega[index + 1]);
    moment.spins = this.#opinions(single ? bytesOf(single.spins[0]) : this.#spins[index]);
    if (this.run.isRing) moment.history = this.#history(moment.t);
    return moment;
  }

  /** @param {Uint8Array} bytes A bit for each node; or with many opinions, one byte or two. */
  #opinions(bytes) {
    const { opinions, watched } = this.run;
    if (opinions > 2 && watched)
      return Float32Array.from(opinions > 256 ? new Uint16Array(bytes.buffer) : bytes);
    const spins = new Float32Array(watched);
    for (let node = 0; node < watched; node++) spins[node] = spinOf(bytes, node);
    return spins;
  }

  /** An image, with evenly spaced times across and the ring's nodes upwards. @param {Float32Array} t */
  #history(t) {
    const height = Math.min(this.run.watched, HISTORY_PIXELS);
    const image = new Float32Array(height * HISTORY_PIXELS);
    for (let column = 0, sample = 0; column < HISTORY_PIXELS; column++) {
      while (sample < t.length - 2 && t[sample + 1] <= ((column + 1) / HISTORY_PIXELS) * t[t.length - 1])
        sample++;
      for (let row = 0; row < height; row++) {
        image[row * HISTORY_PIXELS + column] = spinOf(
          this.#spins[sample],
          Math.floor((row * this.run.watched) / height),
        );
      }
    }
    return Object.assign(image, { shape: [height, HISTORY_PIXELS] });
  }
}
