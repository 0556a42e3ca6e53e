// Whatever ends the connection, the page says so and loads itself again.
//
// Bokeh's own connection_lost falls silent after any beforeunload, which a download link fires too,
// and its reconnection fails if the line was cut in mid-message. So this watches the socket itself.

import { disconnect, mention } from "voterviz/bridge.js";
import { $ } from "voterviz/dom.js";
import { isNameless } from "voterviz/host.js";

// Seconds of silence before each response. The server answers every request, a ping included.
const PING = 10;
const WARN = 16;
const GIVE_UP = 45;
const LEAVING_SECONDS = 8; // Firefox closes the socket as soon as the visitor sets off elsewhere
const SANDBOXED =
  "voterviz cannot connect from here: the page that holds it has put it in a sandbox without allow-same-origin. Open it in a new tab.";

let failures = Number(history.state?.failures ?? 0); // in a row; storage may be refused
let hasConnected = false;
let silence = 0;
let leavingUntil = 0;
let isLost = false;
let wayBack = () => location.search;

/** @param {number} seconds */
const sleep = (seconds) => new Promise((wake) => setTimeout(wake, 1000 * seconds));

/** @param {string} text */
function announce(text) {
  $("#offline").hidden = !text;
  $("#offline p").textContent = text;
}

export function reconnect() {
  const address = location.pathname + wayBack();
  history.replaceState({ failures }, "", address);
  location.reload();
}

async function comeBack() {
  if (isLost) return;
  isLost = true;
  disconnect();
  if (isNameless && !hasConnected) return announce(SANDBOXED);
  failures += 1;
  announce(
    failures <= 2
      ? "The connection was lost. Reconnecting, with your settings and seed…"
      : "The server does not accept this page’s connection. If this lasts, tell whoever runs it: its log says why.",
  );
  await sleep(Math.min(2 ** (failures - 1) - 1, 60));
  let reply = null;
  while (!reply || reply.status >= 500 || Date.now() < leavingUntil) {
    await sleep(0.5 + 2 * Math.random()); // not the whole class at once
    reply = await fetch("liveness", { mode: "no-cors", signal: AbortSignal.timeout(5000) }).catch(() => null);
  }
  reconnect();
}

function hear() {
  if (silence >= WARN && !isLost) announce("");
  silence = 0;
}

/** @param {() => string} query Gives the query that leads back to this page as it stands. */
export function markWayBack(query) {
  wayBack = query;
  [failures, hasConnected] = [0, true];
  history.replaceState(null, "");
}

export function watchConnection() {
  window.WebSocket = class extends WebSocket {
    /** @param {ConstructorParameters<typeof WebSocket>} details */
    constructor(...details) {
      super(...details);
      if (/\/join\/\w+\/ws$/.test(this.url)) return; // a class looks after its own line
      this.addEventListener("message", hear);
      this.addEventListener("close", comeBack);
    }
  };
  addEventListener("beforeunload", () => (leavingUntil = Date.now() + 1000 * LEAVING_SECONDS));
  // A page from the back-forward cache looks whole, but its socket has gone.
  addEventListener("pageshow", (event) => event.persisted && reconnect());
  // Counting ticks, not time, spares a page that was only asleep.
  setInterval(() => {
    silence += 1;
    if (silence === PING) mention("ping");
    if (silence === WARN && !isLost) announce("The server is not answering. Waiting for it…");
    if (silence === GIVE_UP) comeBack();
  }, 1000);
}
