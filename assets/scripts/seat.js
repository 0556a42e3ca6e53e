// A student's phone. The server sends all that it shows, and this sends back the button pressed.

import { $, $$, adjust, fill } from "voterviz/dom.js";
import { Line, unguessable } from "voterviz/line.js";
import { memory } from "voterviz/storage.js";

const CALM_MILLISECONDS = 350; // between two changes of colour, even if messages come in a burst
const SLOW_MILLISECONDS = 800; // then a tap that has had no answer says so
const AGAIN_MILLISECONDS = 7000; // longer than the line waits, before it takes itself for dead
const LOST = "The connection was lost. Reconnecting; your seat is kept.";
const WAITING = "Your answer is waiting for a connection. Keep this page open, and it will be sent.";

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
const picture = document.createElement("div"); // it comes once, and outlasts the rest

/** @param {string} text */
const warn = (text) => adjust($("#trouble"), { textContent: text, hidden: !text });

function markWaiting() {
  for (const button of $$("#seat button")) button.setAttribute("aria-busy", button.dataset.value === unanswered?.value);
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
  const focused = $("#seat :focus")?.dataset.value;
  if (!fill($("#seat"), state.html)) return;
  $("#seat .picture")?.append(picture);
  $(`#seat [data-value="${focused}"]`)?.focus();
  markWaiting();
  if (!$(".node")) adjust($("#spoken"), { textContent: $("#seat h2").textContent });
}

/** @param {string} text */
function showOnly(text) {
  warn("");
  const heading = Object.assign(document.createElement("h2"), { textContent: text });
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
  if ("picture" in message) fill(picture, message.picture);
  [state, word] = [message, ""];
  show();
}

/** @param {boolean} hasEnded @param {string} reason */
function shut(hasEnded, reason) {
  showOnly(hasEnded ? "The class has ended." : reason || refusal);
  $("#door").hidden = !needsWord;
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

let line = connect();
document.body.dataset.started = ""; // or the page says that the browser is too old

$("#seat").addEventListener("click", (/** @type {any} */ { target }) => {
  const button = target.closest("button");
  if (!button) return;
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
