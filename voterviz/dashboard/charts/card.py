"""A chart on the page, updated in place."""

from typing import Any

from bokeh import models

from voterviz.dashboard.charts import layers, markup
from voterviz.dashboard.charts.look import FONT, Look, axis_label
from voterviz.plots.chart import Axis, Chart
from voterviz.plots.notation import as_html


def text(css: str, content: str = "") -> models.Div:
    """A piece of HTML that is cheap to change many times a second."""
    return models.Div(text=content, css_classes=[css], disable_math=True, margin=0)


def _range(axis: Axis) -> models.Range:
    if axis.limits:
        return models.Range1d(*axis.limits)
    return models.DataRange1d(range_padding=0.08)


def _log_ticks() -> dict[str, Any]:
    """Bokeh's own leave an axis of under two decades with hardly a tick."""
    return {
        "ticker": models.CustomJSTicker(major_code="return voterviz.logTicks(cb_data)"),
        "formatter": models.CustomJSTickFormatter(code="return voterviz.logLabel(tick, ticks)"),
    }


def _plot(chart: Chart) -> models.Plot:
    plot = models.Plot(
        name=chart.key,
        x_range=_range(chart.x),
        y_range=_range(chart.y),
        x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
        y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
        title=None,
        toolbar_location=None,
        sizing_mode="stretch_both",
        css_classes=["plot"],
        outline_line_color=None,
        min_border=2,
        min_border_right=12 if chart.x.label else 2,
    )
    for dimension, (axis, side) in enumerate([(chart.x, "below"), (chart.y, "left")]):
        if axis.label:
            drawn = (models.LogAxis if axis.log else models.LinearAxis)(
                **(_log_ticks() if axis.log else {}),
                axis_label_text_font=FONT,
                axis_label_text_font_style="normal",
                major_label_text_font=FONT,
                minor_tick_line_color=None,
                major_tick_in=0,
                major_tick_out=4,
                major_label_standoff=3,
                axis_label_standoff=3,
            )
            plot.add_layout(drawn, side)
            plot.add_layout(models.Grid(dimension=dimension, ticker=drawn.ticker))
    return plot


class Card:
    """A title, a legend, a plot and a caption."""

    def __init__(self, chart: Chart) -> None:
        self.plot = _plot(chart)
        self._heading, self._caption = text("heading"), text("caption")
        classes = ["card", f"chart-{chart.key}", *["square"] * chart.square]
        self.view = models.Column(
            children=[self._heading, self.plot, self._caption], css_classes=classes
        )
        self._look: Look | None = None
        self._layers: dict[str, models.GlyphRenderer] = {}
        self._traces: list[models.GlyphRenderer] = []
        self._traced: list[Any] = []

    def show(self, chart: Chart, look: Look, stream: models.ColumnDataSource | None = None) -> None:
        """Draw the chart. Series that name their columns are drawn from ``stream``."""
        self._describe(chart, look)
        growing = [s for s in chart.series if s.columns and stream is not None]
        fixed = [s for s in chart.series if len(s.x) and not (s.columns and stream is not None)]
        for name, (fill, glyph) in layers.LAYERS.items():
            data = fill(fixed, look)
            if name in self._layers:
                source = self._layers[name].data_source
                source.data = data or {column: [] for column in source.data}
            elif data:
                source = models.ColumnDataSource(data, name=f"{chart.key} {name}", syncable=False)
                self._layers[name] = layers.renderer(source, glyph())
                if name == "markers":
                    self._add_hover(self._layers[name], "@tip")
        traced = [(s.columns, s.colour, look, stream) for s in growing]
        if traced != self._traced:
            self._traced, self._traces = traced, layers.traces(growing, stream, look)
        renderers = [self._layers[name] for name in layers.LAYERS if name in self._layers]
        if self.plot.renderers != renderers + self._traces:
            self.plot.renderers = renderers + self._traces

    def _describe(self, chart: Chart, look: Look) -> None:
        self._heading.text = markup.heading(chart)
        self._caption.text = as_html(chart.caption)
        for axis, drawn, extent in (
            (chart.x, self.plot.below, self.plot.x_range),
            (chart.y, self.plot.left, self.plot.y_range),
        ):
            if drawn:
                drawn[0].axis_label = axis_label(axis.label)
            if axis.limits:
                extent.start, extent.end = axis.limits
        if look != self._look:
            self._look = look
            look.dress(self.plot)

    def _add_hover(self, over: models.GlyphRenderer, tip: str) -> None:
        tooltip = f'<span class="tip">{tip}</span>'  # Bokeh escapes what it puts in
        self.plot.add_tools(models.HoverTool(renderers=[over], tooltips=tooltip))
