// One Bokeh plot: a figure that Python built, with its data and its zoom.

import { figure } from "voterviz/blanks.js";
import { gather, isMoving } from "voterviz/layers.js";
import { logLabel, logTicks } from "voterviz/ticks.js";

const ZOOM = { in: 1 / 1.6, out: 1.6 };
/** @type {Record<string, number[]>} */
const PAN = { left: [-0.2, 0], right: [0.2, 0], up: [0, 0.2], down: [0, -0.2] };

export class Plot {
  /** @type {CardView | undefined} */ #card;
  /** @type {number[][]} */ #home = [[], []]; // the ranges when nothing is zoomed
  /** @type {Map<any, unknown[]>} */ #filledFrom = new Map();
  #isPointedAt = false;
  isZoomed = false;

  /** @param {any} item @param {HTMLElement} element @param {() => void} onZoom */
  static async embed(item, element, onZoom) {
    window.voterviz = { ...window.voterviz, logTicks, logLabel }; // a figure's own code can reach only globals
    const views = await Bokeh.embed.embed_item(item, element);
    return new Plot(views, element, onZoom);
  }

  /** @param {any} views @param {HTMLElement} element @param {() => void} onZoom */
  constructor(views, element, onZoom) {
    this.views = views;
    this.model = views.roots.find((/** @type {any} */ view) => view.model.x_range).model;
    this.ranges = [this.model.x_range, this.model.y_range];
    this.sources = [...this.model.document.all_models].filter((model) => model.type === "ColumnDataSource");
    // What moves has a canvas of its own, on which Bokeh would let it run over the axes.
    for (const view of views.all_views())
      if (view.model.type === "GlyphRenderer") Object.defineProperty(view, "needs_clip", { value: true });
    // Bokeh's own stop for the Tab key has no name, and would follow the card's.
    for (const view of views.all_views()) view.events_el?.removeAttribute("tabindex");
    this.onZoom = onZoom;
    this.model.on_event("rangesupdate", () => this.#setZoomed(true));
    element.onpointerenter = element.onpointerleave = ({ type, pointerType }) => {
      this.#isPointedAt = type === "pointerenter" && pointerType === "mouse";
      this.#allowPanning();
    };
  }

  /** @param {(where: [number, number]) => void} listener */
  onTap(listener) {
    this.model.on_event("tap", (/** @type {any} */ { x, y }) => listener([x, y]));
  }

  /** A mouse always pans. A finger scrolls the page, unless the plot is zoomed. */
  #allowPanning() {
    this.model.document.get_model_by_name("pan").active = this.#isPointedAt || this.isZoomed;
  }

  /** @param {boolean} isZoomed */
  #setZoomed(isZoomed) {
    this.isZoomed = isZoomed;
    this.#allowPanning();
    this.onZoom();
  }

  /** @param {CardView} card @param {Part[]} more @param {Moment} moment @param {Set<string>} hidden */
  draw(card, more, moment, hidden) {
    const parts = [...card.parts, ...more];
    for (const source of this.sources) {
      const own = parts.filter((part) => source.name === `${this.model.name} ${part.layer}`);
      const from = [...own, own.some(isMoving) && moment, own.length && hidden];
      const before = this.#filledFrom.get(source);
      if (before?.length === from.length && from.every((item, i) => item === before[i])) continue;
      this.#filledFrom.set(source, from);
      source.data = gather(Object.keys(source.data), own, moment, hidden);
    }
    if (card !== this.#card && card.x.names?.length) this.#name(card.x.names);
    this.#card = card;
    this.#home = [this.#across(card, moment), card.y.limits];
    if (!this.isZoomed) this.#goHome();
  }

  /** A run that outlasts its axis doubles it. @param {CardView} card @param {Moment} moment */
  #across({ x }, moment) {
    const [start, end] = x.limits;
    const needed = x.grows ? (x.log ? 1.2 : 1) * (moment.t?.at(-1) ?? 0) : 0;
    return [start, needed > end && x.grows ? end * 2 ** Math.ceil(Math.log2(needed / end)) : end];
  }

  /** @param {string[]} names */
  #name(names) {
    const axis = this.model.document.get_model_by_name("named axis");
    axis.ticker.ticks = names.flatMap((name, place) => (name ? [place] : []));
    axis.major_label_overrides = new Map(names.entries());
  }

  #goHome() {
    this.ranges.forEach((range, i) => {
      const [start, end] = this.#home[i];
      if (range.start !== start || range.end !== end) range.setv({ start, end });
    });
  }

  /** @param {"in" | "out" | "reset"} how */
  zoom(how) {
    if (!this.#card) return;
    this.#setZoomed(how !== "reset");
    if (how === "reset") this.#goHome();
    else this.#move(ZOOM[how], [0, 0]);
  }

  /** @param {string} way */
  pan(way) {
    this.#setZoomed(true);
    this.#move(1, PAN[way]);
  }

  /** @param {number} factor Of each axis's length. @param {number[]} shifts As shares of them. */
  #move(factor, shifts) {
    [this.#card?.x, this.#card?.y].forEach((axis, i) => {
      const [there, back] = axis?.log ? [Math.log, Math.exp] : [Number, Number];
      const [low, high] = [there(this.ranges[i].start), there(this.ranges[i].end)];
      const middle = (low + high) / 2 + shifts[i] * (high - low);
      const half = (factor * (high - low)) / 2;
      this.ranges[i].setv({ start: back(middle - half), end: back(middle + half) });
    });
  }

  /** What is in view, in words. */
  get extent() {
    const [across, up] = this.ranges.map(({ start, end }) => `${figure(start)} to ${figure(end)}`);
    return `Showing ${across} across, and ${up} upwards.`;
  }

  /** @param {{ x: number, y: number } | undefined} point */
  ring(point) {
    const source = this.sources.find(({ name }) => name === `${this.model.name} cursor`);
    if (source && (point || source.data.x.length))
      source.data = { x: point ? [point.x] : [], y: point ? [point.y] : [] };
  }

  remove() {
    const { document } = this.model;
    this.views.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(document), 1);
  }
}
