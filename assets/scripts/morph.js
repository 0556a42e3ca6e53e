// Drawing HTML again in place, so that the focus and a screen reader's place in it survive.

/** @param {any} shown @param {any} wanted */
function update(shown, wanted) {
  if (shown.isEqualNode(wanted)) return;
  if (shown.nodeName !== wanted.nodeName) return shown.replaceWith(wanted);
  if (!(shown instanceof Element)) return void (shown.nodeValue = wanted.nodeValue);
  for (const name of shown.getAttributeNames()) {
    const isReadersOwn = name === "open" || name === "tabindex";
    if (!wanted.hasAttribute(name) && !isReadersOwn) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes)
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  updateChildren(shown, wanted);
}

/** @param {Node} shown @param {Node} wanted */
function updateChildren(shown, wanted) {
  const [old, fresh] = [[...shown.childNodes], [...wanted.childNodes]];
  fresh.forEach((child, place) => (old[place] ? update(old[place], child) : shown.appendChild(child)));
  for (const child of old.slice(fresh.length)) child.remove();
}

/** @type {WeakMap<Element, string>} */
const written = new WeakMap();

/**
 * Like `fill`, but it keeps every element that it can. Returns whether anything has changed.
 * @param {Element} element @param {string} html Which the server has escaped.
 */
export function morph(element, html) {
  if (written.get(element) === html) return false;
  written.set(element, html);
  updateChildren(element, Object.assign(document.createElement("template"), { innerHTML: html }).content);
  return true;
}
