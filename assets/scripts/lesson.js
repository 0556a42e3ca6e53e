// The lesson beside the plots: its maths, and how far the student has got.

import { $, $$, fill, isPhone } from "voterviz/dom.js";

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

/** @param {string} html */
export async function showLesson(html) {
  if (!fill($("#lesson"), html)) return;
  $("#lesson").scrollTop = 0;
  for (const formula of $$("#lesson [data-tex]")) {
    const { tex2svg } = await (mathJax ??= loadMathJax());
    formula.replaceChildren(tex2svg(formula.textContent, { display: formula.dataset.tex === "display" }));
  }
}

/**
 * A run's start opens "What to notice", and its end marks the prediction.
 * @param {"started" | "finished"} stage
 */
export function reach(stage) {
  const [panel, lesson] = [$("#lesson"), $("#lesson article:has(.go)")];
  if (!lesson) return;
  if (stage === "started" && !lesson.classList.contains("started")) {
    for (const outcome of $$(".outcome", lesson)) outcome.open = true;
    const top = $(isPhone() ? ".outcome" : ".guess", lesson);
    if (top) panel.scrollBy({ top: top.getBoundingClientRect().top - panel.getBoundingClientRect().top - 12 });
  }
  const isNews = stage === "started" || !lesson.classList.contains(stage);
  if (isNews && isPhone()) $(".board").scrollIntoView(); // clear of the lesson
  lesson.classList.add(stage);
}
