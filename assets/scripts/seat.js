// A student's phone. The server sends all that it shows, and this sends back the button pressed.

import { announcer, paced } from "voterviz/announce.js";
import { $, $$, adjust, fill } from "voterviz/dom.js";
import { watchFocus } from "voterviz/focus.js";
import { leaveHostInPeace } from "voterviz/host.js";
import { Line, unguessable } from "voterviz/line.js";
import { morph } from "voterviz/morph.js";
import { memory } from "voterviz/storage.js";
import { wordsOf } from "voterviz/words.js";

const CALM_MILLISECONDS = 350; // between two changes of colour, even if messages come in a burst
const SLOW_MILLISECONDS = 800; // then a tap that has had no answer says so
const AGAIN_MILLISECONDS = 7000; // longer than the line waits, before it takes itself for dead
const FLIP_SECONDS = 5; // between two spoken flips
const LOST = "The connection was lost. Reconnecting; your seat is kept.";
const WAITING = "Your answer is waiting for a connection. Keep this page open, and it will be sent.";

leaveHostInPeace();

const kept = memory("localStorage", `seat ${location.pathname}`);
const token = kept.read() ?? unguessable();
kept.write(token);

/** @type {{ name: string, activity: number | null, spin: number | null, html: string } | undefined} */
let state;
/** @type {{ action: string, activity: unknown, value: string } | undefined} */
let unanswered; // it is sent again, which changes nothing if it had arrived
let changedAt = -Infinity;
let refusal = "";
let word = new URLSearchParams(location.search).get("word") ?? "";
let needsWord = false;
/** @type {{ activity?: number | null, lines: string[], opinion: string }} */
let said = { lines: [], opinion: "" };
const announce = announcer(document.body);
const announceFlip = paced(announce, FLIP_SECONDS);

/** @param {string} text */
const warn = (text) => adjust($("#trouble"), { textContent: text, hidden: !text });

function markWaiting() {
  for (const button of $$("#seat button")) button.setAttribute("aria-busy", button.dataset.value === unanswered?.value);
}

/** Say what is new on the screen. phone.html marks what is worth saying. */
function speak() {
  const lines = $$("#seat [data-say]").map((part) => part.dataset.say + wordsOf(part));
  const flip = $("#seat [data-flip]");
  announce(lines.filter((line) => !said.lines.includes(line)).join(" "));
  const opinion = wordsOf(flip);
  if (opinion !== said.opinion) announceFlip(flip ? opinion + flip.dataset.flip : "");
  said = { ...said, lines, opinion };
}

function show() {
  if (!state) return;
  const spin = String(state.spin ?? "");
  if (spin !== (document.body.dataset.spin ?? "")) {
    const wait = changedAt + CALM_MILLISECONDS - performance.now();
    if (wait > 0) return void setTimeout(show, wait);
    [document.body.dataset.spin, changedAt] = [spin, performance.now()];
  }
  adjust($("#name"), { textContent: state.name });
  $("#picture").hidden = state.activity === null;
  if (state.activity !== said.activity) {
    morph($("#seat"), ""); // a button of the last activity must not become one of this
    said = { activity: state.activity, lines: [], opinion: said.opinion };
  }
  if (!morph($("#seat"), state.html)) return;
  markWaiting();
  speak();
}

/** @param {string} text */
function showOnly(text) {
  warn("");
  const heading = Object.assign(document.createElement("h2"), { textContent: text });
  heading.dataset.say = "";
  state = { name: "", activity: null, spin: null, html: heading.outerHTML };
  show();
}

/** @param {string} text */
function receive(text) {
  const message = JSON.parse(text);
  needsWord = message.needs === "word";
  if (message.taken || message.error) {
    unanswered = undefined;
    markWaiting();
    warn((refusal = message.error ?? ""));
  }
  if (!message.name) return;
  if (message.activity !== state?.activity) {
    warn("");
    scrollTo(0, 0);
  }
  if ("picture" in message) fill($("#picture"), message.picture);
  [state, word] = [message, ""];
  show();
}

/** @param {boolean} hasEnded @param {string} reason */
function shut(hasEnded, reason) {
  showOnly(hasEnded ? "The class has ended." : reason || refusal);
  $("#door").hidden = !needsWord;
  if (needsWord) $("#word").focus({ preventScroll: true });
  if (needsWord && word) warn("That is not the word. Check the projector.");
}

function connect() {
  /** @type {Line} */
  const line = new Line(new URL(`${location.pathname}/ws`, location.href), {
    greeting: () => ({ token, word }),
    onMessage: receive,
    onLine(isUp) {
      warn(isUp ? "" : unanswered ? WAITING : LOST);
      if (isUp && unanswered) line.send(unanswered);
    },
    onShut: shut,
  });
  return line;
}

watchFocus();
let line = connect();
document.body.dataset.started = ""; // or the page says that the browser is too old

$("#seat").addEventListener("click", (/** @type {any} */ { target }) => {
  const button = target.closest("button");
  if (!button || button.matches("[aria-disabled]")) return;
  const tap = (unanswered = { action: "answer", activity: state?.activity, value: button.dataset.value });
  markWaiting();
  setTimeout(() => unanswered === tap && warn(WAITING), line.send(tap) ? SLOW_MILLISECONDS : 0);
});

setInterval(() => unanswered && line.send(unanswered), AGAIN_MILLISECONDS);

$("#door").addEventListener("submit", (/** @type {Event} */ event) => {
  event.preventDefault();
  [word, $("#word").value, $("#door").hidden] = [$("#word").value, "", true];
  showOnly("Joining…");
  line = connect();
});
