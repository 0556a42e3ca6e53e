// The buttons over the plots, and the status beside them.

import { $, adjust } from "voterviz/dom.js";

/** @param {string} command */
const button = (command) => $(`.toolbar [data-value="${command}"]`);

/** @param {ToolbarView} toolbar */
export function showToolbar({ status, share, working, paused, hasResult, pinned }) {
  adjust(button("Pause"), { textContent: paused ? "Resume" : "Pause", disabled: !working });
  adjust(button("Stop"), { disabled: !working });
  adjust(button("Replay"), { disabled: !hasResult });
  adjust(button("Pin"), { disabled: !hasResult });
  adjust(button("Clear pins"), { hidden: !pinned });
  adjust($(".status span"), { textContent: status });
  adjust($(".status progress"), { hidden: typeof share !== "number", value: share ?? 0 });
}
