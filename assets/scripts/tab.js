// The dashboard's tab in view: its board, and its player, which the server feeds.

import { Board } from "voterviz/board.js";
import { ask, mention } from "voterviz/bridge.js";
import { Player } from "voterviz/player.js";
import { fromServer } from "voterviz/sources.js";
import { memory } from "voterviz/storage.js";
import { showToolbar } from "voterviz/toolbar.js";

const REPORT_MILLISECONDS = 200; // between two checks of a challenge, while the run plays

/** @typedef {{ reach: (stage: "stepped" | "started" | "finished") => void, isChallenged: () => boolean }} Lesson */

/** What each of a run's milestones is to a lesson. */
const STAGES = /** @type {const} */ ({
  started: "started",
  stepped: "stepped",
  "asked-back": "stepped",
  finished: "finished",
});

export class Tab {
  /** @type {LiveView | undefined} */ #live;
  #bookmark = memory("sessionStorage", "place");
  #reported = { updates: 0, at: 0 };
  #wasHalted = false;
  #element;
  #lesson;

  /** @param {HTMLElement} element @param {Lesson} lesson */
  constructor(element, lesson) {
    this.#element = element;
    this.#lesson = lesson;
    this.board = new Board(element, (where) => ask("tap", where));
    this.player = new Player(
      element,
      this.board,
      fromServer(() => this.#live),
      {
        onMilestone: (milestone) =>
          milestone in STAGES && lesson.reach(STAGES[/** @type {keyof STAGES} */ (milestone)]),
        onRefresh: () => this.#report(),
      },
    );
  }

  /** @returns {Place} */
  get place() {
    return { ...this.player.playback.place, clicked: [...this.board.clicked] };
  }

  /** @param {string} html Another tab's. */
  replace(html) {
    this.player.leave();
    this.board.clear();
    this.#element.innerHTML = html;
    this.#element.inert = true; // until its buttons and fields are true
  }

  /** @param {ToolbarView} toolbar */
  follow(toolbar) {
    this.#live = toolbar.live;
    this.player.follow(toolbar);
  }

  /** @param {ToolbarView} toolbar */
  show(toolbar) {
    if (toolbar.live) this.player.refresh();
    else this.#showStudy(toolbar);
    this.#element.inert = false;
  }

  /** A study has begun, or has all its runs. @param {"started" | "finished"} stage */
  reach(stage) {
    this.board.say(stage === "started" ? "Running." : `Finished. ${this.board.findings}`);
    this.#lesson.reach(stage);
  }

  /** @param {ToolbarView} toolbar */
  #showStudy(toolbar) {
    const isHalted = /^(Paused|Stopped)/.test(toolbar.status);
    if (isHalted && !this.#wasHalted) this.board.say(`${toolbar.status} ${this.board.findings}`);
    this.#wasHalted = isHalted;
    showToolbar(this.#element, toolbar);
  }

  /** Before the page loads itself again. */
  leaveBookmark() {
    this.#bookmark.write(this.place);
  }

  returnToBookmark() {
    const saved = this.#bookmark.read();
    this.#bookmark.write(null);
    if (saved) this.player.playback.receive.seek(saved);
  }

  /** The server checks a challenge, and knows the moment on screen only when it is told. */
  #report() {
    const { isMoving, isReady, updates } = this.player.playback;
    const isDue = !isMoving || performance.now() > this.#reported.at + REPORT_MILLISECONDS;
    if (!isReady || !isDue || updates === this.#reported.updates || !this.#lesson.isChallenged()) return;
    this.#reported = { updates, at: performance.now() };
    mention("ping");
  }
}
