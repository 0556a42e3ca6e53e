"""Using a page as someone does who has a screen reader and no mouse."""

import re

from driving import PATIENCE
from playwright.sync_api import TimeoutError as Timeout

_RECORD = """(() => {
  if (window.heard) return;
  window.heard = [];
  const WHOLE = "[role=status], [role=alert]"; // of other regions, only what is new is read
  const LIVE = `${WHOLE}, [role=log], [aria-live=polite], [aria-live=assertive]`;
  const elementOf = (node) => (node instanceof Element ? node : node.parentElement);
  function spoken(node) {
    const region = elementOf(node)?.closest(LIVE);
    if (region && region !== node) return [region.matches(WHOLE) ? region : node];
    if (!(node instanceof Element)) return [];
    return [node, ...node.querySelectorAll("*")].filter((own) => own.matches("[role=alert]"));
  }
  new MutationObserver((changes) => {
    const nodes = changes.flatMap((c) => (c.type === "childList" ? [...c.addedNodes] : c.target));
    const modal = document.querySelector(":modal");
    for (const node of new Set(nodes.flatMap(spoken))) {
      const element = elementOf(node);
      if (!element.checkVisibility() || element.closest("[inert], [aria-hidden=true]")) continue;
      const text = node.textContent.replace(/\\s+/g, " ").trim();
      if (text && (!modal || modal.contains(element))) heard.push(text);
    }
  }).observe(document, { subtree: true, childList: true, characterData: true });
})()"""


class Listener:
    """Records all that the live regions of a Playwright page or frame announce, from now on."""

    def __init__(self, page):
        self.page = page
        self._attended = 0
        if hasattr(page, "add_init_script"):
            page.add_init_script(_RECORD)
        page.evaluate(_RECORD)

    @property
    def heard(self):
        """Everything since the page was loaded, in order."""
        return self.page.evaluate("heard")

    def hears(self, text):
        """Wait for an announcement with this text or pattern, later than the last one so found."""
        pattern = text if isinstance(text, re.Pattern) else re.compile(re.escape(text))
        while True:
            heard = self.heard
            for place in range(self._attended, len(heard)):
                if pattern.search(heard[place]):
                    self._attended = place + 1
                    return heard[place]
            try:
                self.page.wait_for_function(
                    f"heard.length > {len(heard)}", timeout=PATIENCE * 1000, polling=50
                )
            except Timeout:
                raise AssertionError(f"{text!r} is not in {heard[self._attended :]}") from None
