// Short cuts between the parts of the page. They leave the address alone, and so the Back button too.

import { $, $$, isPhone } from "voterviz/dom.js";
import { bringIntoView, moveFocus } from "voterviz/focus.js";
import { showControls } from "voterviz/frame.js";

/** @type {HTMLElement | undefined} */
let placeInLesson;
const toPlots = Object.assign(document.createElement("a"), {
  href: "#tab",
  className: "way",
  text: "Go to the plots",
});
toPlots.dataset.skip = "plots";

/** The plot that comes first on the screen, which the styles choose. */
function leadingCard() {
  const top = (/** @type {Element} */ card) => card.getBoundingClientRect().top;
  return $$("#tab .board > .card").sort((one, other) => top(one) - top(other))[0];
}

/** Where the screen is too low for a whole card, its plot is what matters. */
export function showPlots() {
  const card = leadingCard();
  if (!card) return;
  const verdict = $("#tab .verdict");
  const hasRoom = verdict.offsetHeight && innerHeight > innerWidth;
  bringIntoView(card.offsetHeight > innerHeight ? $(".plot", card) : hasRoom ? verdict : card, "top");
}

/** @type {Record<string, () => unknown>} */
const ways = {
  lesson() {
    const place = placeInLesson?.offsetParent ? placeInLesson : $("#lesson h2");
    moveFocus(place);
    if (place) bringIntoView(place);
  },
  run: () => moveFocus($("#tab .primary")),
  plots() {
    const card = leadingCard();
    moveFocus(card && $("h2", card));
    if (isPhone()) requestAnimationFrame(showPlots);
  },
  settings() {
    showControls(true);
    moveFocus($$("#tab .controls :is(input, select)").find((own) => own.offsetParent));
  },
  notice: () => moveFocus($("#notice .chip")),
};

/** Put the link to the plots after the button that has just set them going. @param {Element} element */
export const offerPlots = (element) => element.after(toPlots);

/** @param {HTMLElement} element Where the way back to the lesson now leads. */
export const returnTo = (element) => (placeInLesson = element);

/** From the lesson to its plots, or back. */
export const jump = () => ways[$("#lesson:not(:empty, :focus-within)") ? "lesson" : "plots"]();

$("#lesson").addEventListener("focusin", (/** @type {any} */ { target }) => {
  if (!target.dataset.skip) placeInLesson = target;
});

document.addEventListener("click", (/** @type {any} */ event) => {
  const way = event.target.closest("a[data-skip]")?.dataset.skip;
  if (!way) return;
  event.preventDefault();
  ways[way]();
});
