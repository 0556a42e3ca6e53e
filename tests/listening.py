"""Using a page as someone does who has a screen reader and no mouse."""

import re

from driving import PATIENCE
from playwright.sync_api import TimeoutError as Timeout
from playwright.sync_api import expect

MOST_PRESSES = 150
_WAY = """(control) => {
  if (control === document.activeElement) return 0;
  const place = document.activeElement.compareDocumentPosition(control);
  return place & Node.DOCUMENT_POSITION_PRECEDING ? -1 : 1;
}"""
_RECORD = """(() => {
  if (window.heard) return;
  window.heard = [];
  const WHOLE = "[role=status], [role=alert]"; // of other regions, only what is new is read
  const LIVE = `${WHOLE}, [role=log], [aria-live]`;
  const elementOf = (node) => (node instanceof Element ? node : node.parentElement);
  function spoken(node) {
    const region = elementOf(node)?.closest(LIVE);
    if (region?.ariaLive === "off") return [];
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
        self._attended = self._began = 0
        if hasattr(page, "add_init_script"):
            page.add_init_script(_RECORD)
        page.evaluate(_RECORD)

    @property
    def heard(self):
        """Everything since the page was loaded, in order."""
        return self.page.evaluate("heard")

    @property
    def news(self):
        """Everything since the last call of ``attend``."""
        return self.heard[self._began :]

    def attend(self):
        """Pass over all that has been said so far."""
        self._attended = self._began = len(self.heard)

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

    def has_heard(self, text):
        """The same, but at any time since ``attend``."""
        self._attended = self._began
        return self.hears(text)


class Keys(Listener):
    """Finds things by role and name, and reaches them by the Tab key alone."""

    def find(self, role, name):
        return self.page.get_by_role(role, name=name, exact=isinstance(name, str))

    def go_to(self, role, name):
        """Returns how many presses it took."""
        return self.tab_to(self.find(role, name).first)

    def tab_to(self, control):
        return self._reach(control, "Tab", "Shift+Tab")

    def arrow_to(self, control):
        """Within a group of choices, or a table's buttons."""
        return self._reach(control, "ArrowDown", "ArrowUp")

    def _reach(self, control, *keys):
        control = control.element_handle()
        for presses in range(MOST_PRESSES):
            if not (way := control.evaluate(_WAY)):
                return presses
            self.page.keyboard.press(keys[way < 0])
        raise AssertionError(f"{keys[0]} never reaches {control}")

    def press(self, name, role="button"):
        return self.press_on(self.find(role, name).first)

    def press_on(self, control):
        expect(control).to_be_enabled()
        presses = self.tab_to(control)
        self.page.keyboard.press("Enter")
        return presses

    def type(self, name, text):
        self.go_to("textbox", name)
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")

    def choose(self, name, beginning):
        self.go_to("combobox", name)
        self.page.keyboard.type(beginning)

    def slide(self, name, value):
        self.go_to("slider", name)
        self.page.keyboard.press("Home")
        while float(self.find("slider", name).first.input_value()) < value:
            self.page.keyboard.press("ArrowRight")

    def is_on(self, role, name):
        expect(self.find(role, name).first).to_be_focused()
