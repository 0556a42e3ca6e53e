// What the browser remembers. It may refuse to, and then the page simply forgets.

/** @param {"localStorage" | "sessionStorage"} where @param {string} name */
export function memory(where, name) {
  const key = `voterviz ${name}`;
  return {
    read() {
      try {
        return JSON.parse(window[where].getItem(key) ?? "null");
      } catch {
        return null;
      }
    },
    /** @param {unknown} value */
    write(value) {
      try {
        window[where].setItem(key, JSON.stringify(value));
      } catch {
        // blocked, or full
      }
    },
  };
}
