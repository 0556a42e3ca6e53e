"""The one-file player's size for Figure 2, and its frame rate beside the dashboard's.

    python benchmarks/player.py

The two play the same run in turns, in one Chromium, and medians are given. It exits with 1 if a
target is missed.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

import release
from classroom import target
from classroom_deployment import deployed
from visitor import chromium, frame_rate

import voterviz

FIGURE_2 = {"size": 200_000, "initial": "hubs-down", "seed": 1}
TURNS = 3


def main() -> int:
    print(release.cpu_name())
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, deployed(1, {}) as server:
        file = voterviz.run(**FIGURE_2).player().save(Path(folder) / "figure2.html")
        megabytes = file.stat().st_size / 1e6
        urls = file.as_uri(), f"{server.url}?{urlencode(FIGURE_2)}"
        turns = [[frame_rate(browser, url) for url in urls] for _ in range(TURNS)]
    own, served = map(median, zip(*turns, strict=True))
    print(f"frames a second: {own:.1f} from the file, and {served:.1f} on the dashboard")
    met = [
        target("Figure 2's file, MB", megabytes, most=3),
        target("frames a second ÷ the dashboard's", own / served, least=1),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
