"""An experiment that a lesson sets up, as its front matter describes it."""

from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationInfo, model_validator

from voterviz.api import READ_OPTIONS, SURVEYS, read_network
from voterviz.errors import InputError, quoted
from voterviz.experiments.catalogue import prepare
from voterviz.lessons.presets import FIRST_TAB, SPEEDS, TABS
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.settings import Settings

LARGEST_NETWORK_FILE = 2_000_000  # bytes; it is read while the server waits


def _read_beside(folder: Path, name: str, options: dict[str, str]) -> Network:
    path = (folder / name).resolve()
    if not (path.is_relative_to(folder.resolve()) and path.is_file()):
        raise InputError(f"file {quoted(name)} is not in the lesson's folder. Put it there.")
    if path.stat().st_size > LARGEST_NETWORK_FILE:
        raise InputError(f"{quoted(name)} is over {LARGEST_NETWORK_FILE // 10**6} MB. Zip it.")
    return read_network(path, **options)


class Experiment(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    tab: str = FIRST_TAB
    settings: dict[str, Any] = {}
    speed: str = "1"
    #: The keys of the charts to put first.
    show: list[str] = []
    #: Make one update and wait, rather than play.
    step: bool = False
    #: Go to the end of the run, and trace its opinions back.
    trace: bool = False
    #: Spread many runs over this long, so that their result is seen to grow.
    seconds: float = Field(default=0, ge=0, le=120)
    _graph: Network | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        self.speed = self.speed.removesuffix(".0")
        for name, value, allowed in (("tab", self.tab, TABS), ("speed", self.speed, SPEEDS)):
            if value not in allowed:
                raise InputError(f"{name} cannot be {quoted(value)}. Use {', '.join(allowed)}.")
        if "file" in self.settings and TABS[self.tab].settings.kind not in SURVEYS:
            options = {n: str(self.settings.pop(n)) for n in READ_OPTIONS if n in self.settings}
            self._graph = _read_beside(
                info.context or Path(), str(self.settings.pop("file")), options
            )
            self.settings["network"] = OWN
        prepare(self.full_settings())
        return self

    @property
    def graph(self) -> Network | None:
        """The network of the file that it names."""
        return self._graph

    @property
    def cue(self) -> str:
        """How a single run is to begin."""
        return "trace" if self.trace else "step" if self.step else "play"

    def full_settings(self) -> Settings:
        spec = TABS[self.tab]
        settings = spec.settings(self._graph, **spec.base)
        settings.apply(self.settings)
        return settings

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self.full_settings().everything()

    def differences(self, settings: Settings) -> set[str]:
        """The names of those settings of this tab that have an effect, and are not its own."""
        own = self._values
        return {name for name in settings.applicable() if own[name] != getattr(settings, name)}


PLAINLY = Experiment()
