// Walkers that trace a run's opinions back in time. Their moves come from web/moments.py.

export class Trail {
  #position = 0; // the number of the move, and the share of it that has been made

  /** @param {Move[]} moves */
  constructor(moves) {
    this.moves = moves;
  }

  get move() {
    return this.moves[Math.floor(this.#position)];
  }

  get isOver() {
    return this.#position === this.moves.length - 1;
  }

  /** @param {number} seconds */
  tick(seconds) {
    const next = Math.floor(this.#position) + 1; // so that no move is missed
    this.#position = Math.min(this.#position + seconds / this.move.seconds, next, this.moves.length - 1);
  }

  /** @returns {Moment} */
  get walkers() {
    const { before, after } = this.move;
    const eased = (1 - Math.cos(Math.PI * (this.#position % 1))) / 2;
    const [walkerX, walkerY] = before.map((axis, i) =>
      axis.map((start, n) => start + eased * (after[i][n] - start)),
    );
    return { walkerX, walkerY };
  }
}
