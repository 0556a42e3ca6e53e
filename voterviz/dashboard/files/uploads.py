"""Files from the visitor: a network, or a saved result. They stay with that visitor."""

import base64
import binascii
import dataclasses
import html
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
from bokeh.models import Div

from voterviz import export, readers
from voterviz.api import as_read_with
from voterviz.compute.jobs import Job
from voterviz.compute.limits import free_memory
from voterviz.compute.work import Work
from voterviz.config import MEGABYTE, config
from voterviz.dashboard.charts.card import text
from voterviz.dashboard.frame.notices import Remedy, describe
from voterviz.dashboard.tabs import widgets
from voterviz.errors import InputError, quoted
from voterviz.experiments.result import Result
from voterviz.lessons.article import action_button
from voterviz.networks.network import Network

if TYPE_CHECKING:
    from voterviz.dashboard.page import Page

_PEAK_BYTES_A_BYTE = 3  # what reading takes at its peak, for each byte uploaded


def _is_result(name: str, data: bytes | bytearray) -> bool:
    return name.lower().endswith(".json") or b'"format": "voterviz"' in data[:100]


def _read(data: bytes, name: str, options: readers.ReadOptions) -> Work[Network | Result]:
    if _is_result(name, data):
        return export.from_json(data)
    limits = readers.ReadLimits()
    limits = dataclasses.replace(
        limits,
        links=min(limits.links, config().max_links),
        nodes=min(limits.nodes, config().max_nodes),
    )
    network = yield from readers.read(data, name, options, limits)
    network = as_read_with(options, network)
    network.fingerprint  # noqa: B018 - worked out here, off the event loop
    return network


class Uploads:
    def __init__(self, page: "Page") -> None:
        self._page = page
        self._name, self._size = "", 0
        self._data = bytearray()  # kept, so that it can be read again with other options
        self._options: dict[str, str] = {}
        self._job: Job | None = None
        self._labels: list[Div] = []
        self._folds: list[pn.widgets.Toggle] = []
        self._boxes: list[tuple[str, pn.widgets.TextInput]] = []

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
            self._set_options({})
        if offset != len(self._data):
            raise InputError("Part of the upload was lost. Try again.")
        self._data += piece
        if len(self._data) < self._size:
            self._page.notices.inform(f"Uploading {name}: {len(self._data) / self._size:.0%}…")
            self._page.bridge.tell("send-more", offset=len(self._data))
        else:
            self._read()

    def _read(self) -> None:
        if self._job:
            self._job.stop()
        options = readers.ReadOptions(**self._options)
        task = partial(_read, bytes(self._data), self._name, options)
        nbytes = _PEAK_BYTES_A_BYTE * len(self._data)
        self._job = self._page.visitor.in_background(task, self._arrive, nbytes, self._failed)
        self._page.notices.inform(f"Reading {self._name}…")

    def _arrive(self, opened: Network | Result) -> None:
        if isinstance(opened, Result):
            self._data = bytearray()
            self._page.open_result(opened)
            return
        self._page.use_network(opened)
        for label in self._labels:
            label.text = self._label()

    def _failed(self, refusal: InputError) -> None:
        remedy = None
        if changes := refusal.remedy:
            remedy = Remedy(describe(changes), partial(self._change_options, changes))
        elif not _is_result(self._name, self._data):
            remedy = Remedy("Reading options…", self._page.show_file_options)
        self._page.notices.refuse(str(refusal), remedy)

    def _set_options(self, options: dict[str, str]) -> None:
        self._options = options
        for name, box in self._boxes:
            box.value = options.get(name, "")

    def _edit_option(self, name: str, typed: str) -> None:
        if typed.strip() != self._options.get(name, ""):  # else it only echoes _set_options
            self._page.handle(self._change_options, {name: typed.strip()})

    def _change_options(self, changes: Mapping[str, str]) -> None:
        options = {**self._options, **changes}
        readers.ReadOptions(**options)  # refuses a bad one
        self._set_options(options)
        if self._data:
            self._read()

    def _label(self) -> str:
        network = self._page.network
        name = f'<span class="file-name">{html.escape(network.name)}</span>' if network else ""
        return (
            f'<div class="chips">{action_button("Choose a file…", "open", css="chip")}{name}</div>'
        )

    def unfold(self) -> None:
        for fold in self._folds:
            fold.value = True

    def panel(self) -> pn.Column:
        """The controls that stand under the network's selector."""
        label = text("readout", self._label())
        self._labels.append(label)
        boxes = []
        for option in dataclasses.fields(readers.ReadOptions):
            edit = partial(self._edit_option, option.name)
            box = widgets.text_box(option.name.capitalize(), "auto", edit)
            box.value = self._options.get(option.name, "")
            self._boxes.append((option.name, box))
            boxes.append(box)
        options = pn.Column(*boxes, css_classes=["form"], margin=0, visible=False)
        fold = widgets.fold("Reading options", lambda: setattr(options, "visible", fold.value))
        self._folds.append(fold)
        return pn.Column(label, fold, options, css_classes=["form"], margin=0)
