"""Running every part, and writing the folder."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from voterviz.errors import InputError
from voterviz.export import to_json
from voterviz.export.files import AnyPath, check_destination, explained, write_atomically
from voterviz.plots.image import render
from voterviz.reproduce import (
    bipartite,
    central_law,
    finite_size,
    lattices,
    regimes,
    slopes,
    stages,
)
from voterviz.reproduce.lab import FULL, QUICK, Lab
from voterviz.reproduce.report import Reproduction, Section
from voterviz.settings import Settings

DEFAULT_SEED = 2005  # the paper's year
PARTS = (lattices, bipartite, stages, central_law, regimes, slopes, finite_size)
TABLES = ("claims.md", "claims.csv", "claims.json")


def reproduce(
    out: AnyPath,
    quick: bool = False,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Reproduction:
    """Test the paper's claims, and write the table, ``figures/`` and ``results/`` into ``out``.

    The folder is made if need be. Nothing in it is replaced until all the work is done.
    """
    _, seed = Settings.parse("seed", DEFAULT_SEED if seed is None else seed)
    folder = _prepare(out)
    lab = Lab(QUICK if quick else FULL, seed, workers)
    sections = []
    with tqdm(total=len(PARTS) + 1, unit="part", disable=not progress, file=sys.stderr) as bar:
        for part in PARTS:
            bar.set_description(part.TITLE)
            sections.append(Section(title=part.TITLE, claims=list(part.claims(lab))))
            bar.update()
        bar.set_description("Drawing")
        files = dict(_evidence(lab))
        bar.update()

    found = Reproduction(
        seed=seed,
        settings={"quick": bool(quick), "seed": seed},
        effort=lab.effort,
        sections=sections,
        files=[*TABLES, *files],
    )
    # Without the byte-order mark, Excel garbles the Greek letters.
    tables = (found.markdown() + "\n", "\N{BOM}" + found.csv(), found.model_dump_json(indent=1))
    files |= {name: text.encode() for name, text in zip(TABLES, tables, strict=True)}
    for name, content in files.items():
        with explained("write", folder / name):
            write_atomically(folder / name, content)
    return found


def _evidence(lab: Lab) -> Iterator[tuple[str, bytes]]:
    for name, result in lab.results.items():
        yield f"results/{name}.json", to_json(result).encode()
    for name, chart in lab.figures.items():
        yield f"figures/{name}.png", render(chart, "png")
        yield f"figures/{name}.svg", render(chart, "svg")


def _prepare(out: AnyPath) -> Path:
    """Make the folders, and find out now whether they can be written to."""
    with explained("write into", out):
        if not str(out).strip():
            raise InputError("it is empty. Give the name of a folder.")
        folder = Path(out).expanduser()
        for inner in (folder, folder / "figures", folder / "results"):
            if inner.exists() and not inner.is_dir():
                raise InputError(f"{inner.name!r} is a file. Move it, or choose another folder.")
            inner.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=inner).close()
    for name in TABLES:
        check_destination(folder / name, [Path(name).suffix])
    return folder
