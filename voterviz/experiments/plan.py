"""An experiment that is checked and ready to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from voterviz.compute.jobs import Task
from voterviz.compute.limits import Cost
from voterviz.experiments.result import Result
from voterviz.settings import Settings

R = TypeVar("R", bound=Result)


@dataclass
class Plan(Generic[R]):
    """Independent, seeded tasks, so neither their order nor where they run affects the result."""

    settings: Settings
    cost: Cost
    #: Makes the tasks. Made afresh, they do not keep a graph in memory once they have run.
    tasks: Callable[[], list[Task]]
    #: Makes the result from the outputs of any tasks that have finished, by task number.
    summarise: Callable[[Mapping[int, Any]], R]
    #: By label, a digest of what each of the user's functions makes, which no setting can say.
    specimens: dict[str, str] = field(default_factory=dict)
