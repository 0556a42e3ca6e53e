// The read-outs and the grid of cards. Each card has a legend, a plot and a caption.

import { $, $$, adjust, fill } from "voterviz/dom.js";
import { Plot } from "voterviz/plot.js";
import { sortBy } from "voterviz/table.js";

/** @typedef {{ element: HTMLElement, view: CardView, figure?: object, plot?: Plot }} Card */
/** @typedef {{ moment: Moment, facts?: Record<string, string>, captions?: Record<string, string>, network?: Part[] }} Scene */

const THEORY = "(theory)"; // see dashboard/charts/layers.py

export class Board {
  /** @type {Map<string, Card>} */ #cards = new Map();
  /** @type {Set<string>} */ clicked = new Set(); // entries of the legends; one click serves all the cards
  /** @type {string[]} */ #onRequest = []; // entries that start hidden
  /** @type {Set<string>} */ #hidden = new Set();
  /** @type {Scene} */ #scene = { moment: {} }; // how a run that is playing stands
  #isVeiled = false;
  #table = Object.assign(document.createElement("section"), { className: "table-card" });

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    element.addEventListener("click", (event) => this.#onClick(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(element.parentElement ?? element);
  }

  /** @param {string} key */
  #remove(key) {
    this.#cards.get(key)?.plot?.remove();
    this.#cards.get(key)?.element.remove();
    this.#cards.delete(key);
  }

  clear() {
    for (const key of this.#cards.keys()) this.#remove(key);
    this.clicked.clear();
    this.#scene = { moment: {} };
  }

  /** @param {string} key @param {CardView} view */
  #describe(key, view) {
    const card = this.#cards.get(key) ?? { element: $("#card").content.firstElementChild.cloneNode(true), view };
    this.#cards.set(key, Object.assign(card, { view }));
    card.element.className = `card chart-${key}${view.square ? " square" : ""}${view.isPicture ? " picture" : ""}`;
    fill($("h2", card.element), view.title);
    fill($(".legend", card.element), view.legend);
    return card.element;
  }

  /** @param {Card} card @param {object} figure */
  async #embed(card, figure) {
    if (card.figure === figure) return;
    card.plot?.remove();
    Object.assign(card, { figure, plot: undefined });
    const onZoom = () => ($("[data-zoom=reset]", card.element).hidden = !card.plot?.isZoomed);
    card.plot = await Plot.embed(figure, $(".plot", card.element), onZoom);
    onZoom();
  }

  /** @param {View} view */
  async show(view) {
    const { board } = view;
    for (const key of this.#cards.keys()) if (!board.cards.includes(key)) this.#remove(key);
    const children = board.cards.map((key) => this.#describe(key, view[`card ${key}`]));
    if (board.table) children.splice(board.tableAfter, 0, this.#table);
    fill(this.#table, board.table);
    for (const part of /** @type {const} */ (["verdict", "notes", "facts"])) fill($(`.${part}`, this.element), board[part]);
    const grid = $(".board", this.element);
    grid.className = `board ${board.layout}`;
    if (children.length !== grid.children.length || children.some((child, i) => child !== grid.children[i])) {
      grid.replaceChildren(...children);
    }
    this.#onRequest = board.onRequest;
    this.#showLegends();
    this.#fit();
    await Promise.all([...this.#cards].map(([key, card]) => this.#embed(card, view[`figure ${key}`])));
    this.draw();
  }

  /** @param {Scene} scene */
  draw(scene = this.#scene) {
    this.#scene = scene;
    for (const [key, { element, view, plot }] of this.#cards) {
      fill($(".caption", element), scene.captions?.[key] ?? view.caption);
      plot?.draw(view, scene.network ?? [], scene.moment, this.#hidden);
    }
    Object.entries(scene.facts ?? {}).forEach(([label, value], i) => {
      const fact = $(".facts", this.element).children[i];
      adjust(fact?.firstChild, { textContent: label });
      adjust(fact?.lastChild, { textContent: value });
    });
  }

  /** Hide the theory, or show it again. @param {boolean} isVeiled */
  veil(isVeiled) {
    if (isVeiled === this.#isVeiled) return;
    this.#isVeiled = isVeiled;
    this.#showLegends();
  }

  #showLegends() {
    const isOff = (/** @type {string} */ entry) => this.clicked.has(entry) !== this.#onRequest.includes(entry);
    // A new set tells the plots that it has changed.
    this.#hidden = new Set([...this.clicked, ...this.#onRequest].filter(isOff).concat(this.#isVeiled ? [THEORY] : []));
    for (const button of $$("[data-entry]", this.element)) button.setAttribute("aria-pressed", !isOff(button.dataset.entry));
    this.draw();
  }

  unzoom() {
    for (const { plot } of this.#cards.values()) plot?.zoom("reset");
  }

  /** The plots take what height is left under the toolbar, the read-outs and any notes. */
  #fit() {
    const top = $(".board", this.element)?.getBoundingClientRect().top;
    if (top) this.element.style.setProperty("--above", `${Math.round(top + scrollY)}px`);
  }

  /** @param {any} event */
  #onClick({ target }) {
    const { entry, zoom, sort } = target.closest("button")?.dataset ?? {};
    if (zoom) [...this.#cards.values()].find(({ element }) => element.contains(target))?.plot?.zoom(zoom);
    if (sort !== undefined) sortBy(target.closest("th"));
    if (!entry) return;
    if (!this.clicked.delete(entry)) this.clicked.add(entry);
    this.#showLegends();
  }
}

/** The board of the tab in view. */
export const board = new Board($("#tab"));
