"""From a file to a Network."""

import os
import re
from pathlib import Path

from voterviz.errors import InputError
from voterviz.networks.files.draft import Draft
from voterviz.networks.files.options import ReadLimits, ReadOptions
from voterviz.networks.network import Network
from voterviz.work import Work


def read(
    source: bytes | str | os.PathLike,
    name: str | None = None,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
    limits: ReadLimits = ReadLimits(),  # noqa: B008
) -> Work[Network]:
    """Read a plain edge list of two columns, given as its bytes or its path."""
    name = Path(name or ("network" if isinstance(source, bytes) else source)).name
    try:
        data = source if isinstance(source, bytes) else Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from None
    draft = Draft(limits)
    draft.format = "an edge list"
    for number, line in enumerate(data.decode("utf-8-sig", "replace").splitlines(), 1):
        if line.strip() and line[0] not in "#%":
            cells = re.split(r"[\s,;]+", line.strip())
            if len(cells) < 2:
                raise InputError(f"Cannot read {name}: line {number} does not name two nodes.")
            draft.add_links(cells[:2])
    draft.check_limits()
    return (yield from draft.network(name))
