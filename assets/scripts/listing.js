// A chart's description and its tables, which say what its plot shows. Python wrote them: see web/words.py.

import { filled } from "voterviz/blanks.js";
import { $, $$, adjust, fill } from "voterviz/dom.js";

/** @param {{ entries: string[] }} about @param {Set<string>} hidden */
const isShown = ({ entries }, hidden) => !entries.some((entry) => hidden.has(entry));

/** As HTML. @param {CardView} card @param {Scene} scene @param {Set<string>} hidden */
export function description(card, scene, hidden) {
  const said = card.description.filter((sentence) => isShown(sentence, hidden));
  return said.map(({ html, hasBlanks }) => (hasBlanks ? filled(html, scene) : html)).join(" ");
}

/** Early in a run, several rows fall on one sample. @param {ListingView} listing @param {Scene} scene */
function rowsOf({ rows, withBlanks }, scene) {
  const whole = rows.map((row) =>
    row.map((cell, i) => (withBlanks.includes(i) ? filled(cell, scene) : cell)),
  );
  return withBlanks.includes(0) ? whole.filter((row, i) => String(row) !== String(whole[i - 1])) : whole;
}

/** A node's button follows its name and opinion, where a narrow card still shows it. @param {string[]} cells @param {string} own */
const withAction = (cells, own) => (own ? [...cells.slice(0, 2), own, ...cells.slice(2)] : cells);

/** @param {ListingView} listing @param {string} action */
function emptyTable({ title, columns }, action) {
  const headings = withAction(columns, action && "Action").map((name) => `<th scope="col">${name}</th>`);
  return `<table><caption>${title}</caption><thead><tr>${headings.join("")}</tr></thead><tbody></tbody></table>`;
}

export class Tables {
  /** @type {{ row: HTMLElement, said: string } | undefined} */ #pressed; // until that row has changed
  #element;
  #say;

  /** @param {HTMLElement} element @param {(node: number) => void} onTap @param {(text: string) => void} say */
  constructor(element, onTap, say) {
    this.#element = element;
    this.#say = say;
    element.addEventListener("click", (/** @type {any} */ { target }) => {
      const row = target.closest("button")?.closest("tr");
      if (!row) return;
      this.#pressed = { row, said: standing(row) };
      onTap(row.sectionRowIndex);
    });
    element.addEventListener("focusin", (/** @type {any} */ { target }) => {
      if (target.matches("button"))
        for (const own of $$("button", element)) adjust(own, { tabIndex: own === target ? 0 : -1 });
    });
    element.addEventListener("focusout", (/** @type {any} */ { relatedTarget }) => {
      // A press that was refused must not be answered by some later change.
      if (relatedTarget && !element.contains(relatedTarget)) this.#pressed = undefined;
    });
    element.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /** Cells change in place, so that a reader keeps their place. @param {CardView} card @param {Scene} scene @param {Set<string>} hidden */
  show(card, scene, hidden) {
    const listings = card.listings.filter((listing) => isShown(listing, hidden));
    fill(
      this.#element,
      listings.map((listing) => emptyTable(listing, card.action)).join("") ||
        "<p>There is nothing to list yet.</p>",
    );
    $$("tbody", this.#element).forEach((body, i) => showRows(body, rowsOf(listings[i], scene), card.action));
    if (this.#pressed && standing(this.#pressed.row) !== this.#pressed.said) {
      this.#say(`${standing(this.#pressed.row)}.`);
      this.#pressed = undefined;
    }
  }

  /** However many nodes there are, their buttons are one stop for Tab. @param {any} event */
  #onKey(event) {
    const buttons = $$("button", this.#element);
    const here = buttons.indexOf(event.target);
    /** @type {Record<string, number>} */
    const places = {
      ArrowUp: here - 1,
      ArrowDown: here + 1,
      PageUp: here - 10,
      PageDown: here + 10,
      Home: 0,
      End: Infinity,
    };
    if (here < 0 || !(event.key in places)) return;
    buttons[Math.min(Math.max(places[event.key], 0), buttons.length - 1)].focus();
    event.preventDefault();
    event.stopPropagation();
  }
}

/** A node's name and opinion. @param {any} row */
const standing = (row) => `${row.cells[0].textContent}: ${row.cells[1].textContent}`;

/** @param {HTMLTableSectionElement} body @param {string[][]} rows @param {string} action */
function showRows(body, rows, action) {
  while (body.rows.length > rows.length) body.deleteRow(-1);
  const existing = [...body.rows];
  rows.forEach((cells, i) => {
    const row = existing[i] ?? body.appendChild(emptyRow(cells.length, action, i === 0));
    $$("th, td:not(.action)", row).forEach((cell, column) => adjust(cell, { textContent: cells[column] }));
    adjust($("button", row), { ariaLabel: `${action} ${standing(row)}, degree ${cells[2]}` });
  });
}

/** @param {number} width @param {string} action @param {boolean} isFirst */
function emptyRow(width, action, isFirst) {
  const button = `<td class="action"><button type="button" class="chip" tabindex="${isFirst ? 0 : -1}">${action}</button></td>`;
  const cells = ['<th scope="row"></th>', ...Array(width - 1).fill("<td></td>")];
  const innerHTML = withAction(cells, action && button).join("");
  return Object.assign(document.createElement("tr"), { innerHTML });
}
