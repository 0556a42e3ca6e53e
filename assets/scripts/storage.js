// What the browser remembers. It may refuse to, and then things last as long as the page.

/** @param {"localStorage" | "sessionStorage"} where @param {string} name */
export function memory(where, name) {
  const key = `voterviz ${name}`;
  /** @type {string | undefined} */ let unsaved;
  return {
    read() {
      try {
        return JSON.parse(unsaved ?? window[where].getItem(key) ?? "null");
      } catch {
        return null;
      }
    },
    /** @param {unknown} value */
    write(value) {
      try {
        window[where].setItem(key, JSON.stringify(value));
        unsaved = undefined;
      } catch {
        unsaved = JSON.stringify(value); // blocked, or full
      }
    },
  };
}

/**
 * A way to this browser's other windows. One that refuses storage may refuse this too, and then it leads nowhere.
 * @param {string} name @returns {Pick<BroadcastChannel, "postMessage" | "onmessage">}
 */
export function channelTo(name) {
  try {
    return new BroadcastChannel(`voterviz ${name}`);
  } catch {
    return { postMessage() {}, onmessage: null };
  }
}
