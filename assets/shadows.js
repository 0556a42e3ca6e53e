// Runs before anything is drawn. Bokeh keeps each widget in a shadow root, which the page's styles
// cannot reach. Giving every root the same parsed sheet costs the server nothing and never flickers.
(() => {
  const root = document.documentElement;
  root.dataset.theme ||= matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

  const sheet = new CSSStyleSheet();
  const sources = ["shared-styles", "widget-styles"].map((id) => document.getElementById(id));
  sheet.replaceSync(sources.map((source) => source.textContent).join("\n"));

  // Bokeh shows a slider's title but does not give it to screen readers.
  const labeller = new MutationObserver((changes) => {
    for (const shadow of new Set(changes.map((change) => change.target.getRootNode()))) {
      const title = shadow.querySelector?.(".bk-slider-title")?.textContent.split(":")[0];
      if (title) shadow.querySelector("[role=slider]")?.setAttribute("aria-label", title);
    }
  });

  const attachShadow = Element.prototype.attachShadow;
  Element.prototype.attachShadow = function (options) {
    const shadow = attachShadow.call(this, options);
    shadow.adoptedStyleSheets = [sheet];
    labeller.observe(shadow, { childList: true, subtree: true });
    return shadow;
  };
})();
