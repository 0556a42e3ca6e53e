"""Using a page as someone does who has a screen reader and no mouse."""

import re

from driving import PATIENCE
from playwright.sync_api import TimeoutError as Timeout

_RECORD = """(() => {
    if (window.heard) return;
    window.heard = [];
    const LIVE = "[aria-live=polite], [aria-live=assertive], [role=status], [role=alert], [role=log]";
    new MutationObserver((changes) => {
        const news = new Set();
        for (const { type, target, addedNodes } of changes) {
            for (const node of type === "characterData" ? [target] : addedNodes) {
                const element = node instanceof Element ? node : node.parentElement;
                const region = element?.closest(LIVE);
                // A status or an alert is read whole. An alert is read even when it arrives with its text.
                if (region && region !== node) news.add(region.matches("[role=status], [role=alert]") ? region : node);
                else if (node === element) for (const alert of [node, ...node.querySelectorAll("*")]) {
                    if (alert.matches("[role=alert]")) news.add(alert);
                }
            }
        }
        const modal = document.querySelector(":modal");
        for (const node of news) {
            const element = node instanceof Element ? node : node.parentElement;
            const isSilent = !element?.checkVisibility() || element.closest("[inert], [aria-hidden=true]");
            const text = node.textContent.replace(/\\s+/g, " ").trim();
            if (text && !isSilent && (!modal || modal.contains(element))) heard.push(text);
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
