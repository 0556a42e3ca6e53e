// One chart on a board: its title, legend, plot and caption, and the words and tables that stand for the plot.

import { Cursor, linesOf } from "voterviz/cursor.js";
import { $, $$, adjust, fill } from "voterviz/dom.js";
import { description, Tables } from "voterviz/listing.js";
import { Plot } from "voterviz/plot.js";

const WORDS_MILLISECONDS = 1000; // between two updates of the words, while a run plays
const ZOOM_KEYS = /** @type {Record<string, "in" | "out" | "reset">} */ ({
  "+": "in",
  "=": "in",
  "-": "out",
  0: "reset",
});
const PAN_KEYS = /** @type {Record<string, string>} */ ({
  ArrowLeft: "left",
  ArrowRight: "right",
  ArrowUp: "up",
  ArrowDown: "down",
});
const VIEW_KEYS = "+ and − zoom, Shift and an arrow pans, and 0 resets.";
const LINE_KEYS = "Left and right arrows read along a line; up and down change lines.";

/** @param {string} attributes @param {string} title @param {string} path */
const tool = (attributes, title, path) =>
  `<button type="button" ${attributes} title="${title}"><svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg></button>`;

// The plot's own keys zoom and pan, so Tab passes over these buttons.
const markup = (/** @type {string} */ id) => `
  <div class="heading"><h2 id="${id}-title"></h2><ul class="legend"></ul></div>
  ${tool('data-table aria-expanded="false"', "Its description, and its numbers as a table", "M4 5h16v14H4zM4 10h16M4 14.5h16M10 10v9")}
  <div class="words"><div class="tables" hidden></div><p class="description" id="${id}-words"></p></div>
  <div class="plot" tabindex="0" role="application" aria-roledescription="plot" aria-labelledby="${id}-title" aria-describedby="${id}-words ${id}-keys"></div>
  <p class="readout" aria-hidden="true"></p><p class="plot-keys" id="${id}-keys" hidden></p>
  <div class="zoom">
    ${tool('data-pan="left" tabindex="-1"', "Pan left", "M15 6l-6 6 6 6")}
    ${tool('data-pan="up" tabindex="-1"', "Pan up", "M6 15l6-6 6 6")}
    ${tool('data-pan="down" tabindex="-1"', "Pan down", "M6 9l6 6 6-6")}
    ${tool('data-pan="right" tabindex="-1"', "Pan right", "M9 6l6 6-6 6")}
    ${tool('data-zoom="reset" tabindex="-1"', "Reset the view", "M4 5v5h5M4.5 10A8 8 0 1 1 5 16")}
    ${tool('data-zoom="out" tabindex="-1"', "Zoom out", "M6 12h12")}
    ${tool('data-zoom="in" tabindex="-1"', "Zoom in (or Ctrl and the wheel); drag to pan", "M6 12h12M12 6v12")}
  </div>
  <p class="caption"></p>`;

/**
 * @typedef {object} Outlets
 * @property {(node: number | [number, number]) => void} onTap A node of a picture, or a place in it.
 * @property {(text: string) => void} say
 */

let made = 0;

export class Card {
  element = Object.assign(document.createElement("section"), { innerHTML: markup(`card-${++made}`) });
  /** @type {Plot | undefined} */ plot;
  /** @type {object | undefined} */ #figure;
  /** @type {Scene} */ #scene = { moment: {} };
  /** @type {Set<string>} */ #hidden = new Set();
  #cursor = new Cursor();
  #wordsDue = 0;
  #tables;
  #key;
  #view;
  #outlets;

