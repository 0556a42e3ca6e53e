// The player of a recorded run, with no server. It fills its element as a slide would.

import { Board } from "voterviz/board.js";
import { $, root } from "voterviz/dom.js";
import { watchFocus } from "voterviz/focus.js";
import { leaveHostInPeace } from "voterviz/host.js";
import { Player } from "voterviz/player.js";
import { fromRecording } from "voterviz/sources.js";
import { parse } from "voterviz/wire.js";

// With less room than this, all the plots stand one under another, and the page scrolls.
const SLIDE = "(min-width: 700px) and (min-height: 390px) and (min-aspect-ratio: 1.15)";
const LOW = "(max-height: 560px)";
const LARGE = "(min-width: 1500px) and (min-height: 840px)";

/**
 * The first card is always in view. Beside it there is room for one square card, or two others.
 * @param {BoardPieces} pieces @param {boolean} isLow Then any card needs the whole height.
 */
function pagesOf(pieces, isLow) {
  const [hero, ...others] = pieces.board.cards;
  const isSquare = (/** @type {string} */ key) => pieces[`card ${key}`].square;
  const pages = [];
  while (others.length) {
    const count = isLow || others.slice(0, 2).some(isSquare) ? 1 : 2;
    pages.push([hero, ...others.splice(0, count)]);
  }
  return pages;
}

/** @param {HTMLElement} element @param {string} recordedJson @param {string} boardsJson One for each look. */
export function mount(element, recordedJson, boardsJson) {
  leaveHostInPeace();
  watchFocus();
  const { run, batches, speed } = /** @type {Recorded} */ (parse(recordedJson));
  const boards = /** @type {Record<string, BoardPieces>} */ (parse(boardsJson));
  const [slide, low, large] = [SLIDE, LOW, LARGE].map((query) => matchMedia(query));
  const board = new Board(element);
  const player = new Player(element, board, fromRecording());
  let page = 0;
  let showing = Promise.resolve(); // one at a time, since making a plot takes a while

  async function show() {
    const pieces = boards[root.dataset.theme + (large.matches ? " large" : "")];
    const pages = pagesOf(pieces, low.matches);
    const paged = { ...pieces.board, layout: "paged", cards: pages[page % pages.length] };
    $("[data-action=more]", element).hidden = !slide.matches || pages.length < 2;
    $("[data-action=theme]", element).ariaPressed = root.dataset.theme === "dark";
    await board.show({ ...pieces, board: slide.matches ? paged : pieces.board });
    player.refresh();
  }
  const showSoon = () => (showing = showing.then(show));

  /** @type {Record<string, (value: string) => unknown>} */
  const actions = {
    command: (name) => player.command(name),
    details: () => $("dialog", element).showModal(),
    async more() {
      page += 1;
      await showSoon();
      board.say(`Now showing: ${board.titles.join("; ")}.`);
    },
    theme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      showSoon();
    },
  };
  element.addEventListener("click", (/** @type {any} */ { target }) => {
    const { action, value } = target.closest("button")?.dataset ?? {};
    actions[action]?.(value);
  });
  element.ownerDocument.addEventListener("keydown", (/** @type {any} */ event) => {
    // Where the page scrolls, or a control has the focus, Space has its usual job.
    if (event.key !== " " || !slide.matches || event.target.closest("button, select, a, dialog")) return;
    event.preventDefault();
    player.command("Toggle");
  });
  for (const room of [slide, low, large]) room.addEventListener("change", showSoon);

  player.follow({ status: "", live: { run, coming: false, current: true } });
  player.playback.receive.speed(speed);
  for (const batch of batches) player.playback.receive.samples({ run: run.name, ...batch });
  showSoon();
}
