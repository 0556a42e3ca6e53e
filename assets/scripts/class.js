// The lecturer's view of a class. It has its own line, since the room may be on another replica.

import { Board } from "voterviz/board.js";
import { unpack } from "voterviz/bridge.js";
import { $, $$, fill, root } from "voterviz/dom.js";
import { download } from "voterviz/files.js";
import { dismiss, showNotice } from "voterviz/frame.js";
import { Line, unguessable } from "voterviz/line.js";
import { memory } from "voterviz/storage.js";

const section = $("#class");
const board = new Board(section);
// The secret is in no address and on no screen.
const kept = memory("localStorage", `class ${location.pathname}`);
const wasShown = memory("sessionStorage", "class shown");

/** @type {Hosting} */ let hosting = null;
/** @type {Line | undefined} */ let line;
/** @type {any} */ let view = {};
let showing = Promise.resolve();

const look = () => ({ dark: root.dataset.theme === "dark", projector: Boolean(root.dataset.projector) });

/** @param {string} text */
const refuse = (text) => showNotice({ text, kind: "error" });

export function showClass(isShown = !root.hasAttribute("data-class")) {
  root.toggleAttribute("data-class", isShown);
  $("[data-action=class]").ariaPressed = isShown;
  wasShown.write(isShown);
  if (isShown) draw({});
}

/** @param {Record<string, any>} changed */
function draw(changed) {
  showing = showing.then(async () => {
    Object.assign(view, changed);
    for (const piece of $$("[data-piece]", section)) fill(piece, view[`html ${piece.dataset.piece}`] ?? "");
    $(".room", section).classList.toggle("is-busy", typeof view.activity === "number");
    if ("activity" in changed || !view.board) board.clear();
    if (view.board && root.hasAttribute("data-class")) await board.show(view);
  }).catch(reportError);
}

/** @param {{ code: string, secret: string }} room @param {string} [password] Given only to open it. */
function connect(room, password) {
  line?.close();
  line = new Line(new URL(`join/${room.code}/ws`, location.href), {
    greeting: () => ({ secret: room.secret, password, scheme: location.protocol, ...look() }),
    onMessage(text) {
      const message = JSON.parse(text, unpack);
      if (message.error) refuse(message.error);
      if (message.download) download(message.download);
      if (!message.view) return;
      if (password !== undefined) kept.write(room);
      [password, section.dataset.state] = [undefined, "room"];
      draw(message.view);
    },
    onLine: (isUp) => (isUp ? dismiss() : showNotice({ text: "Reconnecting to the class…", kind: "progress" })),
    onShut(hasEnded, reason) {
      if (hasEnded && password !== undefined) return open(password); // that code was taken
      if (hasEnded) kept.write(null);
      if (hasEnded && section.dataset.state === "room") showNotice({ text: "The class has ended.", kind: "info" });
      if (reason) refuse(reason);
      [line, view, section.dataset.state] = [undefined, {}, "welcome"];
      draw({});
    },
  });
}

/** @param {string} password */
function open(password) {
  const letters = hosting?.letters ?? "";
  const code = Array.from(crypto.getRandomValues(new Uint32Array(6)), (n) => letters[n % letters.length]).join("");
  connect({ code, secret: unguessable() }, password);
}

/** Once the page has loaded. @param {Hosting} offered */
export function resumeClass(offered) {
  hosting = offered;
  section.dataset.state = hosting ? "welcome" : "none";
  $(".welcome label", section).hidden = !hosting?.needsPassword;
  if (!hosting || !kept.read()) return;
  connect(kept.read());
  showClass(Boolean(wasShown.read()));
}

/** The theme or the projector mode may have changed. */
export const restyleClass = () => line?.send({ action: "look", ...look() });

$(".welcome", section).addEventListener("submit", (/** @type {Event} */ event) => {
  event.preventDefault();
  const field = $(".welcome input", section);
  if (!line) open(field.value);
  field.value = "";
});

section.addEventListener("click", (/** @type {any} */ { target }) => {
  const { class: action, value } = target.closest("button")?.dataset ?? {};
  if (!action || (action === "end" && !confirm("End the class? Results that you have not exported are deleted."))) return;
  dismiss();
  const chosen = action === "network" ? $("select", section).value : value;
  if (!line?.send({ action, value: chosen, query: location.search.slice(1), ...look() })) refuse("The class is not connected yet. Try again in a moment.");
});
