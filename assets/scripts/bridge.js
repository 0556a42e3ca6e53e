// Requests to the server, and its messages. The other end is dashboard/frame/bridge.py.

import { parse } from "voterviz/wire.js";

/** @type {any} */
let model = null; // Panel's component
/** @type {() => Partial<Place>} */
let getPlace = () => ({});
let asked = 0;
let answered = 0;
let lastDeed = 0;
/** @type {[string, unknown][]} */
const early = []; // requests made before the server was there

/**
 * A request that changes no setting, so that nothing need wait for its answer.
 * @param {string} action @param {unknown} value
 */
export function mention(action, value = "") {
  if (model) model.send_msg(JSON.stringify({ number: ++asked, action, value, place: getPlace() }));
  else early.push([action, value]);
}

/** @param {string} action @param {unknown} value */
export function ask(action, value = "") {
  mention(action, value);
  lastDeed = asked;
}

/** Whether the page shows the outcome of all that the visitor has asked for. */
export const isSettled = () => answered >= lastDeed;

/**
 * @param {any} component
 * @param {{ greeting: unknown, place: () => Place, onMessage: (message: Message) => Promise<void> }} page
 */
export function connect(component, { greeting, place, onMessage }) {
  [model, getPlace] = [component, place];
  let showing = Promise.resolve(); // one message at a time, since making a plot takes a while
  let due = NaN; // the number of the next message; the first is the one with the whole page
  const waiting = new Map();
  model.on("msg:custom", (/** @type {string} */ text) => {
    const arrived = parse(text);
    waiting.set(arrived.number, arrived);
    if (arrived.isWhole) due = arrived.number;
    for (; waiting.has(due); waiting.delete(due++)) {
      const message = waiting.get(due);
      const show = () => {
        answered = message.answered;
        return onMessage(message);
      };
      showing = showing.then(show).catch(reportError);
    }
  });
  ask("hello", greeting);
  for (const request of early.splice(0)) ask(...request);
}

export function disconnect() {
  model = null;
}
