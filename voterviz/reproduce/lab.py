"""Where the experiments are run, and their results and figures are collected."""

from dataclasses import dataclass, field, replace
from typing import Any

from voterviz import api
from voterviz.compute.rng import derive
from voterviz.experiments.result import Record, Result
from voterviz.plots.chart import Chart
from voterviz.plots.present import chart_named
from voterviz.running import runner


class Effort(Record):
    """How much to simulate. The criteria are the same for any effort."""

    graphs: int  # at each size of Figure 3; other sweeps take fewer
    runs: int  # from each start on one small graph; costlier experiments take fewer
    sizes: list[int]  # of Figure 3
    figure_2_size: int = 200_000

    @property
    def small_sizes(self) -> list[int]:
        """For the sweeps that cover many families."""
        return self.sizes[:5]


QUICK = Effort(graphs=100, runs=1_500, sizes=[100, 300, 1_000, 3_000, 10_000, 30_000])
FULL = Effort(graphs=400, runs=6_000, sizes=[*QUICK.sizes, 100_000])


@dataclass
class Lab:
    effort: Effort
    seed: int
    workers: int | None = None
    results: dict[str, Result] = field(default_factory=dict)
    figures: dict[str, Chart] = field(default_factory=dict)

    def seed_for(self, *name: str | int) -> int:
        """Each experiment has a seed of its own, so that their errors are independent."""
        return int(derive(self.seed, *name)) % 10**9

    def run(self, name: str, kind: str, network: Any = None, **settings: Any) -> Any:
        """The result of this name, which is computed when it is first asked for."""
        if name not in self.results:
            plan = api.plan(kind, network, seed=self.seed_for(name), **settings)
            self.results[name] = runner.execute(plan, self.workers)
        return self.results[name]

    def draw(self, name: str, result: Result, key: str, title: str | None = None) -> None:
        chart = chart_named(result, key)
        series = [replace(s, label=s.label.replace("Your start", "Start")) for s in chart.series]
        self.figures[name] = replace(chart, title=title or chart.title, series=series)
