// Where a lecture stands. The page shows each step; a class, while there is one, has the last word
// on which step that is, so that a second tab or a reload cannot drag the room back.

import { ask } from "voterviz/bridge.js";
import { isAwaited, refuse, room, tell } from "voterviz/room.js";

/** @type {LectureView | null} */ let shown = null;
let at = 0; // the step that has been asked for, from 1
let asked = ""; // of the page's server
let isUntold = false; // the lecturer has moved while the room could not be told
let wantsClass = true;
/** @type {object | undefined} */ let led; // the key of the room that knows of this lecture

export const lecture = {
  get view() {
    return shown;
  },
  get at() {
    return at;
  },
  /** Whether the room is at this step, and nothing else has been put on its screen. */
  get isLed() {
    return Boolean(shown && room.state === "room" && !room.view.detour);
  },
  /** Whether the page and the room both show the step that was asked for. */
  get isSettled() {
    return shown?.number === at && shown.isStaged && shown.hasClass === wantsClass && !isAwaited();
  },
};

/** @param {LectureView | null} view */
export function takeLecture(view) {
  if (view?.key !== shown?.key) [at, asked, isUntold, led] = [view?.number ?? 0, "", false, undefined];
  shown = view;
  at = Math.min(at, view?.labels.length ?? 0); // its file may have been cut short
}

/** @param {number} number @param {boolean} [hasClass] */
export function goTo(number, hasClass) {
  if (!shown || number < 1 || number > shown.labels.length) return;
  [at, isUntold] = [number, room.state === "room" || room.state === "connecting"];
  keepInStep(hasClass);
}

/** Call this whenever the lecture or the room may have changed. @param {boolean} hasClass */
export function keepInStep(hasClass = room.state === "room" || room.state === "connecting") {
  if (!shown) return;
  const [key, number] = room.view.step ?? [];
  if (room.isUp && led !== room.key) [led, isUntold] = [room.key, isUntold || key !== shown.key];
  if (room.isUp && isUntold) tellRoom(shown.key);
  else if (room.isUp && key === shown.key && number && !isAwaited()) at = Math.min(number, shown.labels.length);
  wantsClass = hasClass;
  if (asked !== `${at} ${hasClass}`) ask("lecture-step", [at, hasClass]);
  asked = `${at} ${hasClass}`;
}

/** @param {string} key */
async function tellRoom(key) {
  isUntold = false;
  const refusal = await tell("step", String(at), key);
  if (refusal && !room.isUp) isUntold = true;
  else if (refusal) refuse(refusal);
}
