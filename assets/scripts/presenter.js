// The presenter's window. It follows the projector's window, and its buttons work that one.

import { $, adjust, fill } from "voterviz/dom.js";
import { channelTo, memory } from "voterviz/storage.js";

/** @typedef {{ from: string, key: string, at: number, hasClass: boolean, isOnDetour: boolean, question: string, status: string, ways: Record<string, string>, tools: [string, boolean][] }} Report */

const STALE_MINUTES = 180; // a clock from an earlier lecture starts again
const channel = channelTo(`lecture ${location.pathname}`);
const began = memory("localStorage", `lecture clock ${location.pathname}`);
const name = String(Math.random());

/** @type {LectureView | undefined} */ let view;
/** @type {Report | undefined} */ export let projector;
let reported = "";

const minutesGone = () => (Date.now() - (began.read() ?? 0)) / 60_000;

/** @param {boolean} isForced */
export function startClock(isForced = false) {
  if (isForced || minutesGone() > STALE_MINUTES) began.write(Date.now());
  showClock();
}

export const stopClock = () => began.write(null);

/** @param {number} minutes */
const asTime = (minutes) => `${Math.floor(minutes)}:${String(Math.floor((minutes * 60) % 60)).padStart(2, "0")}`;

function showClock() {
  if (!view?.minutes) return;
  const [gone, [from, to, all]] = [minutesGone() > STALE_MINUTES ? 0 : minutesGone(), view.minutes];
  adjust($("#elapsed"), { textContent: asTime(gone) });
  adjust($("#plan"), { textContent: all ? `This step: ${asTime(from)} to ${asTime(to)}, of ${asTime(all)}` : "", className: gone > to ? "is-late" : "" });
  adjust($("#time-of-day"), { textContent: new Date().toLocaleTimeString([], { timeStyle: "short" }) });
}

/** Copies of the projector's other buttons. @param {[string, boolean][]} tools */
function showTools(tools) {
  fill($("#remote"), tools.map((_, index) => `<button type="button" class="chip" data-hall="tool" data-step="${index}"></button>`).join(""));
  tools.forEach(([textContent, disabled], index) => adjust($("#remote").children[index], { textContent, disabled }));
}

/** @param {LectureView} lecture */
export function showNotes(lecture) {
  if (!view) {
    setInterval(showClock, 1000);
    channel.postMessage({ wish: "report" });
  }
  view = lecture;
  fill($(".sheets"), (projector?.isOnDetour ? projector.question : lecture.notes) ?? "");
  const alone = "The projector’s window is not open in this browser, so Next turns only these notes.";
  const detour = projector?.isOnDetour ? "The class has left this step, and Next leads back to it. " : "";
  adjust($("#on-projector"), { textContent: projector ? detour + projector.status : alone });
  showTools(projector?.tools ?? []);
  showClock();
}

/** From the projector's window. With nothing, it says that it has gone. @param {Omit<Report, "from">} [now] */
export function report(now) {
  const text = JSON.stringify(now ?? {});
  if (text !== (reported || "{}")) channel.postMessage({ report: { ...now, from: name } });
  reported = text;
}

/** From the presenter's window. @param {string} wish @param {number} [step] */
export const request = (wish, step) => channel.postMessage({ to: projector?.from, wish, step });

/** @param {{ onWish: (wish: string, step: number) => void, onReport: () => void }} hall */
export function listen({ onWish, onReport }) {
  channel.onmessage = ({ data }) => {
    if (data.wish === "report" && reported) channel.postMessage({ report: { ...JSON.parse(reported), from: name } });
    else if (data.to === name) onWish(data.wish, data.step);
    if (!data.report || !view) return;
    if (data.report.key === view.key) projector = data.report;
    else if (data.report.from === projector?.from) {
      projector = undefined;
      channel.postMessage({ wish: "report" }); // another window may be giving it
    }
    onReport();
  };
  addEventListener("pagehide", () => report());
}
