// The address bar and the Back button. In a frame they are the host's, and gain no step from us.

import { ask } from "voterviz/bridge.js";
import { isFramed } from "voterviz/host.js";

const PLACES = ["tab", "lesson", "lecture"]; // a change of one of these is a step for Back

let goingBack = false; // from the Back button until the next click or key

/** @param {string} query */
export function showAddress(query) {
  const [old, now] = [location.search, query].map((text) => new URLSearchParams(text));
  const hasMoved =
    (old.has("tab") || old.has("lecture")) && PLACES.some((key) => old.get(key) !== now.get(key));
  history[hasMoved && !goingBack && !isFramed ? "pushState" : "replaceState"](null, "", `?${query}`);
}

export function followBackButton() {
  addEventListener("popstate", () => {
    const wanted = new URLSearchParams(location.search);
    goingBack = true;
    ask("lecture", wanted.get("lecture") ?? "");
    if (!wanted.has("lecture")) ask("return", wanted.toString());
  });
  for (const type of ["click", "keydown"]) addEventListener(type, () => (goingBack = false), true);
}
