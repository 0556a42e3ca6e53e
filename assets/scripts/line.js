// A websocket to a class, which comes back by itself: phones sleep, and change networks.
// The other end is server/classes/handlers.py.

const QUIET_SECONDS = 15; // between pings
const ANSWER_SECONDS = 6; // then it takes the line for dead
const [ENDED, REFUSED] = [4000, 4001];

/** A token or a secret. It works on plain http too, unlike randomUUID. */
export const unguessable = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (n) => n.toString(16).padStart(8, "0")).join("");

/**
 * @typedef {object} Caller
 * @property {() => object} greeting
 * @property {(message: any) => void} onMessage
 * @property {(isUp: boolean) => void} onLine
 * @property {(hasEnded: boolean, reason: string) => void} onShut It will not come back.
 */

export class Line {
  /** @type {WebSocket | undefined} */ #socket;
  #timer = 0;
  #failures = 0;

  /** @param {URL} url @param {Caller} caller */
  constructor(url, caller) {
    this.url = url.href.replace("http", "ws");
    this.caller = caller;
    this.#connect();
    const wake = () => !document.hidden && this.#timer && (this.#socket ? this.send({}) : this.#connect());
    for (const type of ["online", "pageshow", "visibilitychange"]) addEventListener(type, wake);
  }

  /** @param {() => void} then @param {number} seconds */
  #after(seconds, then) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(then, 1000 * seconds);
  }

  #connect() {
    const socket = (this.#socket = new WebSocket(this.url));
    this.#after(3 * ANSWER_SECONDS, () => this.#drop());
    let isUp = false;
    socket.onopen = () => socket.send(JSON.stringify({ ...this.caller.greeting(), farewell: true }));
    socket.onmessage = ({ data }) => {
      // Jupyter's proxy drops a closing code, so the server says it in a message first.
      if (data.startsWith('{"farewell"')) return socket.onclose?.(JSON.parse(data).farewell);
      this.#failures = 0;
      clearTimeout(this.#timer);
      if (!isUp) this.caller.onLine((isUp = true));
      this.caller.onMessage(data);
    };
    socket.onclose = ({ code, reason }) => {
      if (code !== ENDED && code !== REFUSED) return this.#drop();
      this.close();
      this.caller.onShut(code === ENDED, reason);
    };
    // The server drops a line that is silent, however much it has to say itself.
    const pulse = setInterval(() => (socket === this.#socket ? this.send({}) : clearInterval(pulse)), 1000 * QUIET_SECONDS);
  }

  #drop() {
    this.close();
    this.caller.onLine(false);
    this.#after(Math.min(2 ** this.#failures++, 8) * (0.3 + 0.7 * Math.random()), () => this.#connect());
  }

  /** Returns whether it was sent. Every message gets some answer. @param {object} message */
  send(message) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(JSON.stringify(message));
    this.#after(ANSWER_SECONDS, () => this.#drop());
    return true;
  }

  close() {
    clearTimeout(this.#timer);
    if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    [this.#socket, this.#timer] = [undefined, 0];
  }
}
