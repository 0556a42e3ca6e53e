"""From a file to a Network: open it, unpack it, recognise its format and read it."""

import io
import os
import re
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from voterviz.compute.work import Work
from voterviz.errors import InputError
from voterviz.networks.network import Network
from voterviz.notes import Note
from voterviz.readers.building import build
from voterviz.readers.containers.archives import Unpacker
from voterviz.readers.containers.signatures import recognise
from voterviz.readers.containers.text import Text
from voterviz.readers.draft import Draft
from voterviz.readers.formats.adjlist import read_adjlist, recognise_lists
from voterviz.readers.formats.dl import read_dl
from voterviz.readers.formats.dot import read_dot
from voterviz.readers.formats.edgelist import read_edgelist
from voterviz.readers.formats.gexf import read_gexf
from voterviz.readers.formats.gml import read_gml
from voterviz.readers.formats.graphml import read_graphml
from voterviz.readers.formats.lgl import is_lgl, read_lgl
from voterviz.readers.formats.matrix import read_matrix
from voterviz.readers.formats.matrix_market import read_matrix_market
from voterviz.readers.formats.node_link import read_node_link
from voterviz.readers.formats.pajek import read_pajek
from voterviz.readers.formats.xlsx import worksheet_table
from voterviz.readers.options import AUTO, TABLE_FORMATS, ReadLimits, ReadOptions
from voterviz.readers.preview import Preview
from voterviz.readers.tables.delimited import text_table
from voterviz.readers.tables.layout import find_matrix, names_put_first
from voterviz.readers.tables.names import check_names
from voterviz.readers.tables.table import Table

_OUR_RESULTS = (
    {"omega", "rho"},
    {"mean_time", "stderr"},
    {"n_k", "neighbour_degree"},
    {"run", "winner", "cut_off"},
    {"t", "survival", "stderr"},
    {"node", "mean", "stderr"},
)
_WORDY = ("gml", "graphml", "gexf", "json", "dot")  # these spend many lines on a link
READERS = {
    "mtx": read_matrix_market,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "json": read_node_link,
    "lgl": read_lgl,
    "dl": read_dl,
    "dot": read_dot,
}


def read(
    source: bytes | str | os.PathLike,
    name: str | None = None,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
    limits: ReadLimits = ReadLimits(),  # noqa: B008
    preview: Preview | None = None,
) -> Work[Network]:
    """Read the largest component of a file's graph.

    ``source`` is the file's content or its path; ``name`` only names the network. The network's
    notes say what was read, assumed and dropped. Every failure is an InputError. A table fills in
    ``preview``, even if it is refused.

    >>> from voterviz.compute.work import finish
    >>> network = finish(read(b"Ann;Bob\\nBob;Cy\\nCy;Cy\\n", "class.csv"))
    >>> network.labels
    ['Ann', 'Bob', 'Cy']
    >>> network.notes
    ('Read an edge list and kept 3 nodes and 2 links.', 'Dropped 1 loop.')
    """
    is_content = isinstance(source, bytes | bytearray | memoryview)
    if not is_content and not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} is not a file. Give a path, or bytes.")
    name = _base_name(name or ("" if is_content else os.fsdecode(source)))
    draft = Draft(options, limits, preview)
    return (yield from complete(draft, _fill(draft, source, name), name))


def complete(draft: Draft, filling: Work[None], name: str) -> Work[Network]:
    """Let ``filling`` fill the draft, within its limits, and make the network."""
    try:
        with closing(filling):
            for _ in filling:
                draft.check_limits()
                yield
        draft.finish()
    except InputError as error:
        message = " ".join([f"Cannot read {name}: {error}", *_doubts(draft)])
        raise InputError(message, error.remedy) from None
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot read {name}: {cause}. Check the file and its path.") from None
    doubts = _doubts(draft)
    try:
        return (yield from build(draft, name))
    except InputError as error:
        raise InputError(" ".join([str(error), *doubts]), error.remedy) from None


def _doubts(draft: Draft) -> list[str]:
    """A refusal may come of a wrong reading, so it passes on what was doubted along the way."""
    notes = [note for note in draft.notes if isinstance(note, Note)]
    return [note for note in notes if note.kind == "warning" or note.remedy]


def _base_name(path: str) -> str:
    """The last part of a path from any system, fit to be shown."""
    name = re.split(r"[/\\]", path.rstrip("/\\"))[-1]
    return "".join(filter(str.isprintable, name[:255])) or "network"


def _open(source: str | os.PathLike) -> IO[bytes]:
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            raise InputError("it is a folder. Choose a file inside it.")
        return path.open("rb")
    except InputError:
        raise
    except (ValueError, RuntimeError):  # a NUL character, or the home of an unknown user
        raise InputError("its path is not valid. Check the path.") from None


def _fill(draft: Draft, source: Any, name: str) -> Work[None]:
    with ExitStack() as open_files:
        stream = _open(source) if isinstance(source, str | os.PathLike) else io.BytesIO(source)
        unpacker = Unpacker(draft, open_files)
        yield from _read_content(draft, open_files.enter_context(stream), unpacker, name)


def _read_content(draft: Draft, stream: IO[bytes], unpacker: Unpacker, name: str) -> Work[None]:
    content = yield from unpacker.unpack(stream)
    if isinstance(content, ZipFile):
        if draft.options.format not in (AUTO, *TABLE_FORMATS):
            raise InputError(
                f"it is a workbook, not {draft.options.format}. Set format to auto.",
                {"format": AUTO},
            )
        table = yield from worksheet_table(content, unpacker, draft)
    else:
        text = Text(content, draft)
        if (form := draft.options.format) == AUTO:
            form = "lgl" if is_lgl(text.head) else recognise(text.head)
        if form not in _WORDY:
            yield from text.check_length()
        if reader := READERS.get(form):
            return (yield from reader(text, draft))
        table = yield from text_table(text, draft)
    return (yield from read_table(table, draft, name))


def read_table(table: Table, draft: Draft, name: str) -> Work[None]:
    if not table.sample:
        return
    draft.weights.delimiter = table.delimiter
    draft.preview.show([], table.sample)
    draft.preview.first_column += table.margin
    first_row = set(table.sample[0][1])
    if draft.options.format == AUTO and any(names <= first_row for names in _OUR_RESULTS):
        raise InputError(
            "it is a table of voterviz results, not a network. To reopen a result, use its JSON."
        )
    form = draft.options.format
    if form == AUTO and not draft.options.ends:
        form = recognise_lists(table, name)
    if form in ("adjlist", "sif"):
        yield from read_adjlist(table, draft, form)
    elif layout := find_matrix(turned := names_put_first(table, draft), draft):
        yield from read_matrix(turned, layout, draft)
    else:
        yield from read_edgelist(table, draft)
    yield from check_names(draft)
