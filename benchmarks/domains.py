"""A 256 × 256 lattice on the dashboard: its frame rate beside the default demo's, and its traffic.

    python benchmarks/domains.py

The two play in turns, in one Chromium, and medians are given. It exits with 1 if a target is
missed.
"""

import sys
from statistics import median
from typing import Any

import release
from classroom import target
from classroom_deployment import deployed
from visitor import COUNT_FRAMES, RUN, Visit, chromium, frame_rate

LATTICE = "network=lattice&size=65536&initial=random&seed=1"
TURNS, SWEEPS = 3, 1_000

# A frame counts if Bokeh painted the lattice with an image that it had not painted before.
COUNT_IMAGES = """async (seconds) => {
    const plot = [...Bokeh.index.all_views()].find((view) => view.model.name === "lattice");
    const source = plot.model.document.get_model_by_name("lattice raster");
    const painted = new Set();
    plot.repainted.connect(() => painted.add(source.data.image[0].subarray(0, 2048).join("")));
    await new Promise((wake) => setTimeout(wake, 1000 * seconds));
    return painted.size / seconds;
}"""
HAS_REACHED = """(sweeps) =>
    Number(document.querySelector(".facts dd").textContent.replaceAll(",", "")) >= sweeps"""


def megabytes_sent(browser: Any, url: str) -> float:
    """From the arrival until the screen shows that time, so with all that was sent ahead."""
    visit, sizes = Visit(browser, "about:blank"), []
    visit.page.on("websocket", lambda own: own.on("framereceived", lambda f: sizes.append(len(f))))
    visit.page.goto(f"{url}?{LATTICE}")
    visit.ready().page.locator(".chart-lattice").wait_for()
    visit.press("Run")
    visit.page.wait_for_function(HAS_REACHED, arg=SWEEPS)
    visit.close()
    return sum(sizes) / 1e6


def main() -> int:
    print(release.cpu_name())
    with chromium() as browser, deployed(1, {}) as server:
        url = server.url
        pages = (f"{url}?{LATTICE}", COUNT_IMAGES), (f"{url}?{RUN}", COUNT_FRAMES)
        turns = [[frame_rate(browser, *page) for page in pages] for _ in range(TURNS)]
        sent = megabytes_sent(browser, url)
    lattice, demo = map(median, zip(*turns, strict=True))
    print(f"frames a second: {lattice:.1f} on the lattice, and {demo:.1f} in the default demo")
    met = [
        target("frames a second ÷ the default demo's", lattice / demo, least=0.8),
        target(f"MB sent for the first {SWEEPS:,} sweeps", sent, most=5),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
