// What a screen reader is told of a lecture or a class: each new screen, and how the room stands.

import { announcer, paced } from "voterviz/announce.js";
import { $, $$, root } from "voterviz/dom.js";
import { showTitle } from "voterviz/frame.js";
import { wordsOf } from "voterviz/words.js";

const COUNT_SECONDS = 10; // answers come in far faster than they can be said
const SCREEN = "#banner h2, .code, .entrance .word, #slide h1, .prompt, .sheets .now h3";
const announce = announcer(document.body);
const announceCount = paced(announce, COUNT_SECONDS);
let said = { screen: "", votes: "", status: "" };

/** @param {string} selector */
const shown = (selector) => $$(selector).filter((own) => own.offsetParent && own.textContent.trim());

/** @param {string} text */
const withoutNumbers = (text) => text.replace(/[\d.,]+/g, "");

/** @param {Element} choice */
function tally(choice) {
  const votes = $$(".bar", choice).map(wordsOf).join("");
  const mark = choice.matches(".right") ? `It is right. ${wordsOf($(".reason", choice))}` : "";
  return `${$(".letter", choice).textContent}: ${wordsOf($("p", choice))}${votes && `Votes: ${votes}`}${mark}`;
}

/** @param {LectureView | null} lecture */
export function narrate(lecture) {
  const { hall } = root.dataset;
  const step = lecture ? `Step ${lecture.number} of ${lecture.labels.length}. ` : "";
  const now = {
    screen: hall ? step + shown(SCREEN).map(wordsOf).join("") : "",
    votes: hall ? shown(".votes li").map(tally).join("") : "",
    status: hall ? wordsOf(shown("#on-projector, #banner [role=status], [data-piece=count]")[0]) : "",
  };
  const isNewState = withoutNumbers(now.status) !== withoutNumbers(said.status);
  if (now.screen !== said.screen) announce(now.screen);
  if (now.votes !== said.votes) announce(now.votes);
  if (isNewState) announce(now.status);
  // A run's clock is no news.
  if (now.status !== said.status) announceCount(isNewState || now.status.includes("t = ") ? "" : now.status);
  said = now;
  showTitle();
}
