// The samples of one run that have reached the browser, and the run at any moment between them.

import { History, unpacked } from "voterviz/raster.js";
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

export class Tape {
  /** @type {number[]} */ updates = [];
  /** @type {number[]} */ positions = []; // on the playback clock
  /** @type {Record<string, string>[]} */ facts = [];
  /** @type {Moment} */ #columns = {};
  /** @type {Float32Array} */ #bins = new Float32Array();
  /** @type {Uint8Array[]} */ #spins = [];
  #history = new History((sample) => this.#opinions(this.#spins[sample]));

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
    moment.spins = this.run.isImage
      ? unpacked(this.run.watched, this.#spins[index], this.#spins[next], share)
      : this.#opinions(single ? bytesOf(single.spins[0]) : this.#spins[index]);
    if (this.run.isRing) Object.assign(moment, this.#history.upTo(moment.t.subarray(0, index + 1)));
    return moment;
  }

  /** @param {Uint8Array} bytes With many opinions, a node that is no pixel has 1, 2 or 4 bytes. */
  #opinions(bytes) {
    const { isImage, opinions, watched } = this.run;
    if (opinions <= 2 || !watched || isImage) return unpacked(watched, bytes);
    if (bytes.length === watched) return Float32Array.from(bytes);
    if (bytes.length === 2 * watched) return Float32Array.from(new Uint16Array(bytes.buffer));
    return Float32Array.from(new Uint32Array(bytes.buffer));
  }
}
