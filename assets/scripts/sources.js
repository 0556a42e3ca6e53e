// Where a player's samples come from: a server that computes them, or a recording that has them all.

import { ask, isSettled, mention } from "voterviz/bridge.js";

/** @param {() => LiveView | undefined} live The server's last word on the run. @returns {Source} */
export function fromServer(live) {
  return {
    // Only the server can load new settings, or say what is wrong with them.
    isCurrent: () => isSettled() && Boolean(live()?.current),
    load: (command) => ask("command", command),
    order: (count, seconds) => mention("want", [count, seconds]),
    findUpdate: () => mention("update"),
    findTrail: () => mention("trail"),
    noteSpeed: (name) => mention("speed", name),
  };
}

/** Nothing is left to ask of it. Only an engine could find single updates. @returns {Source} */
export function fromRecording() {
  const nothing = () => {};
  return {
    isCurrent: () => true,
    load: nothing,
    order: nothing,
    findUpdate: nothing,
    findTrail: nothing,
    noteSpeed: nothing,
  };
}
