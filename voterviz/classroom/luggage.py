"""A lecturer's own network as text, to travel from their page to their room, and be kept there.

The two may be on different replicas, so it goes by way of the browser, and is checked on arrival.
"""

import base64
import binascii
import io
import zipfile
import zlib
from typing import Any

import numpy as np
from pydantic import BaseModel

from voterviz.errors import InputError
from voterviz.lessons.shares import MOST_NODES
from voterviz.networks.network import Network

LONGEST = 4_000_000  # characters
_MOST_ENDS = 1_000_000  # of links
_LARGEST_UNPACKED = 40_000_000  # bytes


class _Tag(BaseModel):
    name: str
    labels: list[str] | None
    directed: bool


def pack(network: Network) -> str:
    network.require_one_source()  # a class runs it to consensus
    too_large = InputError(
        f"A class can run a network of up to {MOST_NODES:,} nodes and {_MOST_ENDS // 2:,} links, "
        f"which packs into {LONGEST // 10**6} MB. Open a smaller one."
    )
    if network.size > MOST_NODES or len(network.neighbours) > _MOST_ENDS:
        raise too_large
    labels = list(network.labels) if network.labels else None
    tag = _Tag(name=network.name, labels=labels, directed=network.directed)
    arrays: dict[str, Any] = {
        "tag": np.frombuffer(tag.model_dump_json().encode(), np.uint8),
        "counts": network.spans[:, 1],
        "degrees": network.degrees,
        "neighbours": network.neighbours,
        "weights": network.weights,
        "positions": network.positions,
    }
    np.savez_compressed(
        packed := io.BytesIO(), **{k: v for k, v in arrays.items() if v is not None}
    )
    if len(text := base64.b64encode(packed.getvalue()).decode()) > LONGEST:
        raise too_large
    return text


def unpack(text: str) -> Network:
    try:
        return _unpack(io.BytesIO(base64.b64decode(text)))
    except (ValueError, KeyError, TypeError, EOFError, OSError, MemoryError, *_DAMAGE):
        raise InputError("The network was damaged on its way to the class. Try again.") from None


_DAMAGE = binascii.Error, zipfile.BadZipFile, zlib.error, RuntimeError


def _unpack(packed: io.BytesIO) -> Network:
    if sum(part.file_size for part in zipfile.ZipFile(packed).infolist()) > _LARGEST_UNPACKED:
        raise ValueError
    packed.seek(0)
    arrays = dict(np.load(packed))
    tag = _Tag.model_validate_json(arrays["tag"].tobytes())
    counts, neighbours = (arrays[name].astype(np.uint32) for name in ("counts", "neighbours"))
    degrees, weights, positions = (
        arrays[name].astype(float) if name in arrays else None
        for name in ("degrees", "weights", "positions")
    )
    size, ends = len(counts), int(counts.sum(dtype=np.uint64))

    def has(array: np.ndarray | None, shape: tuple[int, ...], least: float) -> bool:
        return array is None or (
            array.shape == shape and bool((np.isfinite(array) & (array > least)).all())
        )

    # The kernels trust every index, so none may point outside its array.
    is_sound = (
        2 <= size <= MOST_NODES
        and has(counts, (size,), 0)
        and has(neighbours, (ends,), -1)
        and neighbours.max() < size
        and has(degrees, (size,), 0)
        and has(weights, (ends,), 0)
        and has(positions, (size, 2), -np.inf)
        and len(tag.labels or counts) == size
        and (weights is not None or not tag.directed)
    )
    if degrees is None or not is_sound or (weights is None and (degrees != counts).any()):
        raise ValueError
    spans = np.column_stack([counts.cumsum() - counts, counts]).astype(np.uint32)
    more: dict[str, Any] = {"weights": weights, "positions": positions, "directed": tag.directed}
    return Network(tag.name, degrees, spans, neighbours, labels=tag.labels, **more)
