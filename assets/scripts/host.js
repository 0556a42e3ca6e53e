// The site around this page: one that holds it in a frame, or a proxy that it is served through.

export const isFramed = window !== top;
/** In a sandbox without allow-same-origin, the page is nobody: it has no cookies and no storage. */
export const isNameless = window.origin === "null";

const PROBE_MILLISECONDS = 5000;

/**
 * Whether a stranger, such as a student's phone, would meet a proxy's login on the way here.
 * Only `voterviz serve` can be asked.
 */
export async function isGated() {
  const answer = await fetch("join/liveness", {
    credentials: "omit",
    redirect: "manual",
    cache: "no-store",
    signal: AbortSignal.timeout(PROBE_MILLISECONDS),
  }).catch(() => null);
  if (!answer || answer.status >= 500) return false; // that says nothing either way
  const isOurs = await answer.json().then(
    (counts) => counts?.rooms >= 0,
    () => false,
  );
  return !isOurs;
}

/**
 * How far to scroll along one axis, as scrollIntoView would.
 * @param {[number, number]} box @param {[number, number]} view @param {ScrollLogicalPosition} where
 */
export function distance([start, end], [viewStart, viewEnd], where) {
  const [toStart, toEnd] = [start - viewStart, end - viewEnd];
  if (where === "start") return toStart;
  if (where === "end") return toEnd;
  if (where === "center") return (toStart + toEnd) / 2;
  if (toStart * toEnd <= 0) return 0; // it is in view, or fills the view
  return Math.abs(toStart) < Math.abs(toEnd) ? toStart : toEnd;
}

/** @param {Element} element @param {string} property @param {string} side */
const pixels = (element, property, side) =>
  parseFloat(getComputedStyle(element).getPropertyValue(`${property}-${side}`)) || 0;

/** @param {Element} element @param {Element} pane @param {ScrollIntoViewOptions} options */
function scrollPane(element, pane, { block = "start", inline = "nearest" }) {
  const box = element.getBoundingClientRect();
  const corner = pane === document.documentElement ? { x: 0, y: 0 } : pane.getBoundingClientRect();
  const [left, top] = [corner.x + pane.clientLeft, corner.y + pane.clientTop];
  const view = { left, top, right: left + pane.clientWidth, bottom: top + pane.clientHeight };
  /** @type {(from: "top" | "left", to: "bottom" | "right", where: ScrollLogicalPosition) => number} */
  const along = (from, to, where) =>
    distance(
      [box[from] - pixels(element, "scroll-margin", from), box[to] + pixels(element, "scroll-margin", to)],
      [view[from] + pixels(pane, "scroll-padding", from), view[to] - pixels(pane, "scroll-padding", to)],
      where,
    );
  pane.scrollBy(along("left", "right", inline), along("top", "bottom", block));
}

/** scrollIntoView, but it stops at this document's edge. @param {Element} element @param {ScrollIntoViewOptions} options */
function scrollWithin(element, options) {
  if (!element.getClientRects().length) return;
  for (let inner = element; getComputedStyle(inner).position !== "fixed"; ) {
    const pane = inner.parentElement ?? /** @type {ShadowRoot} */ (inner.parentNode).host;
    if (!pane) return;
    scrollPane(element, pane, options);
    inner = pane;
  }
}

/**
 * A browser scrolls the host too, to show whatever a frame reveals or focuses. These replace the
 * ways to ask for that, so that no script, ours or Bokeh's, has to know that it is in a frame.
 */
export function leaveHostInPeace() {
  if (!isFramed) return;
  Element.prototype.scrollIntoView = function (how = true) {
    scrollWithin(this, typeof how === "object" ? how : { block: how ? "start" : "end" });
  };
  const { focus } = HTMLElement.prototype;
  HTMLElement.prototype.focus = function (/** @type {FocusOptions} */ options = {}) {
    if (!document.hasFocus()) return; // the visitor may be typing in the host
    focus.call(this, { ...options, preventScroll: true });
    if (!options.preventScroll && this.matches(":focus")) scrollWithin(this, { block: "nearest" });
  };
}