  /** @param {string} key @param {CardView} view @param {Outlets} outlets */
  constructor(key, view, outlets) {
    this.#key = key;
    this.#view = view;
    this.#outlets = outlets;
    this.#tables = new Tables(this.#part("tables"), outlets.onTap, outlets.say);
    this.element.addEventListener("click", (event) => this.#onClick(event));
    const plot = this.#part("plot");
    plot.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => this.#onKey(event));
    plot.addEventListener("blur", () => this.#point(undefined));
    // After a click, the arrows should still scroll the page or lead a lecture.
    plot.addEventListener("pointerup", () => plot.blur());
  }

  get title() {
    return $("h2", this.element).textContent;
  }

  /** @param {string} name */
  #part(name) {
    return $(`.${name}`, this.element);
  }

  /** @param {CardView} view */
  show(view) {
    this.#view = view;
    this.#wordsDue = 0;
    this.element.classList.add("card", `chart-${this.#key}`);
    this.element.classList.toggle("square", view.square);
    this.element.classList.toggle("picture", view.isPicture);
    fill($("h2", this.element), view.title);
    fill(this.#part("legend"), view.legend);
    adjust(this.element, { ariaLabel: this.title });
    adjust($("[data-table]", this.element), { ariaLabel: `Table: ${this.title}` });
    if (!this.#part("plot").matches(":focus")) this.#point(undefined);
  }

  /** @param {object} figure */
  async embed(figure) {
    if (this.#figure === figure) return;
    this.plot?.remove();
    this.#figure = figure;
    this.plot = undefined;
    this.#showZoom();
    this.plot = await Plot.embed(figure, this.#part("plot"), () => this.#showZoom());
    if (this.#key === "network") this.plot.onTap(this.#outlets.onTap);
  }

  /** @param {Scene} scene @param {Set<string>} hidden The legends' entries that are switched off. */
  draw(scene, hidden) {
    const isDue = !scene.isMoving || hidden !== this.#hidden || performance.now() > this.#wordsDue;
    this.#scene = scene;
    this.#hidden = hidden;
    fill(this.#part("caption"), scene.captions?.[this.#key] ?? this.#view.caption);
    this.plot?.draw(this.#view, scene.network ?? [], scene.moment, hidden);
    if (isDue) this.#showWords();
  }

  remove() {
    this.plot?.remove();
    this.element.remove();
  }

  #showWords() {
    this.#wordsDue = performance.now() + WORDS_MILLISECONDS;
    // A screen reader would read it all out again at each change.
    if (!(this.#scene.isMoving && this.#part("plot").matches(":focus")))
      fill(this.#part("description"), description(this.#view, this.#scene, this.#hidden));
    if (!this.#part("tables").hidden) this.#tables.show(this.#view, this.#scene, this.#hidden);
  }

  #showZoom() {
    for (const button of $$("[data-pan], [data-zoom=reset]", this.element))
      button.hidden = !this.plot?.isZoomed;
  }

  #toggleTables() {
    const isOpen = this.element.classList.toggle("listed");
    $("[data-table]", this.element).ariaExpanded = isOpen;
    this.#part("tables").hidden = !isOpen;
    // Once open it scrolls, so the keyboard must be able to reach it.
    const scrolling = { tabindex: "0", role: "group", "aria-label": `Table: ${this.title}` };
    for (const [name, value] of Object.entries(scrolling)) {
      if (isOpen) this.#part("words").setAttribute(name, value);
      else this.#part("words").removeAttribute(name);
    }
    this.#showWords();
  }

  /** Ring a point and give its values; or with none, the keys. @param {{ x: number, y: number, words: string } | undefined} point */
  #point(point) {
    const keys =
      this.#view.y.label && !this.#view.isPicture
        ? `${LINE_KEYS} ${VIEW_KEYS}`
        : `Its Table lists what it shows. ${VIEW_KEYS}`;
    adjust(this.#part("plot-keys"), { textContent: keys });
    adjust(this.#part("readout"), { textContent: point?.words ?? keys });
    this.plot?.ring(point);
    if (point) this.#outlets.say(point.words);
  }

  /** @param {any} event */
  #onClick({ target }) {
    const { zoom, pan, table } = target.closest("button")?.dataset ?? {};
    if (zoom) this.plot?.zoom(zoom);
    if (pan) this.plot?.pan(pan);
    if (table !== undefined) this.#toggleTables();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { key, shiftKey } = event;
    const { plot } = this;
    if (!plot || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ZOOM_KEYS || (shiftKey && key in PAN_KEYS)) {
      if (key in ZOOM_KEYS) plot.zoom(ZOOM_KEYS[key]);
      else plot.pan(PAN_KEYS[key]);
      this.#outlets.say(plot.extent);
    } else {
      const lines = this.#view.y.label ? linesOf(this.#view, this.#scene.moment, this.#hidden) : [];
      const point = this.#cursor.move(key, lines, this.#view);
      if (!point) return;
      this.#point(point);
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
