// Small helpers for the page's HTML.

export const root = document.documentElement;

/** @type {(selector: string, within?: ParentNode) => any} */
export const $ = (selector, within = document) => within.querySelector(selector);

/** @type {(selector: string, within?: ParentNode) => any[]} */
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

/** Or any other small screen. page.css has this test too. */
export const isPhone = () => innerWidth <= 860 || (innerWidth <= 1100 && innerHeight <= 600);

/** @type {WeakMap<Element, string>} */
const written = new WeakMap();

/**
 * Put in HTML that the server has escaped. If it is there already, the focus and the layout stay.
 * @param {Element} element @param {string} html
 */
export function fill(element, html) {
  if (written.get(element) === html) return false;
  written.set(element, html);
  element.innerHTML = html;
  return true;
}

/**
 * Set just those properties that differ, since this may be called at every frame.
 * @param {any} element @param {Record<string, unknown>} properties
 */
export function adjust(element, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (element && element[name] !== value) element[name] = value;
  }
}
