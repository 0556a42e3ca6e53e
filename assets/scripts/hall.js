// A lecture or a class takes the whole screen. This decides what is on it, and what Next and Back do.

import { ask, mention } from "voterviz/bridge.js";
import { command, drawClass, press } from "voterviz/class.js";
import { $, $$, adjust, fill, root } from "voterviz/dom.js";
import { moveFocus } from "voterviz/focus.js";
import { dismiss } from "voterviz/frame.js";
import { goTo, keepInStep, lecture, takeLecture } from "voterviz/lecture.js";
import { narrate } from "voterviz/narrator.js";
import * as presenter from "voterviz/presenter.js";
import { connect, hangUp, isAwaited, keys, refuse, room, takeKeyLink, tell } from "voterviz/room.js";
import { memory } from "voterviz/storage.js";

/** @typedef {"next" | "back"} Way */
/** @typedef {{ label: string, act: () => unknown }} Move */

/** @type {Record<string, Way>} */
const KEYS = { ArrowRight: "next", ArrowDown: "next", PageDown: "next", ArrowLeft: "back", ArrowUp: "back", PageUp: "back" };
const BOUNCE_MILLISECONDS = 250; // a clicker's second press, sooner than this, is a slip
const LARGE_TYPE = 29; // pixels; from here on the plots' lettering is larger too
const wasShown = memory("sessionStorage", "class shown");

let isClassShown = takeKeyLink() || Boolean(wasShown.read());
let isAtDoor = false; // a lecture with no class is showing how to start one
let isOpen = false;
let lastKey = { way: "", at: -Infinity };

const isPresenter = () => lecture.view?.screen === "presenter";

/** @param {ButtonView} [button] @returns {Move | undefined} */
const pressing = (button) => button && { label: button.label, act: () => command(button.action, button.value) };

/** @param {Way} way @returns {Move | undefined} */
function move(way) {
  const { view, at } = lecture;
  if (presenter.projector) return way in presenter.projector.ways ? { label: presenter.projector.ways[way], act: () => presenter.request(way) } : undefined;
  const onward = room.view.onward ?? {}; // kept through an outage, or Next would pass over a reveal
  const own = (way === "next" && !isAwaited() && onward.interlude) || onward[way];
  if (!view) return pressing(own);
  const returning = { label: "The lecture", act: () => turnTo(at) };
  if (isAtDoor) return returning;
  if (room.view.detour && !isAwaited()) return own && own.action !== "lobby" && room.view.activity !== null ? pressing(own) : returning;
  if (own && own === onward.interlude) return pressing(own);
  const step = at + (way === "next" ? 1 : -1);
  return view.labels[step - 1] ? { label: view.labels[step - 1], act: () => turnTo(step) } : undefined;
}

/** The buttons of the activity or the run that is on screen. */
const tools = () => $$("[data-piece=controls] button, .transport button").filter((own) => own.offsetWidth);

/** @param {number} step */
function turnTo(step) {
  if (presenter.projector) return presenter.request("step", step);
  isAtDoor = false;
  if (!isPresenter()) presenter.startClock();
  goTo(step);
  update();
}

async function startAfresh() {
  if (presenter.projector) return presenter.request("afresh");
  if (room.isUp) await command("afresh");
  turnTo(1);
  presenter.stopClock();
}

/** @type {Record<string, (step: number) => unknown>} */
const deeds = {
  next: () => move("next")?.act(),
  back: () => move("back")?.act(),
  step: turnTo,
  room() {
    if (room.state === "room") return command("lobby");
    isAtDoor = Boolean(lecture.view);
    update();
  },
  afresh: startAfresh,
  tool: (index) => (presenter.projector ? presenter.request("tool", index) : tools()[index]?.click()),
  clock: () => presenter.startClock(true),
  leave: () => (isPresenter() ? close() : ask("lecture", "")),
  full: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.()),
  presenter() {
    const query = new URLSearchParams({ lecture: lecture.view?.key ?? "", step: String(lecture.at), presenter: "1", theme: root.dataset.theme ?? "" });
    if (!open(`?${query}`, "voterviz presenter", "popup,width=1100,height=720")) refuse("The browser has blocked the window. Allow pop-ups for this page.");
  },
};

/** Make the type smaller wherever it overflows. */
function fit() {
  for (const part of $$("[data-fit]")) {
    const overflows = () => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1;
    part.style.removeProperty("--fit");
    for (let scale = 0.95; scale > 0.3 && part.clientHeight && overflows(); scale -= 0.05) part.style.setProperty("--fit", scale);
  }
}

function screen() {
  const { view } = lecture;
  if (!view) return isClassShown ? "class" : "";
  return !isPresenter() && (isAtDoor || room.view.detour) ? "class" : view.screen;
}

function showScreen() {
  const [view, shown] = [lecture.view, screen()];
  const isLeft = !shown && root.dataset.hall && document.hasFocus();
  if (shown) root.dataset.hall = shown;
  else delete root.dataset.hall;
  if (isLeft) moveFocus($(`[data-action=${"lecture" in root.dataset ? "lessons" : "class"}]`));
  root.toggleAttribute("data-lecture", Boolean(view));
  root.toggleAttribute("data-led", lecture.isLed);
  const isClass = shown === "class";
  const title = isClass && !lecture.isLed ? room.view["html heading"] : view?.title || (isClass && room.view["html heading"]);
  fill($("#banner h2"), title || "");
  $("#banner h2").ariaHidden = !title;
  adjust($("#banner [role=status]"), { textContent: (isClass ? room.view["html status"] : view?.status) ?? "" });
  fill($("#slide"), view?.slide ?? "");
}

