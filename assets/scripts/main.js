// Wires the page together. The server describes it, piece by piece, and the modules show each piece.
// Any element with a data-action is a request: handled here if it is in `actions`, else by the server.

import { followBackButton } from "voterviz/address.js";
import { announcer } from "voterviz/announce.js";
import { ask, connect, isSettled, mention } from "voterviz/bridge.js";
import { announceChallenge, isChallenged } from "voterviz/challenge.js";
import { followFrame, takeLuggage } from "voterviz/class.js";
import { $, fill, isPhone, root } from "voterviz/dom.js";
import { download, offerExports, sendChunk } from "voterviz/files.js";
import { showFilm } from "voterviz/film.js";
import { moveFocus, watchFocus } from "voterviz/focus.js";
import { fold, showForm } from "voterviz/form.js";
import { dismiss, showCompiling, showControls, showFrame, showNotice } from "voterviz/frame.js";
import { restyleClass, showClass, showHall } from "voterviz/hall.js";
import { leaveHostInPeace } from "voterviz/host.js";
import { reach, revealBoard, showLesson } from "voterviz/lesson.js";
import { markWayBack, reconnect, watchConnection } from "voterviz/lifeline.js";
import { copy, offerNewTab, shareActions, shareEvents } from "voterviz/share.js";
import { jump } from "voterviz/skip.js";
import { memory } from "voterviz/storage.js";
import { Tab } from "voterviz/tab.js";

/** @type {Record<string, string>} */
const COMMAND_KEYS = { r: "Run", p: "Pause", " ": "Toggle", s: "Step", b: "Replay", n: "New seed" };
/** @type {Record<string, string>} */
const ACTION_KEYS = { f: "projector", d: "theme", c: "controls", l: "lessons", j: "jump", "?": "help" };

const view = /** @type {View} */ ({});
const lessMotion = matchMedia("(prefers-reduced-motion: reduce)");
const tab = new Tab($("#tab"), { reach, isChallenged });
const { board, player } = tab;

/** @type {Record<string, (value?: any, button?: any) => unknown>} */
const actions = {
  command(name) {
    dismiss();
    if (!player.command(name)) ask("command", name);
    if (name === "Run" && view.reading) mention("reading-done"); // the plots need the room
  },
  lessons: () => ask("lesson", root.dataset.lesson ? "" : "all"),
  theme: () => mention("theme", root.dataset.theme === "dark" ? "light" : "dark"),
  projector: () => mention("projector", !root.dataset.projector),
  controls: () => showControls(root.dataset.controls !== "shown"),
  class: (wish) => showClass(wish !== "hide"),
  tab(key) {
    showClass(false);
    ask("tab", key);
  },
  fold: (_, button) => fold(button),
  help: () => $("#help").showModal(),
  open: () => $("#file").click(),
  ...shareActions,
  "copy-python": () => copy($("#python").textContent).then(() => announcer(document.body)("Copied.")),
  dismiss,
  jump,
  reconnect,
};

/** @type {Record<string, (value: any) => unknown>} */
const events = {
  ...player.playback.receive,
  offer: offerExports,
  download,
  ...shareEvents,
  lesson: (stage) => tab.reach(stage),
  luggage: takeLuggage,
  unzoom: () => board.unzoom(),
  "send-more": sendChunk,
  "show-file-options"() {
    showControls(true);
    fold($("#own-file .fold"), true);
    requestAnimationFrame(() => moveFocus($("#own-file .fold")));
  },
};

