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

export const isChallenged = () => Boolean($("#lesson .challenge:not([hidden])"));

/** Not while a value is on its way, or is moving with the run. @param {Element} checks @param {boolean} isMet */
function speak(checks, isMet) {
  const words = wordsOf(checks);
  const isUnknown = $("li", checks) && !$("li:not(.unknown)", checks);
  if (isUnknown) said = "";
  if (words === said || isUnknown || $(".awaited", checks)) return;
  announceStanding(isMet ? "" : words);
  if (isMet) announce(words);
  said = words;
}

/** @param {Standing["challenge"]} challenge */
export function showChallenge(challenge) {
  clearInterval(pauseCheck);
  if (!challenge) announceStanding((said = ""));
  const box = $("#lesson .challenge");
  if (!box) return;
  const isNew = box.hidden;
  box.hidden = !challenge;
  if (!challenge) return;
  fill($(".form", box), challenge.fields);
  const isNewlyMet = fill($(".checks", box), challenge.checks) && challenge.isMet;
  speak($(".checks", box), challenge.isMet);
  // Pausing is the browser's own affair, so the server hears of it only with the next request.
  if ($(".awaited", box)) pauseCheck = setInterval(() => mention("ping"), PAUSE_CHECK_MILLISECONDS);
  if (isNew || isNewlyMet) requestAnimationFrame(() => bringIntoView(box));
}
