"""Time, peak memory and the longest pause of reading a random network in each file format.

    python benchmarks/reading.py                      # every format, at 10⁵ and 10⁶ links
    python benchmarks/reading.py edgelist --links 5e6

Each file is read in a fresh process, and times are processor times. The targets: the time per
link of the largest file is at most twice that of the smallest, and the largest plain edge list is
read at least three times as fast as by networkx.
"""

import argparse
import gzip
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import psutil
import release

from voterviz.compute.work import finish
from voterviz.readers import read

LINKS_PER_NODE = 5
#: The text at the top, for a node, between the nodes and the links, for a link, and at the end.
TEMPLATES = {
    "edgelist": ("", "", "", "{} {}\n", ""),
    "gzip": ("", "", "", "{} {}\n", ""),
    "csv": ("Source,Target,Weight\n", "", "", '"Node {}","Node {}",0.5\n', ""),
    "names": ("Source,Target,Weight\n", "", "", "Node {},Node {},0.5\n", ""),
    "json": ('{{"links": [\n', "", "", '{{"source": {}, "target": {}}},\n', "[1, 2]]}"),
    "dot": ("graph {{\n", "", "", "{} -- {};\n", "}"),
    "lgl": ("", "", "", "# {}\n{}\n", ""),
    "dl": ("DL N={0} FORMAT=edgelist1\nDATA:\n", "", "", "{} {}\n", ""),
    "mtx": ("%%MatrixMarket matrix coordinate pattern\n{0} {0} {1}\n", "", "", "{} {}\n", ""),
    "pajek": ("*Vertices {0}\n", '{0} "n{0}"\n', "*Edges\n", "{} {} 1\n", ""),
    "gml": (
        "graph [\n",
        'node [ id {0} label "n{0}" ]\n',
        "",
        "edge [ source {} target {} ]\n",
        "]",
    ),
    "graphml": (
        "<graphml><graph>\n",
        '<node id="{0}"/>\n',
        "",
        '<edge source="{}" target="{}"/>\n',
        "</graph></graphml>",
    ),
    "gexf": (
        "<gexf><graph><nodes>\n",
        '<node id="{0}" label="n{0}"/>\n',
        "</nodes><edges>\n",
        '<edge source="{}" target="{}"/>\n',
        "</edges></graph></gexf>",
    ),
}
FORMATS = [*TEMPLATES, "matrix", "xlsx"]


def write(form: str, count: int, path: Path) -> None:
    random = np.random.default_rng(1)
    size = count // LINKS_PER_NODE
    links = (row.tolist() for row in random.integers(1, size + 1, (count, 2)))
    if form == "matrix":  # half full, or the file would grow as the square of the links
        upper = np.triu(random.integers(0, 2, (round(2 * count**0.5),) * 2), 1)
        np.savetxt(path, upper + upper.T, "%d", ",")
    elif form == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for link in links:
            sheet.append(link)
        book.save(path)
    else:
        top, node, middle, link, end = TEMPLATES[form]
        with gzip.open(path, "wt", 1) if form == "gzip" else path.open("w") as file:
            file.write(top.format(size, count))
            file.writelines(map(node.format, range(1, size + 1)))
            file.write(middle)
            file.writelines(link.format(*ends) for ends in links)
            file.write(end)


def measure(path: Path) -> tuple[float, float, float]:
    """Seconds in all, seconds in the longest slice, and megabytes above those at the start."""
    finish(read(b"1 2"))  # loads the compiled kernels
    before = psutil.Process().memory_info().rss
    moments = [time.process_time(), *(time.process_time() for _ in read(path)), time.process_time()]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    return moments[-1] - moments[0], np.diff(moments).max(), (peak - before) / 1e6


def seconds_per_link(form: str, counts: list[int]) -> Iterator[float]:
    for count in counts:
        processes = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
        with tempfile.TemporaryDirectory() as folder, processes:
            path = Path(folder, "network")
            processes.apply(write, (form, count, path))  # elsewhere, as children inherit the peak
            seconds, pause, memory = processes.apply(measure, (path,))
            print(
                f"{form:9}{count:>10,} links {path.stat().st_size / 1e6:6.1f} MB file "
                f"{seconds:6.2f} s {memory:5.0f} MB peak {1000 * pause:5.0f} ms longest slice"
            )
        yield seconds / count


def times_networkx(count: int) -> float:
    """The median of five pairs of readings, taken in turns."""
    with tempfile.TemporaryDirectory() as folder:
        write("edgelist", count, path := Path(folder, "network"))
        finish(read(b"1 2"))
        ratios = []
        for _ in range(5):
            start, ours = time.process_time(), finish(read(path))
            middle, theirs = time.process_time(), nx.read_edgelist(path)
            ratios.append((time.process_time() - middle) / (middle - start))
            assert ours.edges == theirs.number_of_edges() - nx.number_of_selfloops(theirs)
            del theirs
    return float(np.median(ratios))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=", ".join(FORMATS))
    parser.add_argument("--links", nargs="+", type=float, default=[1e5, 1e6])
    arguments = parser.parse_args()
    if unknown := set(arguments.formats) - set(FORMATS):
        parser.error(f"unknown formats: {', '.join(unknown)}")
    growth = []
    for form in arguments.formats or FORMATS:
        costs = list(seconds_per_link(form, sorted(map(int, arguments.links))))
        growth.append(costs[-1] / costs[0])
    print(f"Time per link grew by a factor of {max(growth):.2f} at most; the target is 2.")
    ratio = times_networkx(int(max(arguments.links)))
    print(f"On {release.cpu_name()}, {ratio:.1f} times as fast as networkx; the target is 3.")
    return max(growth) > 2 or ratio < 3


if __name__ == "__main__":
    sys.exit(main())
