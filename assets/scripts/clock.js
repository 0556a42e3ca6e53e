// The playback clock. It counts screen seconds at normal speed, and knows nothing of the page.

// It never runs faster than would use up what is computed in CUSHION seconds. So when samples come
// too slowly it eases to their pace, and stays a little behind them.
const CUSHION = 0.8;
const EASING = 0.3; // seconds over which the speed follows, since samples come in bursts

export class Clock {
  position = 0;
  /** The share of the chosen speed at which it is running. */
  share = 1;

  /**
   * @param {number} seconds Real time since the last tick.
   * @param {number} speed
   * @param {number} computed The position of the newest sample.
   * @param {boolean} isWhole Whether that is the run's last.
   */
  tick(seconds, speed, computed, isWhole) {
    const lead = computed - this.position;
    const safe = isWhole ? 1 : Math.min(lead / (CUSHION * speed), 1);
    this.share += (safe - this.share) * (1 - Math.exp(-seconds / EASING));
    // However it lags, the easing must not carry it into the newest sample.
    this.share = Math.min(this.share, 3 * safe);
    this.position =
      speed === Infinity ? computed : Math.min(this.position + seconds * speed * this.share, computed);
  }
}
