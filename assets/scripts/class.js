// The lecturer's view of a class, and its buttons.

import { Board } from "voterviz/board.js";
import { ask } from "voterviz/bridge.js";
import { $, $$, fill, root } from "voterviz/dom.js";
import { dismiss, showNotice } from "voterviz/frame.js";
import { morph } from "voterviz/morph.js";
import { carry, connect, keyLink, keys, openRoom, reclaim, refuse, room, tell } from "voterviz/room.js";
import { copy } from "voterviz/share.js";

const section = $("#class");
const board = new Board(section);
const CLOSES_MORE = ["show", "end", "clear-out", "check-all", "key"];

let link = ""; // to the settings of the last tab
let lesson = ""; // the last that was open
let showing = Promise.resolve();
/** @type {number | null | undefined} */ let drawnActivity;

/** @param {FrameView} frame */
export function followFrame(frame) {
  link = frame.link;
  if (frame.lesson && frame.lesson !== lesson) chooseLesson((lesson = frame.lesson));
}

/** @param {string} key */
function chooseLesson(key) {
  const choice = $$("[data-class=predict] + select option").find((option) => option.value === key);
  if (choice) choice.selected = true;
}

/** @param {HTMLElement} piece */
function refill(piece) {
  const isNew = morph(piece, room.view[`html ${piece.dataset.piece}`] ?? "");
  if (isNew && piece.dataset.piece === "starters") chooseLesson(lesson);
}

/** Resolves once the plots are drawn too. */
export function drawClass() {
  section.dataset.state = room.state;
  root.toggleAttribute("data-room", room.state === "room");
  for (const part of $$(".guarded", section)) part.hidden = !room.hosting?.needsPassword;
  // A code is letters and digits alone.
  const returns = keys().map(({ code }) => code.replace(/\W/g, "")).map((code) => `<button type="button" class="go" data-return="${code}">Return to class ${code}</button>`);
  fill($(".returns", section), room.hosting ? returns.join("") : "");
  $$("[data-piece]").forEach(refill);
  $(".room", section).classList.toggle("is-busy", typeof room.view.activity === "number");
  $(".room", section).classList.toggle("has-board", Boolean(room.view.board));
  showing = showing.then(async () => {
    const view = /** @type {BoardPieces & RoomView} */ ({ ...room.view });
    if (drawnActivity !== view.activity || !view.board) board.clear();
    drawnActivity = view.activity;
    if (view.board && root.dataset.hall === "class") await board.show(view);
  }).catch(reportError);
  return showing;
}

/** @param {string} action @param {string} [value] */
export async function command(action, value) {
  const refusal = await tell(action, value, link);
  if (refusal) refuse(refusal);
}

/** The page has packed its network for the class. @param {string} text */
export async function takeLuggage(text) {
  const refusal = await carry(text);
  dismiss();
  return refusal ? refuse(refusal) : command("runs", "luggage");
}

/** @type {Record<string, (value?: string) => unknown>} */
const ownDeeds = {
  key: () => copy(keyLink()).then((isCopied) => isCopied && showNotice({ text: "Copied. Whoever has this link can lead the class, so keep it to yourself.", kind: "info" })),
  end: () => confirm("End the class? Results that you have not exported are deleted.") && tell("end"),
  "check-all": (word) => confirm("Every student will have to type a word from the projector, to keep their seat. Go on?") && command("check-all", word),
  runs() {
    if (new URLSearchParams(link).get("network") !== "file") return command("runs");
    showNotice({ text: "Taking the network to the class…", kind: "progress" });
    ask("luggage");
  },
};

/** @param {HTMLButtonElement} button */
export function press(button) {
  const { class: action = "", value, return: code } = button.dataset;
  const key = keys().find((own) => own.code === code);
  if (!action && !key) return;
  dismiss();
  if (key) return connect(key);
  if (CLOSES_MORE.includes(action)) $("#more").close();
  if (action in ownDeeds) ownDeeds[action](value);
  else command(action, button.closest("[data-piece=starters] > div")?.querySelector("select")?.value ?? value);
}

$(".welcome form", section).addEventListener("submit", (/** @type {any} */ event) => {
  event.preventDefault();
  const { password, code } = event.target.elements;
  if (room.key) return; // it was pressed twice
  if (event.submitter?.name === "reclaim" || document.activeElement === code) reclaim(code.value, password.value);
  else openRoom(password.value);
  password.value = "";
});

$(".own-question").addEventListener("submit", async (/** @type {any} */ event) => {
  event.preventDefault();
  const form = event.target;
  if (form.ariaBusy === "true") return;
  const written = $$("[name=choice]", form).map((field) => field.value.trim()).filter(Boolean);
  const choices = event.submitter?.value ? Array(Number(event.submitter.value)).fill("") : written;
  form.ariaBusy = "true";
  const refusal = await tell("question", JSON.stringify({ prompt: form.elements.prompt.value, choices }));
  form.ariaBusy = "false";
  $(".fault", form).textContent = refusal ?? "";
  if (refusal) return;
  form.reset();
  $("#ask").close();
});
