// What surrounds the tabs: the header and the notice.

import { showAddress } from "voterviz/address.js";
import { announcer, paced } from "voterviz/announce.js";
import { $, $$, adjust, isPhone, root } from "voterviz/dom.js";

const PROGRESS_SECONDS = 5; // between two spoken reports
const announce = announcer(document.body);
const announceProgress = paced(announce, PROGRESS_SECONDS);

let fading = 0;

/** @param {boolean} shown */
export function showControls(shown) {
  root.dataset.controls = shown ? "shown" : "folded";
  $("[data-action=controls]").ariaPressed = shown;
}

const hasRoomForControls = () => !root.dataset.lesson && !root.dataset.projector && !isPhone();

export function showTitle() {
  const { hall } = root.dataset;
  const event = hall === "presenter" ? "The presenter’s window" : "lecture" in root.dataset ? "Lecture" : "Class";
  const parts = hall ? [event] : $$("#lesson .title, nav [aria-current=true]").map((own) => own.textContent).reverse();
  adjust(document, { title: [...parts, "voterviz"].join(" – ") });
}

/** @param {FrameView} frame */
export function showFrame({ tab, lesson, theme, projector, query }) {
  const hadRoom = hasRoomForControls();
  Object.assign(root.dataset, { lesson, projector, theme: theme || root.dataset.theme });
  if (hadRoom !== hasRoomForControls()) showControls(!hadRoom);
  for (const button of $$("nav button")) button.ariaCurrent = button.dataset.value === tab;
  $("[data-action=lessons]").ariaPressed = Boolean(lesson);
  $("[data-action=projector]").ariaPressed = Boolean(projector);
  $("[data-action=theme]").ariaPressed = root.dataset.theme === "dark";
  showTitle();
  showAddress(query);
}

/** @param {NoticeView} notice */
export function showNotice({ text, kind, remedy = "" }) {
  clearTimeout(fading);
  Object.assign($("#notice"), { hidden: !text, className: `notice ${kind}` });
  // An error interrupts. The rest waits its turn, and is heard from a dialog too.
  Object.assign($("#notice p"), { role: kind === "error" ? "alert" : null, textContent: text });
  announceProgress(kind === "progress" ? text : "");
  announce(kind === "info" ? text : remedy && `The message has a button: ${remedy}.`);
  Object.assign($("#notice .chip"), { hidden: !remedy, textContent: remedy });
  if (kind === "error") for (const dialog of $$("#export, #more")) dialog.close();
  if (kind === "info") fading = setTimeout(fade, (remedy ? 10_000 : 3000) + 40 * text.length);
}

/** Not from under the pointer or the keyboard, which may be about to press its button. */
function fade() {
  if ($("#notice .chip:is(:hover, :focus)")) fading = setTimeout(fade, 1000);
  else dismiss();
}

/** @param {string} text */
export function showCompiling(text) {
  if (text === $("#compiling").textContent) return;
  $("#compiling").textContent = text;
  announce(text);
}

export function dismiss() {
  $("#notice").hidden = true;
}

addEventListener("keydown", ({ key }) => key === "Escape" && !$("dialog[open]") && dismiss());
showControls(hasRoomForControls());

// The header has one row or two, and what sticks beneath it must know which.
new ResizeObserver(([{ target }]) => root.style.setProperty("--header-height", `${target.clientHeight + 1}px`)).observe($("header"));
