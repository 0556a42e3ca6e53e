// Typesetting the TeX in a lesson.
import { $, $$ } from "voterviz/dom.js";

/** @type {Promise<any> | undefined} */
let mathJax;

// Bokeh's MathJax is a third of the page's weight, and only lessons need it.
function loadMathJax() {
  return new Promise((resolve) => {
    const src = $("script[src*='bokeh-widgets']").src.replace("bokeh-widgets", "bokeh-mathjax");
    const onload = () => resolve(Bokeh.require("models/text/mathjax/index"));
    document.head.append(Object.assign(document.createElement("script"), { src, onload }));
  });
}

/** @param {Element} within */
export async function typeset(within) {
  for (const formula of $$("[data-tex]", within)) {
    const { tex2svg } = await (mathJax ??= loadMathJax());
    formula.replaceChildren(tex2svg(formula.textContent, { display: formula.dataset.tex === "display" }));
  }
}
