// What surrounds the tabs: the header, the notice and the address bar.

import { ask } from "voterviz/bridge.js";
import { $, $$, isPhone, root } from "voterviz/dom.js";

let goingBack = false; // from the Back button until the next click or key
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

  const [old, now] = [location.search, query].map((text) => new URLSearchParams(text));
  const hasMoved = (old.has("tab") || old.has("lecture")) && ["tab", "lesson", "lecture"].some((key) => old.get(key) !== now.get(key));
  history[hasMoved && !goingBack ? "pushState" : "replaceState"](null, "", `?${query}`);
}

/** @param {NoticeView} notice */
export function showNotice({ text, kind, remedy = "" }) {
  clearTimeout(fading);
  Object.assign($("#notice"), { hidden: !text, className: `notice ${kind}` });
  $("#notice p").textContent = text;
  Object.assign($("#notice .chip"), { hidden: !remedy, textContent: remedy });
  if (kind === "error") for (const dialog of $$("#export, #more")) dialog.close();
  if (kind === "info") fading = setTimeout(dismiss, 3000 + 40 * text.length);
}

export function dismiss() {
  $("#notice").hidden = true;
}

addEventListener("popstate", () => {
  const wanted = new URLSearchParams(location.search);
  goingBack = true;
  ask("lecture", wanted.get("lecture") ?? "");
  if (wanted.has("lecture")) return;
  ask("tab", wanted.get("tab"));
  ask("lesson-text", wanted.get("lesson") ?? "");
});
for (const type of ["click", "keydown"]) addEventListener(type, () => (goingBack = false), true);
showControls(hasRoomForControls());

// The header has one row or two, and what sticks beneath it must know which.
new ResizeObserver(([{ target }]) => root.style.setProperty("--header-height", `${target.clientHeight + 1}px`)).observe($("header"));
