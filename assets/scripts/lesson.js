// The lesson beside the plots. Until the student commits to a prediction, or skips it, the page is
// veiled: whatever would give the answer away is hidden.
import { mention } from "voterviz/bridge.js";
import { $, $$, adjust, fill, isPhone, root } from "voterviz/dom.js";
import { typeset } from "voterviz/maths.js";
import { forget, progressOf, record, showProgress, wasAsked } from "voterviz/progress.js";

const PAUSE_CHECK_MILLISECONDS = 500;
const panel = $("#lesson");
let isOnTopic = false; // whether the tab in view is one that the lesson uses
let isVeiledByLecture = false;
let decides = false; // whether the experiment on screen can mark the prediction
let pauseCheck = 0;

const article = () => $("article[data-key]", panel);
const choices = () => $$(".guess input", panel);
const progress = () => progressOf(article()?.dataset.key ?? "");

/** @param {import("voterviz/progress.js").Progress} news */
function advance(news) {
  if (article()) record(article().dataset.key, news);
  show();
}

function show() {
  const { guesses = [], committed = false, marked = false } = progress();
  root.toggleAttribute("data-veiled", isVeiledByLecture || (isOnTopic && choices().length > 0 && !committed));
  showProgress();
  if (!article()) return;
  choices().forEach((choice, i) => adjust(choice, { checked: guesses.includes(i), disabled: committed }));
  for (const [name, is] of Object.entries({ committed, marked })) article().classList.toggle(name, is);
  const hasSpoken = marked || (article().matches(".started:not([data-decided])") && (committed || !choices().length));
  if (hasSpoken !== article().classList.contains("spoken")) for (const outcome of $$(".outcome", panel)) outcome.open = hasSpoken;
  article().classList.toggle("spoken", hasSpoken);
  for (const question of $$(".guess", panel)) adjust($(".standing", question), { textContent: standing(question) });
}

/** @param {Element} question */
function standing(question) {
  const { committed, marked } = progress();
  const chosen = $(":checked", question)?.closest("div").className;
  if (marked) return { right: "You were right.", wrong: "Not quite." }[String(chosen)] ?? "";
  if (!committed) return "";
  const test = $$(".go", panel).find((button) => button.dataset.value === article().dataset.decided);
  const how = test ? `“${test.textContent}” will` : "The run will";
  if (!chosen) return "You skipped the question.";
  return article().classList.contains("finished") ? `That alone cannot settle this. ${how}.` : `Your answer is in. ${how} mark it.`;
}

function bringQuestionIntoView() {
  const top = $(".guess, .outcome", panel);
  if (top) panel.scrollBy({ top: top.getBoundingClientRect().top - panel.getBoundingClientRect().top - 10 });
}

/** @param {string} html @param {Standing} standing @param {boolean} isVeiled Whether a lecture hides the theory. */
export function showLesson(html, { challenge, ...now }, isVeiled) {
  isVeiledByLecture = isVeiled;
  ({ decides, isOnTopic } = now);
  if (fill(panel, html)) {
    panel.scrollTop = 0;
    const asked = $$(".guess :is(legend, label)", panel).map((own) => own.textContent);
    advance(wasAsked(progress(), asked) ? { asked } : { asked, guesses: [], committed: false, marked: false });
    typeset(panel);
  }
  show();
  clearInterval(pauseCheck);
  const box = $(".challenge", panel);
  if (!box) return;
  const isNew = box.hidden;
  box.hidden = !challenge;
  if (!challenge) return;
  fill(box.firstChild, challenge.fields);
  const isNewlyMet = fill(box.lastChild, challenge.checks) && challenge.isMet;
  // Pausing is the browser's own affair, so the server hears of it only with the next request.
  if ($(".awaited", box)) pauseCheck = setInterval(() => mention("ping"), PAUSE_CHECK_MILLISECONDS);
  if (isNew || isNewlyMet) requestAnimationFrame(() => box.scrollIntoView({ block: "nearest" }));
  if (challenge.isMet && !progress().met) advance({ met: true });
}

export const isChallenged = () => Boolean($(".challenge:not([hidden])", panel));

/**
 * Single updates, forwards or back, show only the rule. Anything more commits the student, who will see the answer.
 * @param {"stepped" | "started" | "finished"} stage
 */
export function reach(stage) {
  if (!article() || !isOnTopic) return;
  const before = progress();
  article().classList.add("started", stage);
  const marks = stage === "finished" && decides && !before.marked;
  const right = $$(".guess", panel).every((question) => $(".right :checked", question));
  advance({ committed: before.committed || stage !== "stepped", ...(marks && { marked: true, right }) });
  if (!isChallenged() && (marks || (stage === "started" && !before.committed))) bringQuestionIntoView();
  if (stage !== "finished" || marks) revealBoard();
}

/** On a phone, the lesson covers the lower half of the screen, and the controls fill the upper. */
export function revealBoard() {
  if (isPhone() && article()) $(".verdict:not(:empty), .board")?.scrollIntoView();
}

panel.addEventListener("change", (/** @type {any} */ { target }) => {
  if (target.type === "radio") advance({ guesses: choices().flatMap((choice, i) => (choice.checked ? [i] : [])) });
});

panel.addEventListener("click", (/** @type {any} */ { target }) => {
  const wish = target.closest("button")?.dataset.guess;
  if (wish === "commit") advance({ committed: true });
  if (wish === "skip") advance({ committed: true, guesses: [] });
  if (wish === "forget") forget();
  if (wish === "again") {
    article().classList.remove("started", "finished");
    advance({ guesses: [], committed: false, marked: false });
  }
  if (wish) show();
});
