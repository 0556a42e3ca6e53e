// Small additions to Bokeh in the browser. Runs after Bokeh has loaded and before it draws.

// When a Div's text changes, Bokeh lays out and repaints every plot on the page. The read-outs
// change at each frame, so just swap the text: any change of size is still noticed.
function lightenTextUpdates() {
  const view = Bokeh.Models.Div.prototype.default_view.prototype;
  const rerender = view.rerender;
  view.rerender = function () {
    if (this.markup_el && this.model.disable_math) this.markup_el.innerHTML = this.model.text;
    else rerender.call(this);
  };
}
lightenTextUpdates();

let mathRequested = false;

window.voterviz = {
  // Bokeh's MathJax is a third of the page's weight, and only lessons need it.
  loadMath() {
    if (mathRequested) return;
    mathRequested = true;
    if (document.querySelector("script[src*='bokeh-mathjax']")) return;
    const start = async () => {
      await Bokeh.require("models/text/providers").default_provider.fetch();
      Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("lesson"))?.rerender();
    };
    const { src } = document.querySelector("script[src*='bokeh-widgets']");
    const script = document.createElement("script");
    Object.assign(script, { src: src.replace("bokeh-widgets", "bokeh-mathjax"), onload: start });
    document.head.append(script);
  },

  // Powers of ten; fewer over a wide range, and with others between them over a narrow one.
  logTicks({ start, end }) {
    const decades = Math.log10(end / start);
    if (!(decades > 0 && Number.isFinite(decades))) return [];
    let steps = [1];
    if (decades < 2.8 && end < 20_000) steps = [1, 3];
    if (decades < 1.5) steps = [1, 2, 3, 5];
    if (decades < 1.05) steps = [1, 1.5, 2, 3, 4, 6, 8];
    const stride = Math.ceil(decades / 6);
    const first = stride * Math.floor(Math.log10(start) / stride);
    const ticks = [];
    for (let power = first; 10 ** power <= end; power += stride) {
      ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
    }
    return ticks.filter((tick) => start <= tick && tick <= end);
  },

  logLabel(tick, ticks) {
    const power = Math.log10(tick);
    const isDecades = ticks.every((other) => Number.isInteger(Math.log10(other)));
    if (!isDecades || ticks.every((other) => 0.01 <= other && other <= 1000)) {
      return tick.toLocaleString("en", { maximumSignificantDigits: 3 });
    }
    return `10${String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻")}`;
  },
};