/** @param {Message} message */
async function onMessage({ view: changed, events: news }) {
  const [isFirst, hadFacts, theme] = [!view.frame, view.board?.facts, root.dataset.theme];
  Object.assign(view, changed);
  showLesson(view.lesson, view.standing, Boolean(view.lecture?.hidesTheory)); // first, since it may veil the rest
  if (changed.tab) {
    tab.replace(view.tab);
    showForm(view.form, view.file);
  }
  if (changed.frame && (isFirst || changed.tab)) showFrame(view.frame);
  if (changed.frame) followFrame(view.frame);
  if (isFirst || "lecture" in changed) showHall(view);
  if (Object.keys(changed).some((name) => /^(tab|board|card|figure)/.test(name))) await board.show(view);

  if (changed.frame) showFrame(view.frame);
  if (changed.frame && theme !== root.dataset.theme) restyleClass();
  if (changed.lesson || changed.tab || (changed.board && (view.toolbar.live || !hadFacts))) revealBoard();
  if (changed.film) showFilm(view.film);
  showReading(view.reading);
  showCompiling(view.compiling);
  if (changed.notice) showNotice(view.notice);
  if (isSettled()) showForm(view.form, view.file);
  tab.follow(view.toolbar);
  for (const [name, value] of news) events[name](value);
  if (isFirst) {
    tab.returnToBookmark();
    markWayBack(wayBack);
  }
  tab.show(view.toolbar);
  announceChallenge(view.standing.challenge); // after the result that it judges
  $("#loading").hidden = true;
}

/** @param {string} html How an uploaded file was read. */
function showReading(html) {
  const wasShut = !$("#reading h2");
  if (!fill($("#reading"), html) || !html) return;
  scrollTo({ top: 0 });
  if (wasShut) moveFocus($("#reading h2"));
}

/** The same session if it is still there; if not, the query has the settings and the seed. */
function wayBack() {
  const { query, session, expires } = view.frame;
  tab.leaveBookmark();
  return `?${query}${Date.now() / 1000 < expires - 60 ? `&bokeh-session-id=${session}` : ""}`;
}

document.addEventListener("click", (/** @type {any} */ event) => {
  const button = event.target.closest("button");
  // After a click with the mouse, Space should run or pause, not press the same button again.
  if (event.detail && button?.closest(".toolbar, .stage")) button.blur();
  const { action, value } = button?.dataset ?? {};
  if (!action) return;
  if (event.detail > 1 && button.closest("#export")) return; // one file for a double click
  if (action in actions) return actions[action](value, button);
  if (["experiment", "example", "lesson"].includes(action)) {
    if (isPhone()) showControls(false);
    if (action === "experiment") showClass(false);
    if (isPhone() && root.dataset.lesson) revealBoard();
    else scrollTo({ top: 0 });
  }
  // A lesson slows many runs down only so that their result is seen to grow.
  ask(action === "experiment" && lessMotion.matches ? "experiment-at-once" : action, value);
});

document.addEventListener("keydown", (/** @type {any} */ event) => {
  const key = event.key.toLowerCase();
  const typing = event.target.matches("input[type=text], input[type=password], select, textarea");
  const pressing = key === " " && event.target.matches("button, summary, a, input:not([type=range])");
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (typing || pressing || modified || $("dialog[open]") || !$("#shortcuts").checked) return;
  // In a hall, a key must not start or open what cannot be seen.
  if (root.dataset.hall && key !== "d" && !(root.dataset.hall === "tab" && key in COMMAND_KEYS)) return;
  if (key in COMMAND_KEYS) actions.command(COMMAND_KEYS[key]);
  else if (key in ACTION_KEYS) actions[ACTION_KEYS[key]]();
  else return;
  event.preventDefault();
});

const keysOff = memory("localStorage", "keys off");
$("#shortcuts").checked = !keysOff.read();
$("#shortcuts").addEventListener("change", () => keysOff.write(!$("#shortcuts").checked));

watchFocus();
watchConnection();
followBackButton();
leaveHostInPeace();
offerNewTab();
new MutationObserver(() => board.veil("veiled" in root.dataset)).observe(root, {
  attributeFilter: ["data-veiled"],
});

// What Panel's component calls.
window.voterviz = {
  connect: (/** @type {any} */ component) =>
    connect(component, { greeting: root.dataset.theme === "dark", place: () => tab.place, onMessage }),
};
