// The buttons over the plots, and the status beside them.

import { $, adjust } from "voterviz/dom.js";

/** @param {HTMLElement} element @param {ToolbarView} toolbar */
export function showToolbar(element, { status, share, working, paused, hasResult, pinned }) {
  const button = (/** @type {string} */ command) => $(`.toolbar [data-value="${command}"]`, element);
  adjust(button("Pause"), { textContent: paused ? "Resume" : "Pause", disabled: !working });
  adjust(button("Stop"), { disabled: !working });
  adjust(button("Replay"), { disabled: !hasResult });
  adjust(button("Pin"), { disabled: !hasResult });
  adjust(button("Clear pins"), { hidden: !pinned });
  adjust($(".status span", element), { textContent: status });
  adjust($(".status progress", element), { hidden: typeof share !== "number", value: share ?? 0 });
}
