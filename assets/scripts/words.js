// A part of the page as text to be spoken.

/**
 * Without its hidden parts and its figures, and with each formula in words.
 * @param {Node | null} node @returns {string}
 */
export function wordsOf(node) {
  if (!(node instanceof Element)) return node?.textContent ?? "";
  if (node.matches("[aria-hidden=true], [hidden], figure")) return "";
  const label = node.getAttribute("aria-label") ?? node.getAttribute("alt");
  const text = label ?? Array.from(node.childNodes, wordsOf).join("");
  if (node.matches("sup")) return ` to the power ${text}`;
  if (node.matches("sub")) return ` ${text}`;
  // A stop makes the voice pause where the eye would.
  const isBlock = node.matches("p, li, h1, h2, h3, legend, label, button, div, br");
  return isBlock ? `${text.trim().replace(/[^.,:;?!…”]$/, "$&.")} ` : text;
}
