"""What one visitor in Chromium costs the server, and sees, beside release 7181b0d.

    python benchmarks/visitor.py
    python benchmarks/visitor.py --crowd 100    # also the frame rate while others play

It also sets the load client's traffic beside Chromium's, and exits with 1 if a target is missed.
"""

import argparse
import asyncio
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import release
from classroom import Record, attend, target
from classroom_deployment import ROOT, Deployment, deployed
from classroom_student import Student
from playwright.sync_api import expect

sys.path.append(str(ROOT / "tests"))
from driving import Visit, chromium

ARRIVALS, PLAYS, FRAME_SECONDS = 15, 3, 8
RUN = "seed=1"  # the default demo, which plays for about 12 s
LINGER_SECONDS = 4  # a ping falls due just as that run ends, and is to count on both sides

# A frame counts if Bokeh painted the leading plot with data that it had not painted before.
COUNT_FRAMES = """async (seconds) => {
    const plot = [...Bokeh.index.all_views()].find((view) => view.model.name === "stages");
    const sources = plot.model.renderers.map((renderer) => renderer.data_source);
    const state = () => sources.map(({ data: d }) => [d.omega?.length, d.x?.[0], d.y?.[0]]).join();
    const painted = new Set();
    plot.repainted.connect(() => painted.add(state()));
    await new Promise((wake) => setTimeout(wake, 1000 * seconds));
    return painted.size / seconds;
}"""


def opened(browser: Any, url: str) -> Visit:
    visit = Visit(browser, url).ready()
    expect(visit.fact("Stage")).to_have_text("Start")
    return visit


def play(visit: Visit) -> None:
    visit.press("Run")
    expect(visit.fact("Stage")).to_have_text(re.compile("wins"))


def frame_rate(browser: Any, url: str, counter: str = COUNT_FRAMES) -> float:
    visit = opened(browser, url)
    visit.press("Run")
    rate = visit.page.evaluate(counter, FRAME_SECONDS)
    visit.close()
    return rate


def arrival_cost(browser: Any, deployment: Deployment) -> float:
    """Each has an empty cache and a seed of their own, so their network is built for them."""
    total = 0.0
    for seed in range(100, 101 + ARRIVALS):
        before = deployment.cpu_seconds()
        visit = opened(browser, f"{deployment.url}?seed={seed}")
        visit.page.wait_for_timeout(300)
        total += (deployment.cpu_seconds() - before) * (seed > 100)  # the first one warms up
        visit.close()
        time.sleep(1.5)  # for the session to be destroyed
    return total / ARRIVALS


def play_cost(browser: Any, deployment: Deployment) -> float:
    """The first visitor has the run computed, and the others find it in the cache."""
    play(first := opened(browser, f"{deployment.url}?{RUN}&speed=max"))
    first.close()
    total = 0.0
    for _ in range(PLAYS):
        visit = opened(browser, f"{deployment.url}?{RUN}")
        visit.page.wait_for_timeout(5000)  # for the last visitor to be cleared away
        before = deployment.cpu_seconds()
        visit.press("Reset")  # so that sending the samples is counted too
        play(visit)
        total += deployment.cpu_seconds() - before
        visit.close()
    return total / PLAYS


def in_a_crowd(browser: Any, url: str, student: Any, size: int) -> float:
    async def crowd() -> None:
        until, record = time.monotonic() + 25 + FRAME_SECONDS, Record(student)
        await asyncio.gather(
            *(attend(url, 1000 + i, 15 * i / size, until, record) for i in range(size))
        )

    with ThreadPoolExecutor() as thread:
        thread.submit(asyncio.run, crowd())
        time.sleep(16)
        return frame_rate(browser, f"{url}?{RUN}")


def measure(browser: Any, source: Path, student: Any, crowd: int) -> dict[str, float]:
    with deployed(1, {}, source) as deployment:
        found = {
            "arrival, ms": 1000 * arrival_cost(browser, deployment),
            "playing a computed run, ms": 1000 * play_cost(browser, deployment),
            "frames a second": frame_rate(browser, f"{deployment.url}?{RUN}"),
        }
        if crowd:
            found["frames a second in a crowd"] = in_a_crowd(
                browser, deployment.url, student, crowd
            )
    return found


def browser_traffic(browser: Any, url: str) -> dict[str, list[int]]:
    """Of an arrival and a whole run. Of the three frames of a Bokeh message, the last counts."""
    traffic: dict[str, list[int]] = {"fetched": [], "sent": [], "received": []}
    visit = Visit(browser, "about:blank")

    def listen(socket: Any) -> None:
        socket.on("framesent", lambda frame: traffic["sent"].append(len(frame)))
        socket.on("framereceived", lambda frame: traffic["received"].append(len(frame)))

    requests: list[Any] = []
    visit.page.on("websocket", listen)
    visit.page.on("requestfinished", lambda r: r.url.startswith("http") and requests.append(r))
    visit.page.goto(url)
    expect(visit.ready().fact("Stage")).to_have_text("Start")
    play(visit)
    visit.page.wait_for_timeout(1000 * LINGER_SECONDS)
    traffic["fetched"] = [request.sizes()["responseBodySize"] for request in requests]
    visit.close()
    return traffic | {kind: traffic[kind][2::3] for kind in ("sent", "received")}


async def student_traffic(url: str) -> dict[str, list[int]]:
    student = await Student(url).arrive(with_scripts=True)
    await student.until(lambda: student.is_usable)
    await student.press("Run")
    await student.until(lambda: not student.playing)
    await asyncio.sleep(LINGER_SECONDS)
    await student.leave()
    return student.traffic


def compare_traffic(browser: Any) -> list[bool]:
    with deployed(1, {"VOTERVIZ_CACHE_MB": "0"}) as deployment, ThreadPoolExecutor() as thread:
        real = browser_traffic(browser, f"{deployment.url}?{RUN}")
        ours = thread.submit(asyncio.run, student_traffic(f"{deployment.url}?{RUN}")).result()
    met = []
    for kind in real:
        sizes = [f"{len(own[kind])} of {sum(own[kind]) / 1000:,.1f} kB" for own in (real, ours)]
        print(f"{kind}: Chromium {sizes[0]}; the load client {sizes[1]}")
        met.append(
            target(
                f"load client ÷ Chromium, times {kind}",
                len(ours[kind]) / len(real[kind]),
                least=0.9,
            )
        )
        met.append(
            target(
                f"load client ÷ Chromium, bytes {kind}",
                sum(ours[kind]) / sum(real[kind]),
                least=0.9,
            )
        )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--crowd", type=int, default=0, choices=range(301), metavar="N")
    crowd = parser.parse_args().crowd
    print(release.cpu_name())
    with chromium() as browser:
        met = compare_traffic(browser)
        now = measure(browser, ROOT, Student, crowd)
        then = measure(browser, release.checkout(), release.student_class(), crowd)
    for name in now:
        print(f"{name}: {now[name]:.1f}, and {then[name]:.1f} in the release")
    arrival, playing, frames, *_ = (now[name] / then[name] for name in now)
    met += [
        target("CPU for an arrival ÷ the release's", arrival, most=1 / 4),
        target("CPU to play a computed run ÷ the release's", playing, most=1 / 8),
        target("frames a second ÷ the release's", frames, least=2.5),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
