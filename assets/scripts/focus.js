// The keyboard's place: moving it, keeping it in sight, and finding it a new one when it vanishes.
// scrollIntoView and a plain focus() would also scroll a page that has ours in a frame.

import { $$ } from "voterviz/dom.js";

const CONTROLS = "button, input, select, summary, a[href]";
const COVERS = "header, .transport, .scrubber, #lesson, .notice, .floats, #trouble"; // each only while it floats
const GAP = 8; // pixels

/** @param {any} element */
const isShown = (element) => element.checkVisibility?.() ?? element.getClientRects().length > 0;

/** @param {any} element */
const isUsable = (element) => isShown(element) && !element.disabled && !element.closest("[inert]");

/** @param {Element} element */
const floats = (element) => ["fixed", "sticky"].includes(getComputedStyle(element).position);

/** The top and bottom of the part of the window in which nothing lies over this element. @param {Element} element */
function clearBand(element) {
  const box = element.getBoundingClientRect();
  const band = { top: 0, bottom: innerHeight };
  for (const cover of $$(COVERS).filter((own) => floats(own) && !own.contains(element))) {
    const { top, bottom, left, right, height } = cover.getBoundingClientRect();
    if (right <= box.left || left >= box.right || !height) continue;
    const style = getComputedStyle(cover);
    // What sticks to the top may not have got there yet.
    if (style.position === "sticky" && style.top !== "auto")
      band.top = Math.max(band.top, parseFloat(style.top) + height);
    else if (top + bottom < innerHeight) band.top = Math.max(band.top, bottom);
    else band.bottom = Math.min(band.bottom, top);
  }
  return band;
}

/**
 * Scroll as little as will show an element, or else until it is at the top.
 * @param {Element} element @param {"nearest" | "top"} where
 */
export function bringIntoView(element, where = "nearest") {
  /** @param {{ top: number, bottom: number }} band @param {boolean} toTop */
  function distance(band, toTop) {
    const { top, bottom } = element.getBoundingClientRect();
    const spare = top - band.top - GAP;
    return toTop ? spare : Math.min(spare, Math.max(bottom - band.bottom + GAP, 0));
  }
  for (let /** @type {Element | null} */ own = element; own; own = own.parentElement) {
    if (
      own !== element &&
      getComputedStyle(own).overflowY === "auto" &&
      own.scrollHeight > own.clientHeight
    ) {
      const [box, clear] = [own.getBoundingClientRect(), clearBand(element)];
      const band = { top: Math.max(box.top, clear.top), bottom: Math.min(box.bottom, clear.bottom) };
      own.scrollBy(0, distance(band.bottom - band.top > 100 ? band : box, where === "top"));
      where = "nearest";
    }
    const { top, bottom } = element.getBoundingClientRect();
    if (floats(own) && top >= 0 && bottom <= innerHeight) return; // the window would scroll without it
  }
  scrollBy(0, distance(clearBand(element), where === "top"));
}

/** @param {any} element It may be a heading or a paragraph. */
export function moveFocus(element) {
  if (!element) return;
  if (!element.matches(`${CONTROLS}, [tabindex]`)) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

/** What a control keeps when the page is drawn again. @param {any} control */
const identity = (control) => JSON.stringify([control.tagName, control.id, control.dataset]);

/** @param {any} lost @param {Element[]} ancestors From its parent outwards, as they were. */
function successor(lost, ancestors) {
  const remaining = ancestors.filter((own) => own.isConnected);
  const isNamed = lost.id || Object.keys(lost.dataset).length;
  const isTwin = (/** @type {Element} */ own) => identity(own) === identity(lost);
  const twin = (!lost.isConnected && isNamed && $$(lost.tagName, remaining[0]).find(isTwin)) || lost;
  if (isUsable(twin)) return twin;
  const row = twin.closest(".transport, #bar, .chips");
  const others = row ? $$(CONTROLS, row).filter(isUsable) : [];
  const isLater = (/** @type {Element} */ own) =>
    twin.compareDocumentPosition(own) & Node.DOCUMENT_POSITION_FOLLOWING;
  const neighbour = others.find((own) => own.matches(".primary")) ?? others.find(isLater) ?? others.pop();
  const starts = remaining.flatMap((own) => [...$$("[data-start]", own), ...$$("h2:not(.unseen)", own)]);
  return neighbour ?? starts.find((own) => own.textContent && isUsable(own));
}

/**
 * From now on, the focus is never under anything, and never lost. When its control goes, it moves to
 * the same control drawn afresh, to a neighbour, or to the nearest `data-start` or heading.
 */
export function watchFocus() {
  /** @type {{ element: any, ancestors: Element[] } | undefined} */ let place;

  function check() {
    if (!place || ![place.element, document.body].includes(document.activeElement)) return;
    const { element, ancestors } = place;
    if (isUsable(element) || !document.hasFocus()) return;
    place = undefined;
    moveFocus(successor(element, ancestors));
  }

  document.addEventListener("focusin", (/** @type {any} */ event) => {
    const [element, ancestors] = [
      event.target,
      event.composedPath().filter((/** @type {unknown} */ own) => own instanceof Element),
    ];
    place = { element, ancestors: ancestors.slice(ancestors.indexOf(element) + 1) };
    // After the browser's own scrolling, which knows nothing of what floats.
    requestAnimationFrame(() => element.matches(":focus-visible:not(dialog *)") && bringIntoView(element));
  });
  document.addEventListener("focusout", () =>
    setTimeout(() => {
      check();
      if (document.activeElement === document.body) place = undefined; // it was left on purpose
    }),
  );
  // A dialog that is closing gives the focus back by itself, in a moment.
  const onChange = () => (place?.element.closest("dialog:not([open])") ? setTimeout(check) : check());
  new MutationObserver(onChange).observe(document, { subtree: true, childList: true, attributes: true });
}
