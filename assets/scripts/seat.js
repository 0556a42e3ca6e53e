// A student's phone. The server sends all that it shows, and this sends back the button pressed.

import { $, $$, adjust, fill } from "voterviz/dom.js";
import { Line, unguessable } from "voterviz/line.js";
import { memory } from "voterviz/storage.js";

const CALM_MILLISECONDS = 350; // between two changes of colour, even if messages come in a burst

const kept = memory("localStorage", `seat ${location.pathname}`);
const token = kept.read() ?? unguessable();
kept.write(token);

/** @type {{ name: string, activity: number | null, spin: number | null, html: string } | undefined} */
let state;
/** @type {object | undefined} */
let unanswered; // it is sent again on a new line, which changes nothing if it had arrived
let changedAt = -Infinity;
let refusal = "";

/** @param {string} text */
const warn = (text) => adjust($("#trouble"), { textContent: text, hidden: !text });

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
  $(`#seat [data-value="${focused}"]`)?.focus();
  if (!$(".node")) adjust($("#spoken"), { textContent: $("#seat h2").textContent });
}

const line = new Line(new URL(`${location.pathname}/ws`, location.href), {
  greeting: () => ({ token }),
  onMessage(text) {
    const message = JSON.parse(text);
    if (message.taken || message.error) {
      unanswered = undefined;
      for (const button of $$("[aria-busy]")) button.removeAttribute("aria-busy");
      warn((refusal = message.error ?? ""));
    }
    if (!message.name) return;
    if (message.activity !== state?.activity) warn("");
    state = message;
    show();
  },
  onLine(isUp) {
    warn(isUp ? "" : "The connection was lost. Reconnecting; your seat is kept.");
    if (isUp && unanswered) line.send(unanswered);
  },
  onShut(hasEnded, reason) {
    warn("");
    const heading = Object.assign(document.createElement("h2"), { textContent: hasEnded ? "The class has ended." : reason || refusal });
    state = { name: "", activity: null, spin: null, html: heading.outerHTML };
    show();
  },
});

$("#seat").addEventListener("click", (/** @type {any} */ { target }) => {
  const button = target.closest("button");
  if (!button) return;
  button.setAttribute("aria-busy", "true");
  line.send((unanswered = { action: "answer", activity: state?.activity, value: button.dataset.value }));
});
