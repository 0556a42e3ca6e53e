// The read-outs and the grid of cards, in the element that it is handed.

import { announcer } from "voterviz/announce.js";
import { Card } from "voterviz/card.js";
import { $, $$, adjust, fill } from "voterviz/dom.js";
import { THEORY } from "voterviz/layers.js";
import { sortBy } from "voterviz/table.js";

const MOST_SPOKEN_FACTS = 4;

export class Board {
  /** @type {Map<string, Card>} */ #cards = new Map();
  /** @type {Set<string>} */ clicked = new Set(); // entries of the legends; one click serves all the cards
  /** @type {string[]} */ #onRequest = []; // entries that start hidden
  /** @type {Set<string>} */ #hidden = new Set();
  /** @type {Scene} */ #scene = { moment: {} };
  #isVeiled = false;
  #table = Object.assign(document.createElement("section"), { className: "table-card" });
  #onTap;

  /** @param {HTMLElement} element @param {import("voterviz/card.js").Outlets["onTap"]} onTap */
  constructor(element, onTap = () => {}) {
    this.element = element;
    this.#onTap = onTap;
    this.say = announcer(element.ownerDocument.body);
    element.addEventListener("click", (event) => this.#onClick(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(
      element.parentElement ?? element,
    );
  }

  get titles() {
    return $$(".card h2", this.element).map((heading) => heading.textContent);
  }

  get isVeiled() {
    return this.#isVeiled;
  }

  /** The verdict and the first read-outs, or else the first caption, as far as they can be seen. */
  get findings() {
    const seen = (/** @type {string} */ selector) =>
      $$(selector, this.element).filter((own) => own.getClientRects().length);
    const all = seen(".facts > div");
    const network = all.findIndex((fact) => fact.firstChild.textContent === "Nodes N"); // from here on, no news
    const facts = all
      .slice(0, network < 0 ? undefined : network)
      .filter((fact) => fact.lastChild.textContent !== "—")
      .slice(0, MOST_SPOKEN_FACTS)
      .map(({ firstChild: label, lastChild: value }) => {
        const standing = value.dataset.standing === "unreliable" ? "" : value.dataset.standing; // that one is in the text
        return `${label.textContent}: ${value.textContent}${standing ? `, ${standing}` : ""}.`;
      });
    const tables = seen(".table-card h2").map((own) => `See the table “${own.textContent}”.`);
    const told = [...seen(".verdict").map((own) => own.textContent), ...facts];
    const caption = seen(".card .caption").map((own) => own.textContent);
    return (told.length ? told : [...caption.slice(0, 1), ...tables.slice(0, 1)]).join(" ");
  }

  /** @param {string} key */
  #remove(key) {
    this.#cards.get(key)?.remove();
    this.#cards.delete(key);
  }

  clear() {
    for (const key of this.#cards.keys()) this.#remove(key);
    this.clicked.clear();
    this.#scene = { moment: {} };
  }

  /** @param {string} key @param {CardView} view */
  #showCard(key, view) {
    const card = this.#cards.get(key) ?? new Card(key, view, { onTap: this.#onTap, say: this.say });
    this.#cards.set(key, card);
    card.show(view);
    return card.element;
  }

  /** @param {BoardPieces} pieces */
  async show(pieces) {
    const { board } = pieces;
    for (const key of this.#cards.keys()) if (!board.cards.includes(key)) this.#remove(key);
    const children = board.cards.map((key) => this.#showCard(key, pieces[`card ${key}`]));
    if (board.table) children.splice(board.tableAfter, 0, this.#table);
    fill(this.#table, board.table);
    for (const part of /** @type {const} */ (["verdict", "notes", "facts"]))
      fill($(`.${part}`, this.element), board[part]);
    const grid = $(".board", this.element);
    grid.className = `board ${board.layout}`;
    if (children.length !== grid.children.length || children.some((child, i) => child !== grid.children[i])) {
      grid.replaceChildren(...children);
    }
    this.#onRequest = board.onRequest;
    this.#showLegends();
    this.#fit();
    await Promise.all([...this.#cards].map(([key, card]) => card.embed(pieces[`figure ${key}`])));
    this.draw();
  }

  /** @param {Scene} scene */
  draw(scene = this.#scene) {
    this.#scene = scene;
    for (const card of this.#cards.values()) card.draw(scene, this.#hidden);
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
    const isOff = (/** @type {string} */ entry) =>
      this.clicked.has(entry) !== this.#onRequest.includes(entry);
    // A new set tells the plots that it has changed.
    this.#hidden = new Set(
      [...this.clicked, ...this.#onRequest].filter(isOff).concat(this.#isVeiled ? [THEORY] : []),
    );
    for (const button of $$("[data-entry]", this.element))
      button.setAttribute("aria-pressed", !isOff(button.dataset.entry));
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
    const { entry, sort } = target.closest("button")?.dataset ?? {};
    if (sort !== undefined) sortBy(target.closest("th"));
    if (!entry) return;
    if (!this.clicked.delete(entry)) this.clicked.add(entry);
    this.#showLegends();
  }
}
