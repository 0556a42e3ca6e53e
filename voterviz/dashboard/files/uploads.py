"""Files from the visitor: a network, or a saved result. They stay with that visitor."""

import base64
import binascii
import dataclasses
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from voterviz import export, readers
from voterviz.api import as_read_with
from voterviz.compute.jobs import Job
from voterviz.compute.machine import free_memory
from voterviz.compute.work import Work
from voterviz.config import MEGABYTE, config
from voterviz.dashboard.files.reading import Reading
from voterviz.dashboard.frame.notices import Remedy, describe
from voterviz.dashboard.frame.services import Services
from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.networks.network import Network

_RESULT = re.compile(rb'"format":\s*"voterviz"')
_PEAK_BYTES_A_BYTE = 3  # what reading takes at its peak, for each byte uploaded


def _is_result(data: bytes | bytearray) -> bool:
    """Any other JSON may be a network. The zeros are those of UTF-16."""
    return bool(_RESULT.search(data[:400].replace(b"\0", b""))) or b'"format_version"' in data


def _read(
    data: bytes, name: str, options: readers.ReadOptions, preview: readers.Preview
) -> Work[Network | Result]:
    if _is_result(data):
        return export.from_json(data)
    limits = readers.ReadLimits()
    limits = dataclasses.replace(
        limits,
        links=min(limits.links, config().max_links),
        nodes=min(limits.nodes, config().max_nodes),
    )
    network = yield from readers.read(data, name, options, limits, preview)
    network = as_read_with(options, network)
    network.fingerprint  # noqa: B018 - worked out here, off the event loop
    return network


class Uploads:
    """``on_open`` gets what was read, and ``show_options`` is the remedy for a refused file."""

    def __init__(
        self,
        services: Services,
        on_open: Callable[[Network | Result], None],
        show_options: Callable[[], None],
    ) -> None:
        self._bridge, self._notices, self._visitor = services
        self._on_open, self._show_options = on_open, show_options
        self._name, self._size = "", 0
        self._data = bytearray()  # kept, so that it can be read again with other options
        self.options: dict[str, str] = {}
        self._job: Job | None = None
        self._preview = readers.Preview()
        self._reading = Reading("", self._preview)

    def receive(self, chunk: Any) -> None:
        """Take one piece of a file, and ask for the next."""
        try:
            name, size, offset = str(chunk["name"])[:200], int(chunk["size"]), int(chunk["offset"])
            piece = base64.b64decode(chunk["data"])
        except (KeyError, TypeError, ValueError, binascii.Error):
            raise InputError("The upload was garbled. Try again.") from None
        if max(size, offset + len(piece)) > config().max_upload_mb * MEGABYTE:
            raise InputError(
                f"{quoted(name)} is {size / MEGABYTE:,.0f} MB, and the limit here is "
                f"{config().max_upload_mb} MB. Zip it, or use the command line."
            )
        if free_memory() < _PEAK_BYTES_A_BYTE * size:
            raise InputError(
                f"The server has too little memory for {quoted(name)} just now. "
                "Zip it, or try again later."
            )
        if offset == 0:
            self._name, self._size, self._data = name, size, bytearray()
            self.options = {}
        if offset != len(self._data):
            raise InputError("Part of the upload was lost. Try again.")
        self._data += piece
        if len(self._data) < self._size:
            self._notices.report_progress(f"Uploading {name}: {len(self._data) / self._size:.0%}…")
            self._bridge.tell("send-more", len(self._data))
        else:
            self._read()

    def _read(self) -> None:
        if self._job:
            self._job.stop()
        options = readers.ReadOptions(**self.options)
        self._preview = readers.Preview()
        task = partial(_read, bytes(self._data), self._name, options, self._preview)
        nbytes = _PEAK_BYTES_A_BYTE * len(self._data)
        self._job = self._visitor.in_background(task, self._arrive, nbytes, self._failed)
        self._notices.report_progress(f"Reading {self._name}…")

    def _arrive(self, opened: Network | Result) -> None:
        if isinstance(opened, Result):
            self._data, self._reading = bytearray(), Reading("", self._preview)
        else:
            self._reading = Reading(self._name, self._preview, opened)
        self._on_open(opened)

    def _failed(self, refusal: InputError) -> None:
        self._reading = Reading(self._name, self._preview)
        remedy = None
        if changes := refusal.remedy:
            remedy = Remedy(describe(changes), partial(self.change_options, changes))
        elif not _is_result(self._data):
            remedy = Remedy("Reading options…", self._show_options)
        self._notices.refuse(str(refusal), remedy)

    def change_options(self, changes: Mapping[str, str]) -> None:
        options = {**self.options, **changes}
        readers.ReadOptions(**options)  # refuses a bad one
        self.options = options
        if self._data and changes:
            self._read()

    def pick_column(self, text: str) -> None:
        if changes := self._reading.pick(text):
            is_other_form = self.options.get("format") in ("matrix", "adjlist", "sif")
            self.change_options(changes | ({"format": ""} if is_other_form else {}))

    def choose_reading(self, text: str) -> None:
        self.change_options(self._reading.choice(text))

    def show_reading(self, is_shown: bool) -> None:
        self._reading.is_shown = is_shown and bool(self._data)

    def reading_html(self) -> str:
        return self._reading.html()
