"""The grid of cards that shows a result."""

from collections.abc import Sequence
from dataclasses import replace

from bokeh import models

from voterviz.dashboard.charts import markup
from voterviz.dashboard.charts.card import Card, text
from voterviz.dashboard.charts.look import Look
from voterviz.plots.chart import Chart, Table


class Board:
    """``layout`` names its arrangement in ``assets/board.css``."""

    def __init__(self, layout: str) -> None:
        self.view = models.Column(css_classes=["board", layout])
        self.cards: dict[str, Card] = {}
        #: The keys of the charts that a lesson or an example is about, which go first.
        self.leading: Sequence[str] = ()
        self._table = text("table-card")
        self._cards_before_table = 1 if layout == "sweep" else 2

    def card(self, chart: Chart) -> Card:
        """The card for charts like this one, made when it is first needed."""
        if chart.key not in self.cards:
            self.cards[chart.key] = Card(chart)
        return self.cards[chart.key]

    def arrange(self, charts: Sequence[Chart], tables: Sequence[Table] = ()) -> None:
        children = [self.card(chart).view for chart in self._in_order(charts)]
        if tables:
            self._table.text = "".join(map(markup.table, tables))
            children.insert(self._cards_before_table, self._table)
        if self.view.children != children:
            self.view.children = children

    def show(self, charts: Sequence[Chart], look: Look, tables: Sequence[Table] = ()) -> None:
        first, *others = self._in_order(charts)
        self.card(first).show(first, look)
        explained = {series.label for series in first.series if series.style == "markers"}
        for chart in others:  # a long legend is given once
            if len(explained) > 4:
                series = [replace(s, label="") if s.label in explained else s for s in chart.series]
                chart = replace(chart, series=series)
            self.card(chart).show(chart, look)
        self.arrange(charts, tables)

    def _in_order(self, charts: Sequence[Chart]) -> list[Chart]:
        places = {key: place for place, key in enumerate(self.leading)}
        return sorted(charts, key=lambda chart: places.get(chart.key, len(places)))
