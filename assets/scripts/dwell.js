// Keeps a picture from flashing, however fast its run plays.

// A flash is a change and its reversal, and WCAG allows three a second.
const DWELL_SECONDS = 0.18;

export class Dwell {
  #spins = new Float32Array();
  #changedAt = new Float64Array();

  /**
   * While the run moves, a node that has just changed keeps its colour for a moment. What stands still is exact.
   * @param {Scene} scene @param {number} now In seconds. @returns {Scene}
   */
  calm(scene, now) {
    const { spins } = scene.moment;
    if (!scene.isMoving || spins.length !== this.#spins.length) {
      this.#spins = spins.slice();
      this.#changedAt = new Float64Array(spins.length).fill(-Infinity);
      return scene;
    }
    const [shown, changedAt] = [this.#spins, this.#changedAt];
    for (let node = 0; node < spins.length; node++) {
      if (spins[node] === shown[node] || now < changedAt[node] + DWELL_SECONDS) continue;
      shown[node] = spins[node];
      changedAt[node] = now;
    }
    return { ...scene, moment: { ...scene.moment, spins: shown.slice() } };
  }
}