function showBar() {
  /** @type {Record<string, string>} */ const ways = {};
  for (const way of /** @type {Way[]} */ (["back", "next"])) {
    const found = move(way);
    if (found) ways[way] = found.label;
    adjust($(`#bar [data-hall=${way}]`), { disabled: !found });
  }
  const { view, at } = lecture;
  adjust($("#bar small"), { textContent: ways.next ?? "" });
  adjust($("#step-count"), { textContent: view ? `${view.number} / ${view.labels.length}` : "" });
  const status = [$("#banner [role=status]").textContent || $("[data-piece=count]").textContent, $("[data-piece=trouble]").textContent].join(" ");
  const place = { key: view?.key ?? "", at, hasClass: room.state === "room", isOnDetour: Boolean(room.view.detour) };
  const question = $$("#class :is(.prompt, .votes)").map((own) => own.outerHTML).join("");
  if (view && isPresenter()) presenter.showNotes(view);
  else presenter.report(view ? { ...place, question: question && `<section class="now">${question}</section>`, status, ways, tools: tools().map((own) => [own.textContent, own.disabled]) } : undefined);
}

/** The plots are drawn for the size of the screen. */
function sizePlots() {
  const slide = root.dataset.hall ? 1 + Number(parseFloat(getComputedStyle(root).fontSize) >= LARGE_TYPE) : 0;
  if (slide === room.slide) return;
  mention("slide", (room.slide = slide));
  restyleClass();
}

function update() {
  const isWanted = isPresenter() ? false : Boolean(lecture.view) || isClassShown;
  if (isWanted !== isOpen) {
    isOpen = isWanted; // a tab that shows no class must not count as a projector
    if (isOpen && room.hosting && keys().length) return connect(keys()[0]);
    if (!isOpen) return hangUp();
  }
  if (room.state === "room") isAtDoor = false;
  if (presenter.projector) goTo(presenter.projector.at, presenter.projector.hasClass);
  else keepInStep();
  // Until the page and the room agree, the last step stays on screen.
  const isSettled = !lecture.view || lecture.isSettled;
  $("main").ariaBusy = !isSettled;
  if (isSettled || !root.dataset.hall || !root.hasAttribute("data-lecture")) {
    showScreen();
    drawClass();
  }
  sizePlots();
  showBar();
  fit();
  if (isSettled) narrate(lecture.view);
}

/** @param {boolean} isShown */
export function showClass(isShown) {
  isClassShown = isShown;
  wasShown.write(isShown);
  update();
}

/** The page's server has spoken. @param {View} view */
export function showHall(view) {
  if (view.hosting && !room.hosting) Object.assign(room, { hosting: view.hosting, state: "welcome" });
  takeLecture(view.lecture);
  if (view.lecture) isClassShown = false;
  fill($("#steps"), view.steps ?? "");
  showClass(isClassShown);
}

/** The theme or the size may have changed. */
export const restyleClass = () => room.isUp && tell("look");

room.onChange = update;
presenter.listen({
  onWish(wish, step) {
    $("#more").close(); // the presenter cannot see that it covers the screen
    deeds[wish]?.(step);
  },
  onReport: update,
});
new MutationObserver((changes) => lecture.view && changes.some(({ target }) => target.parentElement?.closest(".transport")) && showBar())
  .observe($("#tab"), { subtree: true, childList: true, attributeFilter: ["disabled"] });
addEventListener("resize", () => root.dataset.hall && update());
document.addEventListener("load", fit, true); // of an image

// The second click of a double click does nothing, wherever the first has led.
document.addEventListener("click", (/** @type {any} */ event) => {
  const button = event.target.closest("button");
  if (!button || !root.dataset.hall || button.textContent === "Step") return;
  if (event.detail < 2) return;
  event.preventDefault();
  event.stopPropagation();
}, true);

document.addEventListener("click", (/** @type {any} */ event) => {
  const button = event.target.closest("button");
  if (!button || !root.dataset.hall) return;
  const { hall, dialog, step } = button.dataset;
  if (event.detail && button.closest("#bar")) button.blur(); // or Space would press it again
  if (hall || step) $("#more").close();
  if (hall || step) dismiss();
  if (dialog) $(`#${dialog}`).showModal();
  else if (hall || step) deeds[hall ?? "step"](Number(step));
  else press(button);
});

document.addEventListener("keydown", (/** @type {any} */ event) => {
  const way = KEYS[event.key];
  const isTaken = event.key.startsWith("Arrow") && event.target.matches("input, select, [tabindex='0']");
  const isModified = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey;
  if (!way || !root.dataset.hall || isTaken || event.defaultPrevented || isModified || $("dialog[open]")) return;
  event.preventDefault();
  if (event.repeat || (way === lastKey.way && event.timeStamp - lastKey.at < BOUNCE_MILLISECONDS)) return;
  lastKey = { way, at: event.timeStamp };
  dismiss();
  deeds[way](0);
});
