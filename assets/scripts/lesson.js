// The lesson beside the plots. Until the student commits to a prediction, or skips it, the page is
// veiled: whatever would give the answer away is hidden.
import { announcer } from "voterviz/announce.js";
import { isChallenged, showChallenge } from "voterviz/challenge.js";
import { $, $$, adjust, fill, isPhone, root } from "voterviz/dom.js";
import { bringIntoView, moveFocus } from "voterviz/focus.js";
import { forget, progressOf, record, showProgress, wasAsked } from "voterviz/progress.js";
import { offerPlots, returnTo, showPlots } from "voterviz/skip.js";
import { wordsOf } from "voterviz/words.js";

const announce = announcer(document.body);
const panel = $("#lesson");
let isOnTopic = false; // whether the tab in view is one that the lesson uses
let isVeiledByLecture = false;
let decides = false; // whether the experiment on screen can mark the prediction
let isFirst = true;
let isWatching = false; // the student has asked for an experiment, and has not come back to the text

const article = () => $("article[data-key]", panel);
const choices = () => $$(".guess input", panel);
/** Whether the plots come after the lesson, for want of room beside it. */
const isStacked = () => getComputedStyle(panel).position === "static";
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

/** How a prediction stands, with the replies that are on show. @param {Element} question */
function spoken(question) {
  const standing = wordsOf($(".standing", question));
  if (!progress().marked) return standing;
  const reply = (/** @type {Element | null} */ choice) => wordsOf(choice && $(".reply", choice));
  const chosen = $(":checked", question)?.closest("div");
  const answers = chosen?.matches(".right") ? [] : $$(".right", question);
  return standing + reply(chosen) + answers.map((own) => `The answer is: ${wordsOf($("label", own))}${reply(own)}`).join("");
}

/** With its TeX, as it has been stored since the first release. @param {Element} element */
function asWritten(element) {
  const copy = /** @type {Element} */ (element.cloneNode(true));
  for (const formula of $$("math", copy)) formula.replaceWith(formula.getAttribute("alttext"));
  return String(copy.textContent);
}

/** @param {string} html @param {Standing} standing @param {boolean} isVeiled Whether a lecture hides the theory. */
export function showLesson(html, { challenge, ...now }, isVeiled) {
  isVeiledByLecture = isVeiled;
  ({ decides, isOnTopic } = now);
  const hadFocus = panel.contains(document.activeElement);
  if (fill(panel, html)) {
    panel.scrollTop = 0;
    isWatching = false;
    const asked = $$(".guess :is(legend, label)", panel).map(asWritten);
    advance(wasAsked(progress(), asked) ? { asked } : { asked, guesses: [], committed: false, marked: false });
    if (html && !isFirst && document.hasFocus()) moveFocus($(".title", panel));
    else if (hadFocus) moveFocus($("[data-action=lessons]"));
    if (html && isStacked()) bringIntoView(panel, "top");
  }
  isFirst = false;
  show();
  showChallenge(challenge);
  if (challenge?.isMet && !progress().met) advance({ met: true });
}

/**
 * Single updates, forwards or back, show only the rule. Anything more commits the student, who will see the answer.
 * @param {"stepped" | "started" | "finished"} stage
 */
export function reach(stage) {
  if (!article() || !isOnTopic) return;
  const [before, questions] = [progress(), $$(".guess", panel)];
  const [said, wasOpen] = [questions.map(spoken), article().matches(".spoken")];
  article().classList.add("started", stage);
  const marks = stage === "finished" && decides && !before.marked;
  const right = questions.every((question) => $(".right :checked", question));
  advance({ committed: before.committed || stage !== "stepped", ...(marks && { marked: true, right }) });

  const news = questions.map(spoken).filter((words, i) => words !== said[i]);
  if (!wasOpen && $(".spoken .outcome", panel)) news.push("Read on, under What to notice.");
  setTimeout(() => announce(news.join(" "))); // after the result itself
  const question = !isChallenged() && (marks || (stage === "started" && !before.committed)) && $(".guess, .outcome", panel);
  if (question && !isStacked()) bringIntoView(question, "top");
  else if (question && marks) returnTo($(".standing:not(:empty)", question) ?? question);
  if (stage !== "finished" || marks) revealBoard();
}

/** A small screen has no room for the controls as well as the plot that the lesson speaks of. */
export function revealBoard() {
  const isAtWork = $("main :focus-visible:not(.transport *, h2)");
  if (isPhone() && article() && !isAtWork && (isWatching || !isStacked())) showPlots();
}

panel.addEventListener("change", (/** @type {any} */ { target }) => {
  if (target.type === "radio") advance({ guesses: choices().flatMap((choice, i) => (choice.checked ? [i] : [])) });
});

panel.addEventListener("focusin", () => (isWatching = false));

panel.addEventListener("click", (/** @type {any} */ { target }) => {
  const button = target.closest("button");
  if (button?.dataset.action === "experiment") {
    const isChallenge = button.dataset.value === "challenge"; // its fields and its goal come first
    isWatching = !isChallenge;
    offerPlots((isChallenge && $(".challenge", panel)) || button);
  }
  const wish = button?.dataset.guess;
  if (!wish) return;
  if (wish === "commit") advance({ committed: true });
  if (wish === "skip") advance({ committed: true, guesses: [] });
  if (wish === "again") {
    article().classList.remove("started", "finished");
    advance({ guesses: [], committed: false, marked: false });
  }
  if (wish === "forget") {
    forget();
    show();
    announce("Your progress is forgotten.");
  }
  // The button has gone. What has come in its place is read out as it takes the focus.
  const question = button.closest(".guess");
  moveFocus(question ? $(wish === "again" ? "input" : ".standing", question) : $(".title", panel));
});
