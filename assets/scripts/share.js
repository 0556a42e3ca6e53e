// Passing the page on: its link, the code that embeds it, and a tab of its own. See share.html.

import { ask } from "voterviz/bridge.js";
import { $, $$ } from "voterviz/dom.js";
import { isFramed, isGated } from "voterviz/host.js";

/** What the page needs of a frame. docs/deploy.md says what each is for. */
const FRAME = {
  width: "100%",
  height: "640",
  style: "border: 0",
  loading: "lazy",
  sandbox:
    "allow-scripts allow-same-origin allow-forms allow-downloads allow-modals allow-popups allow-popups-to-escape-sandbox",
  allow: "clipboard-write; fullscreen",
};
const THIS_MACHINE = /^(.*\.)?localhost$|^127\.[\d.]+$|^0\.0\.0\.0$|^\[::1?\]$/;

let copied = "";

const pageLink = () => location.href.replace(/#.*/, "");

/** Show text to be copied, with those parts of the dialog that are named. @param {string} text @param {string[]} parts */
function showText(text, ...parts) {
  const dialog = $("#share");
  for (const part of $$("[data-for]", dialog)) part.hidden = !parts.includes(part.dataset.for);
  $("textarea", dialog).value = text;
  $("[role=status]", dialog).textContent = "";
  if (!dialog.open) dialog.showModal();
  selectAll($("textarea", dialog));
}

/** Unlike select(), this scrolls nothing. @param {HTMLTextAreaElement} box */
function selectAll(box) {
  box.focus({ preventScroll: true });
  box.setSelectionRange(0, box.value.length, "backward");
}

/** Plain http has no clipboard API, and a frame may be refused it. @param {string} text */
function copyTheOldWay(text) {
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  const box = Object.assign(document.createElement("textarea"), { value: text, readOnly: true });
  box.style.cssText = "position: fixed; top: 0; opacity: 0";
  ($$("dialog[open]").pop() ?? document.body).append(box);
  selectAll(box);
  const isCopied = document.activeElement === box && document.execCommand("copy");
  box.remove();
  focused?.focus({ preventScroll: true });
  return isCopied;
}

/** @param {string} text */
async function toClipboard(text) {
  copied = text;
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyTheOldWay(text);
  }
}

/**
 * Resolves to whether it was copied. If not, it is shown for the visitor to copy.
 * @param {string} text @param {string[]} offers More parts of the dialog to show then.
 */
export async function copy(text, ...offers) {
  const isCopied = await toClipboard(text);
  if (!isCopied) showText(text, "refused", ...offers);
  return isCopied;
}

/** The browser writes it out, and so escapes it. @param {string} link @param {string} title */
function embedCode(link, title) {
  const frame = document.createElement("iframe");
  for (const [name, value] of Object.entries({ src: link, title, ...FRAME })) frame.setAttribute(name, value);
  // For where the frame is refused, or an editor takes it out.
  const way = Object.assign(document.createElement("a"), { href: link, target: "_blank", rel: "noopener" });
  way.textContent = `Open “${title}” in a new tab`;
  const code = `${frame.outerHTML}\n<p>${way.outerHTML}</p>`;
  return code.replace(/[^\n -~]/gu, (sign) => `&#${sign.codePointAt(0)};`); // whatever the host's encoding
}

/** Why students would not see it, if they would not. @param {boolean} canAsk */
async function obstacle(canAsk) {
  if (canAsk && (await isGated())) return "gated";
  if (THIS_MACHINE.test(location.hostname)) return "local";
  return location.protocol === "https:" ? "" : "http";
}

/** @type {Record<string, () => unknown>} */
export const shareActions = {
  "copy-link": async () => (await copy(pageLink(), "link")) && ask("copied"),
  async "copy-shown"() {
    const box = $("#share textarea");
    const isCopied = await toClipboard(box.value);
    if (!isCopied) selectAll(box);
    $("#share [role=status]").textContent = isCopied
      ? "Copied."
      : "This browser refuses. Copy the selected text.";
  },
  "new-tab"() {
    const tab = open(pageLink(), "_blank");
    if (tab) tab.opener = null;
    else showText(pageLink(), "blocked");
  },
};

export const shareEvents = {
  /** @param {string} query The server's word on the link that was just copied. */
  link(query) {
    const link = new URL(`?${query}`, location.href).href;
    if (link !== copied) copy(link, "link");
  },
  /** @param {{ hasUpload: boolean, isHosted: boolean }} about */
  async embed({ hasUpload, isHosted }) {
    const subject = ($("#lesson .title") ?? $("nav [aria-current=true]")).textContent;
    const title = `voterviz: ${new URLSearchParams(location.search).has("lecture") ? "a lecture" : subject}`;
    showText(embedCode(pageLink(), title), "embed", await obstacle(isHosted), hasUpload ? "upload" : "");
  },
};

export function offerNewTab() {
  for (const part of $$("[data-in-frame]")) part.hidden = !isFramed;
}
