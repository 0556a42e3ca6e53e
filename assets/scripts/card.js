// One chart on a board: its title, legend, plot and caption.

import { $, fill } from "voterviz/dom.js";
import { Plot } from "voterviz/plot.js";

/** @param {string} path */
const icon = (path) => `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;

const MARKUP = `
  <div class="heading"><h2></h2><ul class="legend"></ul></div>
  <div class="plot"></div>
  <p class="caption"></p>
  <div class="zoom">
    <button type="button" data-zoom="reset" title="Reset the view" hidden>${icon("M4 5v5h5M4.5 10A8 8 0 1 1 5 16")}</button>
    <button type="button" data-zoom="out" title="Zoom out">${icon("M6 12h12")}</button>
    <button type="button" data-zoom="in" title="Zoom in (or Ctrl and the wheel); drag to pan">${icon("M6 12h12M12 6v12")}</button>
  </div>`;

/** A place in a picture. @typedef {(where: [number, number]) => void} OnTap */

export class Card {
  element = Object.assign(document.createElement("section"), { innerHTML: MARKUP });
  /** @type {Plot | undefined} */ plot;
  /** @type {object | undefined} */ #figure;
  #key;
  #view;
  #onTap;

  /** @param {string} key @param {CardView} view @param {OnTap} onTap */
  constructor(key, view, onTap) {
    this.#key = key;
    this.#view = view;
    this.#onTap = onTap;
    this.element.addEventListener("click", (/** @type {any} */ { target }) => {
      const how = target.closest("button")?.dataset.zoom;
      if (how) this.plot?.zoom(how);
    });
  }

  /** @param {CardView} view */
  show(view) {
    this.#view = view;
    this.element.className = `card chart-${this.#key}`;
    this.element.classList.toggle("square", view.square);
    this.element.classList.toggle("picture", view.isPicture);
    fill($("h2", this.element), view.title);
    fill($(".legend", this.element), view.legend);
  }

  /** @param {object} figure */
  async embed(figure) {
    if (this.#figure === figure) return;
    this.plot?.remove();
    this.#figure = figure;
    this.plot = undefined;
    const onZoom = () => ($("[data-zoom=reset]", this.element).hidden = !this.plot?.isZoomed);
    this.plot = await Plot.embed(figure, $(".plot", this.element), onZoom);
    if (this.#key === "network") this.plot.onTap(this.#onTap);
    onZoom();
  }

  /** @param {Scene} scene @param {Set<string>} hidden The legends' entries that are switched off. */
  draw(scene, hidden) {
    fill($(".caption", this.element), scene.captions?.[this.#key] ?? this.#view.caption);
    this.plot?.draw(this.#view, scene.network ?? [], scene.moment, hidden);
  }

  remove() {
    this.plot?.remove();
    this.element.remove();
  }
}
