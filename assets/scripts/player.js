// A playback's view: it keeps a board and a toolbar up to date, in the element that it is handed.

import { $, adjust } from "voterviz/dom.js";
import { Dwell } from "voterviz/dwell.js";
import { narration, presentState } from "voterviz/narration.js";
import { Playback } from "voterviz/playback.js";
import { Sound } from "voterviz/sound.js";
import { showToolbar } from "voterviz/toolbar.js";

const STOPPED = "The run stops here, with no lasting consensus.";
const SLOWED = "Playing slower than chosen, to keep pace with the server. The run is the same.";

/**
 * @typedef {object} Listeners
 * @property {(milestone: import("voterviz/playback.js").Milestone) => void} [onMilestone]
 * @property {() => void} [onRefresh]
 */

/** @param {string} html */
const textOf = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent ?? "";

export class Player {
  /** @type {ToolbarView | undefined} */ #toolbar; // while the run is in view
  #lastFrame = 0; // zero while no frame is due
  #dwell = new Dwell();
  #sound = new Sound();
  #heardAt = -1; // the update at which the tones were last played
  #element;
  #board;
  #listeners;

  /**
   * @param {HTMLElement} element It holds the toolbar.
   * @param {import("voterviz/board.js").Board} board
   * @param {Source} source
   * @param {Listeners} listeners
   */
  constructor(element, board, source, listeners = {}) {
    this.#element = element;
    this.#board = board;
    this.#listeners = listeners;
    this.playback = new Playback(source, (milestone) => this.#onMilestone(milestone));
    element.addEventListener("click", (event) => this.#onClick(event));
    element.addEventListener("input", (event) => this.#onInput(event));
  }

  /** Take in the source's word on the run. @param {ToolbarView} toolbar */
  follow(toolbar) {
    this.#toolbar = toolbar.live && toolbar;
    if (toolbar.live && this.playback.follow(toolbar.live.run, toolbar.live.coming)) this.#board.unzoom();
  }

  /** Something else is about to take the board. */
  leave() {
    this.#toolbar = undefined;
    this.playback.stop();
  }

  /** Returns whether the command is the player's. @param {string} name */
  command(name) {
    if (!this.#toolbar || !(name in this.playback.commands)) return false;
    this.playback.commands[name]();
    this.refresh();
    return true;
  }

  /** Bring the plots and the toolbar up to date, and keep the run going. @param {number} seconds Since the last frame. */
  refresh(seconds = 0) {
    if (!this.#toolbar) return;
    this.playback.tick(seconds);
    const { scene, isMoving } = this.playback;
    if (scene) {
      this.#board.draw(this.#dwell.calm(scene, performance.now() / 1000));
      this.#playTones(scene);
    }
    this.#showControls(this.#toolbar);
    this.#listeners.onRefresh?.();
    if (isMoving && !this.#lastFrame) {
      this.#lastFrame = performance.now();
      requestAnimationFrame((now) => this.#onFrame(now));
    }
  }

  /** @param {import("voterviz/playback.js").Milestone} milestone */
  #onMilestone(milestone) {
    const isTelling = milestone === "convected" && this.#board.isVeiled; // its caption is hidden
    if (!isTelling) this.#board.say(textOf(narration(milestone, this.playback)));
    this.#listeners.onMilestone?.(milestone);
  }

  /** @param {Scene} scene */
  #playTones({ moment, isMoving }) {
    const { tape, updates } = this.playback;
    if (tape && (isMoving || updates !== this.#heardAt))
      this.#sound.play(tape.run.tones.map((column) => moment[column].at(-1) ?? 0));
    this.#heardAt = updates;
  }

  /** @param {number} now */
  #onFrame(now) {
    const seconds = (now - this.#lastFrame) / 1000;
    this.#lastFrame = this.playback.isMoving ? now : 0;
    if (this.#lastFrame) requestAnimationFrame((next) => this.#onFrame(next));
    this.refresh(seconds);
  }

  /** @param {ToolbarView} toolbar */
  #showControls(toolbar) {
    const { canResume, furthest, index, isMoving, speedName, tape, trail, updates } = this.playback;
    const status = this.#status(toolbar);
    $(".status", this.#element).classList.toggle("passing", status === STOPPED);
    showToolbar(this.#element, {
      ...toolbar,
      status,
      working: isMoving || canResume,
      paused: canResume,
      hasResult: furthest > 0 || updates > 0,
    });
    adjust($("[data-value='Trace back']", this.#element), {
      hidden: !tape?.run.traceable,
      disabled: !updates || Boolean(trail),
    });
    adjust($("[name=speed]", this.#element), { value: speedName });
    adjust($("[name=sound]", this.#element), { ariaPressed: String(this.#sound.isOn) });
    const [time = "0"] = Object.values(this.playback.facts ?? {});
    adjust($(".scrubber .clock", this.#element), { textContent: `t = ${time}` });
    adjust($("[name=look-back]", this.#element), {
      max: String(Math.max(furthest, 1)),
      value: String(index),
      disabled: !furthest,
      // A screen reader reads out each change of a slider that has the focus.
      ariaValueText: isMoving ? "Playing" : presentState(this.playback),
    });
  }

  /** @param {ToolbarView} toolbar */
  #status(toolbar) {
    const { hasEnded, isComing, isSlowed, tape } = this.playback;
    if (isComing) return "Preparing the run…";
    if (isSlowed) return SLOWED;
    return toolbar.status || (hasEnded && !tape?.run.consensus ? STOPPED : "");
  }

  /** @param {any} event */
  #onClick({ target }) {
    if (target.closest("button")?.name !== "sound") return;
    this.#sound.toggle();
    this.#heardAt = -1; // so that it is heard at once
    this.refresh();
  }

  /** @param {any} event */
  #onInput({ target }) {
    if (target.name === "speed") this.playback.setSpeed(target.value);
    else if (target.name === "look-back") this.playback.lookBack(Number(target.value));
    else return;
    this.refresh();
  }
}
