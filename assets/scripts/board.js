// The read-outs and the grid of cards. Each card has a legend, a plot and a caption.

import { $, $$, adjust, fill, root } from "voterviz/dom.js";
import { Plot } from "voterviz/plot.js";

/** @typedef {{ element: HTMLElement, view: CardView, figure?: object, plot?: Plot }} Card */
/** @typedef {{ moment: Moment, facts?: Record<string, string>, captions?: Record<string, string>, network?: Part[] }} Scene */

/** @type {Map<string, Card>} */
const cards = new Map();
/** @type {Set<string>} */
let hidden = new Set(); // entries of the legends; one click serves all the cards
/** @type {Set<string>} */
const clicked = new Set();
/** @type {string[]} */
let onRequest = []; // entries that start hidden
/** @type {Scene} */
let scene = { moment: {} }; // how a run that is playing stands
const table = Object.assign(document.createElement("section"), { className: "table-card" });

/** @param {string} key */
function removeCard(key) {
  cards.get(key)?.plot?.remove();
  cards.get(key)?.element.remove();
  cards.delete(key);
}

export function clearBoard() {
  for (const key of cards.keys()) removeCard(key);
  clicked.clear();
  scene = { moment: {} };
}

/** @param {string} key @param {CardView} view */
function describeCard(key, view) {
  const card = cards.get(key) ?? { element: $("#card").content.firstElementChild.cloneNode(true), view };
  cards.set(key, Object.assign(card, { view }));
  card.element.className = `card chart-${key}${view.square ? " square" : ""}${view.isPicture ? " picture" : ""}`;
  fill($("h2", card.element), view.title);
  fill($(".legend", card.element), view.legend);
  return card.element;
}

/** @param {Card} card @param {object} figure */
async function embed(card, figure) {
  if (card.figure === figure) return;
  card.plot?.remove();
  Object.assign(card, { figure, plot: undefined });
  const onZoom = () => ($("[data-zoom=reset]", card.element).hidden = !card.plot?.isZoomed);
  card.plot = await Plot.embed(figure, $(".plot", card.element), onZoom);
  onZoom();
}

/** @param {View} view */
export async function showBoard(view) {
  const { board } = view;
  for (const key of cards.keys()) if (!board.cards.includes(key)) removeCard(key);
  const children = board.cards.map((key) => describeCard(key, view[`card ${key}`]));
  if (board.table) children.splice(board.tableAfter, 0, table);
  fill(table, board.table);
  fill($(".verdict"), board.verdict);
  onRequest = board.onRequest;
  fill($(".notes"), board.notes);
  fill($(".facts"), board.facts);
  const grid = $(".board");
  grid.className = `board ${board.layout}`;
  if (children.length !== grid.children.length || children.some((child, i) => child !== grid.children[i])) {
    grid.replaceChildren(...children);
  }
  showLegends();
  draw();
  fitPlots();
  await Promise.all([...cards].map(([key, card]) => embed(card, view[`figure ${key}`])));
  draw();
}

/** @param {Scene} next */
export function draw(next = scene) {
  scene = next;
  for (const [key, { element, view, plot }] of cards) {
    fill($(".caption", element), scene.captions?.[key] ?? view.caption);
    plot?.draw(view, scene.network ?? [], scene.moment, hidden);
  }
  Object.entries(scene.facts ?? {}).forEach(([label, value], i) => {
    const fact = $(".facts").children[i];
    adjust(fact?.firstChild, { textContent: label });
    adjust(fact?.lastChild, { textContent: value });
  });
}

export const clickedEntries = () => [...clicked];

/** Hide the theory and all else that tells, or show it again. @param {boolean} isVeiled */
export function veil(isVeiled) {
  if (root.hasAttribute("data-veiled") === isVeiled) return;
  root.toggleAttribute("data-veiled", isVeiled);
  showLegends();
  draw();
}

function showLegends() {
  // A new set tells the plots that it has changed.
  hidden = new Set([...clicked, ...onRequest].filter((entry) => clicked.has(entry) !== onRequest.includes(entry)));
  if (root.hasAttribute("data-veiled")) hidden.add("(theory)");
  for (const button of $$("[data-entry]")) button.ariaPressed = !hidden.has(button.dataset.entry);
}

export function unzoom() {
  for (const { plot } of cards.values()) plot?.zoom("reset");
}

// The plots take what height is left under the toolbar, the read-outs and any notes.
function fitPlots() {
  const top = $(".board")?.getBoundingClientRect().top;
  if (top !== undefined) root.style.setProperty("--above", `${Math.round(top + scrollY)}px`);
}
new ResizeObserver(() => requestAnimationFrame(fitPlots)).observe($("main"));

$("#tab").addEventListener("click", (/** @type {any} */ { target }) => {
  const { entry, zoom } = target.closest("button")?.dataset ?? {};
  if (zoom) [...cards.values()].find(({ element }) => element.contains(target))?.plot?.zoom(zoom);
  if (!entry) return;
  if (!clicked.delete(entry)) clicked.add(entry);
  showLegends();
  draw();
});
