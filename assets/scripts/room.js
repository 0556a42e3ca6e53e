// The lecturer's line to their class. It is apart from the page's own, since the room may be on
// another replica, and it is open only while the class is wanted on this screen.

import { parse } from "voterviz/wire.js";
import { root } from "voterviz/dom.js";
import { download } from "voterviz/files.js";
import { dismiss, showNotice } from "voterviz/frame.js";
import { isGated } from "voterviz/host.js";
import { Line, unguessable } from "voterviz/line.js";
import { memory } from "voterviz/storage.js";

/** @typedef {{ code: string, secret: string }} Key */

const PIECE = 12_000; // characters of a network in one message
const MOST_KEYS = 8;
// Secrets are on no screen, and in no address that reaches a server.
const latest = memory("localStorage", `class ${location.pathname}`);
const earlier = memory("localStorage", `classes ${location.pathname}`);

/** @type {Line | undefined} */ let line;
/** @type {((error?: string) => void)[]} */ const awaited = []; // the server answers in order

export const room = {
  /** @type {Hosting | null} */ hosting: null,
  /** @type {"none" | "welcome" | "connecting" | "room"} */ state: "none",
  /** @type {Key | undefined} */ key: undefined,
  /** @type {RoomView} */ view: {},
  isUp: false,
  slide: 0,
  /** @type {(changed: RoomView) => void} */ onChange() {},
};

const look = () => ({ dark: root.dataset.theme === "dark", projector: true, slide: room.slide });

/** @param {string} text */
export const refuse = (text) => showNotice({ text, kind: "error" });

/** Every class that this browser may lead, the latest first. @returns {Key[]} */
export const keys = () => [latest.read(), ...(earlier.read() ?? [])].filter(Boolean);

/** @param {Key} key @param {boolean} isKept */
function remember(key, isKept) {
  const [first, ...rest] = [...(isKept ? [key] : []), ...keys().filter(({ code }) => code !== key.code)];
  latest.write(first ?? null);
  earlier.write(rest.slice(0, MOST_KEYS));
}

function giveUpWaiting() {
  for (const settle of awaited.splice(0)) settle("The connection to the class was lost. Try again in a moment.");
}

export function hangUp() {
  line?.close();
  giveUpWaiting();
  line = undefined;
  Object.assign(room, { state: room.hosting ? "welcome" : "none", key: undefined, view: {}, isUp: false });
  room.onChange({});
}

/** @param {Key} key @param {{ password: string, reclaim?: boolean }} [claim] Given only the first time. */
export async function connect(key, claim) {
  line?.close();
  Object.assign(room, { state: claim ? "welcome" : "connecting", key });
  room.onChange({});
  const place = { base: new URL(".", location.href).href, gated: await isGated() };
  if (room.key !== key) return; // another class was wanted meanwhile, or none
  line?.close();
  line = new Line(new URL(`join/${key.code}/ws`, location.href), {
    greeting: () => ({ secret: key.secret, ...claim, ...place, ...look() }),
    onMessage(text) {
      const message = parse(text);
      if (message.notice) showNotice({ text: message.notice, kind: "info" });
      if (message.download) download(message.download);
      if (message.error && !awaited.length) refuse(message.error);
      if (message.taken || message.error) awaited.shift()?.(message.error);
      if (message.view && room.state !== "room") remember(key, true);
      if (message.view) [claim, room.state, room.isUp] = [undefined, "room", true];
      Object.assign(room.view, message.view);
      if (!message.pong) room.onChange(message.view ?? {});
    },
    onLine(isUp) {
      if (isUp) return dismiss();
      room.isUp = false;
      giveUpWaiting();
      showNotice({ text: "Reconnecting to the class…", kind: "progress" });
      room.onChange({});
    },
    onShut(hasEnded, reason) {
      if (hasEnded && claim && !claim.reclaim) return openRoom(claim.password); // that code was taken
      if (hasEnded && claim) refuse("No class has that code. Check the projector, or a student’s phone.");
      if (hasEnded && !claim) remember(key, false);
      if (hasEnded && room.state === "room") showNotice({ text: "The class has ended.", kind: "info" });
      if (reason) refuse(reason);
      hangUp();
    },
  });
}

/** @param {string} password */
export function openRoom(password) {
  const letters = room.hosting?.letters ?? "";
  const code = Array.from(crypto.getRandomValues(new Uint32Array(6)), (n) => letters[n % letters.length]).join("");
  connect({ code, secret: unguessable() }, { password });
}

/** @param {string} code @param {string} password */
export function reclaim(code, password) {
  connect({ code: code.toUpperCase().replace(/[^A-Z0-9]/g, "").slice(0, 12) || "0", secret: unguessable() }, { password, reclaim: true });
}

/** It leads the class from any browser. */
export const keyLink = () => `${location.origin}${location.pathname}#class=${room.key?.code}.${room.key?.secret}`;

/** Returns whether the address had a lecturer's link, which is then taken out of it. */
export function takeKeyLink() {
  const [, code, secret] = /^#class=(\w+)\.(\w+)$/.exec(location.hash) ?? [];
  if (!code) return false;
  remember(keys().find((own) => own.code === code) ?? { code, secret }, true); // a link cannot spoil a key in hand
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

/** Whether the room has yet to answer something. */
export const isAwaited = () => awaited.length > 0;

/**
 * Resolves to the refusal, if there is one.
 * @param {string} action @param {string} value @param {string} query
 * @returns {Promise<string | undefined>}
 */
export function tell(action, value = "", query = "") {
  const isSent = room.isUp && line?.send({ action, value, query, activity: room.view.activity ?? -1, ...look() });
  return new Promise((settle) => (isSent ? awaited.push(settle) : settle("The class is not connected yet. Try again in a moment.")));
}

/** Send a network that the page has packed. @param {string} text */
export async function carry(text) {
  let refusal = await tell("luggage");
  for (let start = 0; start < text.length && !refusal; start += PIECE) refusal = await tell("luggage", text.slice(start, start + PIECE));
  return refusal;
}
