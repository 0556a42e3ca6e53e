"""The network and the model that one tab hands to the next, and what has to stay behind."""

from typing import Any, NamedTuple

from voterviz.dashboard.tabs.base import Tab
from voterviz.errors import InputError
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.settings import BEYOND, NODE_LISTS, ModelSettings, NetworkSettings, Settings
from voterviz.settings.fields import as_text

_NETWORK = set(NetworkSettings.names()) - {"seed"}
_NAMING_NODES = {"flips", *NODE_LISTS}
_MOST_SHOWN = 40  # characters of a value, which may be a long list of nodes


class Handover(NamedTuple):
    values: dict[str, Any]
    graph: Network | None
    #: Tells the visitor what stays behind, if anything does.
    remark: str

    def apply(self, tab: Tab) -> str:
        """Returns a word on anything that had to be added."""
        settings = tab.settings
        own = _model_of(settings)
        is_same = all(own.get(name) == self.values[name] for name in _NETWORK & self.values.keys())
        if is_same and (not self.graph or self.graph is settings.graph):
            tab.form.set(self.values)
        else:
            settings.graph = self.graph or settings.graph
            tab.set_up(self.values)
        noise = tab.spec.opening.get("noise")
        if not noise or settings.noise or (settings.up_zealots and settings.down_zealots):
            return ""
        tab.form.set({"noise": noise})
        return f"A steady state needs noise, or zealots on both sides, so the noise is {noise}."


def _model_of(settings: Settings) -> dict[str, Any]:
    """Its network, start, model and seed, without the settings of a measurement."""
    names = [name for name in settings.applicable() if name in ModelSettings.param]
    return {name: getattr(settings, name) for name in names}


def _opening(tab: Tab) -> Settings:
    return tab.spec.settings(seed=tab.settings.seed, **{**tab.spec.base, **tab.spec.opening})


def is_untouched(tab: Tab) -> bool:
    """Whether it still has the example that it opens with, which nobody has chosen."""
    return _model_of(tab.settings) == _model_of(_opening(tab))


def _accepts(settings: Settings, name: str, value: Any) -> bool:
    try:
        settings.parse(name, value)
    except InputError:
        return False
    return True


def between(source: Tab, target: Tab) -> Handover:
    offered = _model_of(source.settings)
    has_one_network = isinstance(offered.get("network"), str)
    unfit = set() if has_one_network else _NETWORK | _NAMING_NODES
    values = {
        name: value
        for name, value in offered.items()
        if name not in unfit and _accepts(target.settings, name, value)
    }
    usual = _opening(source).everything() | BEYOND
    left = [
        f"{type(source.settings).param[name].label} ({_briefly(name, value)})"
        for name, value in offered.items()
        if name not in values and value != usual[name]
    ]
    remark = (
        f"This tab cannot use these settings, so they stay behind: {', '.join(left)}."
        if left
        else ""
    )
    graph = source.settings.graph if offered.get("network") == OWN else None
    return Handover(values, graph, remark)


def _briefly(name: str, value: Any) -> str:
    text = as_text(value)
    if name in _NAMING_NODES:  # or node 0 would read as a count
        text = f"{'nodes' if len(value) > 1 else 'node'} {text}"
    return text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}…"
