// The box under a lesson's challenge: its fields, and how each part of its goal stands.

import { announcer, paced } from "voterviz/announce.js";
import { mention } from "voterviz/bridge.js";
import { $, fill } from "voterviz/dom.js";
import { bringIntoView } from "voterviz/focus.js";
import { wordsOf } from "voterviz/words.js";

const PAUSE_CHECK_MILLISECONDS = 500;
const SPEECH_SECONDS = 2; // Look back changes the standing with every key
const announce = announcer(document.body);
const announceStanding = paced(announce, SPEECH_SECONDS);
let pauseCheck = 0;
let said = "";
let wasMet = false;

export const isChallenged = () => Boolean($("#lesson .challenge:not([hidden])"));

/** @param {Standing["challenge"]} challenge */
export function showChallenge(challenge) {
  clearInterval(pauseCheck);
  const box = $("#lesson .challenge");
  if (!box) return;
  const isNew = box.hidden;
  box.hidden = !challenge;
  if (!challenge) return;
  fill($(".form", box), challenge.fields);
  const isNewlyMet = fill($(".checks", box), challenge.checks) && challenge.isMet;
  // Pausing is the browser's own affair, so the server hears of it only with the next request.
  if ($(".awaited", box)) pauseCheck = setInterval(() => mention("ping"), PAUSE_CHECK_MILLISECONDS);
  if (isNew || isNewlyMet) requestAnimationFrame(() => bringIntoView(box));
}

/** Not while a value is on its way, or is moving with the run. @param {Standing["challenge"]} challenge */
export function announceChallenge(challenge) {
  const checks = $("#lesson .checks");
  if (!challenge || !checks) {
    [said, wasMet] = ["", false];
    return announceStanding("");
  }
  const words = wordsOf(checks);
  const isUnknown = $("li", checks) && !$("li:not(.unknown)", checks);
  if (words === said || isUnknown || $(".awaited", checks)) return;
  const isUrgent = challenge.isMet && !wasMet;
  announceStanding(isUrgent ? "" : words);
  if (isUrgent) announce(words);
  [said, wasMet] = [words, challenge.isMet];
}

// As in any form, Enter in a field presses its button, once the new value has been sent.
$("#lesson").addEventListener("keydown", (/** @type {any} */ { key, target }) => {
  if (key !== "Enter" || !target.matches(".challenge input")) return;
  setTimeout(() => $("#lesson .challenge [data-value=Run]")?.click());
});
