"""What every result has: its settings, seed and version, and ways to save and draw itself."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, WrapValidator, model_validator

from voterviz.compute.work import Work, slices
from voterviz.errors import InputError, LackingError, quoted
from voterviz.model.rules import RULES
from voterviz.networks.names import ByNode, Name
from voterviz.networks.network import Network
from voterviz.networks.registry import OWN
from voterviz.notes import Kind, Note, kind_of
from voterviz.settings import Settings
from voterviz.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
PAGE = 5_000  # rows

#: A table's rows, a slice's worth at a time. The first page has every column.
Pages = Iterator[list[dict[str, Any]]]

ReadOption = Literal[
    "format",
    "encoding",
    "delimiter",
    "header",
    "columns",
    "sheet",
    "direction",
    "link_weights",
    "ties",
    "decimal",
    "component",
    "loops",
]
#: A sentence, which keeps its kind if it is a Note.
Sentence = Annotated[str, WrapValidator(lambda text, check: Note(check(text), kind_of(text)))]


def _known_rule(name: str) -> str:
    if name not in RULES:
        raise ValueError(f"the rule must be one of {', '.join(RULES)}")
    return name


RuleName = Annotated[str, AfterValidator(_known_rule)]


def _keep_nodes(names: Any, check: Any) -> list[str]:
    checked = check(names)
    return list(names) if isinstance(names, list) else checked


#: Names of nodes, which keep the nodes behind them until they are saved.
NodeNames = Annotated[list[str], WrapValidator(_keep_nodes)]


def names_of(network: Network) -> Work[list[str]]:
    """Nodes that have no names go by their numbers."""
    names = list(network.names)
    for start, stop in () if names else slices(network.size, 20 * PAGE):
        yield
        names += map(str, range(start, stop))
    return names


def paged(columns: dict[str, Sequence[Any]]) -> Pages:
    """
    >>> list(paged({"run": range(2), "winner": ["up", None]}))
    [[{'run': 0, 'winner': 'up'}, {'run': 1, 'winner': None}]]
    """
    for start, stop in slices(min(map(len, columns.values())), PAGE):
        rows = zip(*(column[start:stop] for column in columns.values()), strict=True)
        yield [dict(zip(columns, row, strict=True)) for row in rows]


class Record(BaseModel):
    """Plain data that is checked when it is read back from a file."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")


def no_such_table(kind: str, table: Any, names: Sequence[str]) -> InputError:
    remedy = f"Use {' or '.join(names)}, or name none" if names else "Name none"
    return InputError(f"'{kind}' has no table {quoted(table)}. {remedy} for its main one.")


class Moments(Record):
    """The component that was simulated."""

    name: str
    nodes: int = Field(ge=2)
    edges: int = Field(ge=0)
    mu1: float = Field(gt=0)
    mu2: float = Field(gt=0)
    dropped_nodes: int
    annealed: bool
    regular: bool
    bipartite: bool
    is_plain: bool = True  # undirected and unweighted
    #: N_eff under the rule that was run, unless that is the paper's N μ1²/μ2.
    rule_size: float | None = Field(default=None, gt=0)

    @classmethod
    def of(cls, network: Network, rule_size: float | None = None) -> "Moments":
        shared: dict[str, Any] = {
            name: getattr(network, name, None) for name in Moments.model_fields
        }
        shared.update(nodes=network.size, bipartite=bool(network.sides), rule_size=rule_size)
        return Moments(**shared)

    @property
    def effective_size(self) -> float:
        return self.nodes * self.mu1**2 / self.mu2


class Result(Record):
    format: Literal["voterviz"] = "voterviz"
    format_version: int = FORMAT_VERSION
    kind: str
    version: str = __version__
    seed: int
    settings: dict[str, Any]
    #: False for a result that was stopped early, or is still being worked on.
    complete: bool = True
    notes: list[Sentence] = []
    note_kinds: list[Kind] = Field([], repr=False)
    #: The options that the user's own file was read with, where any were needed.
    read_options: dict[ReadOption, str] = Field({}, repr=False)

    @model_validator(mode="after")
    def _pair_notes_with_kinds(self) -> Self:
        """A file has them apart, so that its notes are plain text."""
        if len(self.note_kinds) == len(self.notes):
            self.notes = list(map(Note, self.notes, self.note_kinds))
        self.note_kinds = list(map(kind_of, self.notes))
        return self

    @staticmethod
    def provenance(settings: Settings) -> dict[str, Any]:
        values = settings.values()
        graph = settings.graph if values.get("network") == OWN else None
        reading = getattr(graph, "read_options", {})
        for maker in settings.makers.values():
            reading = maker.options.chosen()
        return {
            "kind": settings.kind,
            "seed": settings.seed,
            "settings": values,
            "read_options": reading,
        }

    def _by_node(self, names: list[str], values: list[float]) -> ByNode:
        if self.settings.get("network") != OWN:  # a family's nodes are numbers, or have names
            names = [Name(name, int(name)) if name.isdecimal() else name for name in names]
        return ByNode(names, values)

    def with_note(self, note: str) -> Self:
        notes = [*self.notes, note]
        return self.model_copy(update={"notes": notes, "note_kinds": list(map(kind_of, notes))})

    @property
    def network_name(self) -> str:
        """The name of the one network that was used; empty if there were many."""
        return getattr(getattr(self, "network", self), "name", "")

    def rows(self) -> list[dict[str, Any]]:
        """The result as a table."""
        raise NotImplementedError

    def pages(self) -> Pages:
        yield self.rows()

    def _further_tables(self) -> dict[str, Callable[[], Pages]]:
        """By name. One that this result cannot fill raises a LackingError."""
        return {}

    @property
    def tables(self) -> list[str]:
        """The names of the further tables that it holds."""
        names = []
        for name, pages in self._further_tables().items():
            with suppress(LackingError):
                next(pages())
                names.append(name)
        return names

    def pages_of(self, table: str | None) -> Pages:
        """Of a further table, or with None of the main one."""
        further = self._further_tables()
        if table is None:
            return self.pages()
        if not isinstance(table, str) or table not in further:
            raise no_such_table(self.kind, table, list(further))
        return further[table]()

    def to_dataframe(self, table: str | None = None) -> "pd.DataFrame":
        """The main table, or one of ``tables``."""
        import pandas as pd

        return pd.DataFrame([row for page in self.pages_of(table) for row in page])

    # These import late, so that ``import voterviz`` loads no plotting library.

    def save(self, path: str | Path, chart: str | None = None, **options: Any) -> Path:
        """Write .json, .csv, .html (a report), .png or .svg (one chart, by default the first).

        A run can also be a film: .gif or .mp4. The options are ``dark``, for an image or a film;
        ``table``, for a CSV of one of ``tables``; and a film's ``speed`` and ``progress``.
        """
        from voterviz.export import save

        return save(self, path, chart, **options)

    def plot(self, chart: str | None = None) -> Any:
        """A HoloViews figure of one chart, or of them all."""
        from voterviz.plots.notebook import figure

        return figure(self, chart)

    def python(self) -> str:
        """A program that repeats this result."""
        from voterviz.export import snippet

        return snippet(self)

    def __str__(self) -> str:
        from voterviz.export import to_text

        return to_text(self)

    def _repr_html_(self) -> str:
        from voterviz.export import html_fragment

        return html_fragment(self)
