// How far the student has got with each lesson. It stays in their browser.
import { $, $$ } from "voterviz/dom.js";
import { memory } from "voterviz/storage.js";

/** @typedef {{ asked?: string[], question?: string, guesses?: number[], committed?: boolean, marked?: boolean, right?: boolean, met?: boolean }} Progress */

const stored = memory("localStorage", "progress");
/** @type {Record<string, Progress>} */
let all = {};

/** @param {string} key @returns {Progress} */
export function progressOf(key) {
  all = { ...all, ...stored.read() };
  return Object.hasOwn(all, key) ? all[key] : {};
}

/** @param {string} key @param {Progress} news */
export function record(key, news) {
  const own = { ...progressOf(key), ...news };
  stored.write((all = { ...all, [key]: own }));
}

/**
 * Whether these prompts and choices are the ones that were answered. Replies may be reworded freely.
 * @param {Progress} progress @param {string[]} now
 */
export function wasAsked({ asked, question }, now) {
  if (asked) return JSON.stringify(asked) === JSON.stringify(now);
  // Earlier releases kept one text, with the replies between the choices.
  let place = 0;
  return question === undefined || now.every((part) => (place = question.indexOf(part, place)) >= 0);
}

export function forget() {
  stored.write((all = {}));
}

/** In the list of lessons. */
export function showProgress() {
  for (const item of $$(".contents li")) {
    const { marked, right, met, guesses } = progressOf(item.dataset.key);
    const guess = right ? "✓ Predicted rightly." : guesses?.length ? "✓ Prediction tested." : "✓ Experiment run.";
    $(".progress", item).textContent = [marked && guess, met && "✓ Challenge met."].filter(Boolean).join(" ");
  }
}
