// The one way to tell a screen reader something without moving the focus.

const KEPT_MILLISECONDS = 7000; // long enough to be taken up, and then not found again by a reader
const UNSEEN = "position: fixed; top: 0; left: 0; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%)";

/** @type {WeakMap<Element, HTMLElement>} */
const regions = new WeakMap();

/** @param {Element} element */
function regionIn(element) {
  const region = regions.get(element) ?? element.ownerDocument.createElement("div");
  if (region.parentElement !== element) {
    region.setAttribute("aria-live", "polite");
    region.style.cssText = UNSEEN;
    regions.set(element, region);
    element.append(region);
  }
  return region;
}

/**
 * Make a polite live region in the element, or share the one that it has. Call this early, since a
 * screen reader attends only to regions that were there before their news.
 * @param {Element} element
 * @returns {(text: string) => void} Says plain text, after whatever is being said. The same text twice is said twice.
 */
export function announcer(element) {
  // A modal dialog silences all that is outside it, so each needs a region of its own.
  for (const place of [element, ...element.querySelectorAll("dialog")]) regionIn(place);
  return (text) => {
    const line = element.ownerDocument.createElement("p");
    line.textContent = text.replace(/\s+/g, " ").trim();
    if (!line.textContent) return;
    regionIn(element.querySelector("dialog[open]") ?? element).append(line);
    setTimeout(() => line.remove(), KEPT_MILLISECONDS);
  };
}

/**
 * For news that may come faster than speech. The first is said at once, and then only the latest of each interval.
 * @param {(text: string) => void} announce @param {number} seconds
 * @returns {(text: string) => void} An empty text withdraws what is waiting.
 */
export function paced(announce, seconds) {
  let waiting = "";
  let isResting = false;
  function sayLatest() {
    isResting = Boolean(waiting);
    if (!isResting) return;
    announce(waiting);
    waiting = "";
    setTimeout(sayLatest, 1000 * seconds);
  }
  return (text) => {
    waiting = text;
    if (!isResting) sayLatest();
  };
}
