// What surrounds the tabs: the header and the notice.

import { showAddress } from "voterviz/address.js";
import { $, $$, isPhone, root } from "voterviz/dom.js";

let fading = 0;

/** @param {boolean} shown */
export function showControls(shown) {
  root.dataset.controls = shown ? "shown" : "folded";
  $("[data-action=controls]").ariaPressed = shown;
}

const hasRoomForControls = () => !root.dataset.lesson && !root.dataset.projector && !isPhone();

/** @param {FrameView} frame */
export function showFrame({ tab, lesson, theme, projector, query }) {
  const hadRoom = hasRoomForControls();
  Object.assign(root.dataset, { lesson, projector, theme: theme || root.dataset.theme });
  if (hadRoom !== hasRoomForControls()) showControls(!hadRoom);
  for (const button of $$("nav button")) button.ariaCurrent = button.dataset.value === tab;
  $("[data-action=lessons]").ariaPressed = Boolean(lesson);
  $("[data-action=projector]").ariaPressed = Boolean(projector);
  $("[data-action=theme]").ariaPressed = root.dataset.theme === "dark";
  showAddress(query);
}

/** @param {NoticeView} notice */
export function showNotice({ text, kind, remedy = "" }) {
  clearTimeout(fading);
  Object.assign($("#notice"), { hidden: !text, className: `notice ${kind}` });
  $("#notice p").textContent = text;
  Object.assign($("#notice .chip"), { hidden: !remedy, textContent: remedy });
  if (kind === "error") for (const dialog of $$("#export, #more")) dialog.close();
  if (kind === "info") fading = setTimeout(fade, (remedy ? 10_000 : 3000) + 40 * text.length);
}

/** Not from under the pointer or the keyboard, which may be about to press its button. */
function fade() {
  if ($("#notice .chip:is(:hover, :focus)")) fading = setTimeout(fade, 1000);
  else dismiss();
}

export function dismiss() {
  $("#notice").hidden = true;
}

showControls(hasRoomForControls());

// The header has one row or two, and what sticks beneath it must know which.
new ResizeObserver(([{ target }]) => root.style.setProperty("--header-height", `${target.clientHeight + 1}px`)).observe($("header"));
