// How far the student has got with each lesson. It stays in their browser.
import { $, $$ } from "voterviz/dom.js";
import { memory } from "voterviz/storage.js";

/** @typedef {{ question?: string, guesses?: number[], committed?: boolean, marked?: boolean, right?: boolean, met?: boolean }} Progress */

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
