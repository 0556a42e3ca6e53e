// Keeps a picture from flashing, however fast its run plays.

// A flash is a change and its reversal, and WCAG allows three a second.
const DWELL_SECONDS = 0.18;

export class Dwell {
  #spins = new Float32Array();
  #changedAt = new Float64Array();
  /** @type {{ image: Float32Array, at: number } | undefined} */ #history;

  /**
   * While the run moves, a node that has just changed keeps its colour for a moment. What stands still is exact.
   * @param {Scene} scene @param {number} now In seconds. @returns {Scene}
   */
  calm(scene, now) {
    const { spins, history } = scene.moment;
    if (!scene.isMoving || spins.length !== this.#spins.length) {
      this.#spins = spins.slice();
      this.#changedAt = new Float64Array(spins.length).fill(-Infinity);
      this.#history = undefined;
      return scene;
    }
    spins.forEach((spin, node) => {
      if (spin === this.#spins[node] || now < this.#changedAt[node] + DWELL_SECONDS) return;
      this.#spins[node] = spin;
      this.#changedAt[node] = now;
    });
    /** @type {Moment} */
    const moment = { ...scene.moment, spins: this.#spins.slice() };
    if (history) {
      if (!this.#history || now >= this.#history.at + DWELL_SECONDS)
        this.#history = { image: history, at: now };
      moment.history = this.#history.image;
    }
    return { ...scene, moment };
  }
}
