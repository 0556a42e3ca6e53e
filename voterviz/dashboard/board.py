"""The grid of cards that shows a result."""

from collections.abc import Sequence

from bokeh import models

from voterviz.dashboard import markup
from voterviz.dashboard.card import Card, text
from voterviz.dashboard.look import Look
from voterviz.plots.chart import Chart, Table


class Board:
    def __init__(self, *css: str) -> None:
        self.view = models.Column(css_classes=["board", *css])
        self.cards: dict[str, Card] = {}
        self._table = text("table-card")

    def card(self, chart: Chart) -> Card:
        """The card for charts like this one, made when it is first needed."""
        if chart.key not in self.cards:
            self.cards[chart.key] = Card(chart)
        return self.cards[chart.key]

    def arrange(self, charts: Sequence[Chart], tables: Sequence[Table] = ()) -> None:
        """Show these charts' cards, with the tables after the first row."""
        children = [self.card(chart).view for chart in charts]
        if tables:
            self._table.text = "".join(map(markup.table, tables))
            children.insert(2 if charts[0].key != "scaling" else 1, self._table)
        if self.view.children != children:
            self.view.children = children

    def show(self, charts: Sequence[Chart], look: Look, tables: Sequence[Table] = ()) -> None:
        for chart in charts:
            self.card(chart).show(chart, look)
        self.arrange(charts, tables)
