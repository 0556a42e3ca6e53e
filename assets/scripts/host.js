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
 * A browser scrolls the host too, to show whatever a frame focuses. This changes the ways to ask for
 * that, so that no script, ours or Bokeh's, has to know that it is in a frame.
 */
export function leaveHostInPeace() {
  if (!isFramed) return;
  const { focus } = HTMLElement.prototype;
  HTMLElement.prototype.focus = function (/** @type {FocusOptions} */ options = {}) {
    // Until the frame is in use, the visitor may be typing in the host.
    if (document.hasFocus()) focus.call(this, { ...options, preventScroll: true });
  };
  const { showModal } = HTMLDialogElement.prototype;
  HTMLDialogElement.prototype.showModal = function () {
    this.inert = true; // so that the browser finds nothing to focus by itself
    showModal.call(this);
    this.inert = false;
    this.querySelector("button")?.focus();
  };
  // A link to "#…" in a lecturer's own text would scroll the host, and add a step to its Back button.
  addEventListener("click", (/** @type {any} */ event) => {
    if (event.target.closest?.("a[href^='#']")) event.preventDefault();
  });
}
