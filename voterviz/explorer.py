"""Any experiment as a Panel component, for a notebook or for your own app.

The work runs on background threads, which never touch Panel. A periodic callback looks at how far
they have got, and sets ``result``; all that is shown follows from that.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from textwrap import fill
from threading import RLock
from typing import Any, NamedTuple

import panel as pn
import param

from voterviz import api
from voterviz.compute.jit import COMPILER, COMPILING
from voterviz.compute.jobs import Job, Pool
from voterviz.compute.limits import Limits
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.plan import Plan
from voterviz.experiments.result import Result
from voterviz.export.text_format import UNFINISHED, to_text
from voterviz.lessons.presets import ADVANCED
from voterviz.networks.registry import OWN
from voterviz.plots.chart import Chart
from voterviz.plots.notation import as_html
from voterviz.plots.notebook import HEIGHT, load_bokeh, overlay
from voterviz.plots.present import present, preview
from voterviz.running.runner import so_far
from voterviz.settings import BEYOND, Settings, fields

WIDTH = 240  # of a widget
#: In JupyterLab, Panel takes the colour of text from a variable that only ipywidgets defines.
STYLE = ":host { flex-wrap: wrap; --jp-widgets-label-color: var(--jp-ui-font-color1) }"


def explore(kind: str, network: api.AnyNetwork = None, **settings: Any) -> "Explorer":
    """Widgets and a live plot for the experiment ``kind``. The rest is as for its own verb."""
    file = settings.pop("file", None)
    return Explorer(api.checked_by(lambda own: own, api.settings_of(kind), network, file, settings))


@cache
def _pool() -> Pool:
    """All the explorers of a process take turns on the same threads."""
    return Pool()


class Form(pn.viewable.Viewer):
    """A widget for each setting, shown while that setting applies."""

    def __init__(self, settings: Settings, **params: Any) -> None:
        super().__init__(**params)
        self.settings = settings
        self.widgets = {name: self._widget(name) for name in settings.names()}
        self._show_applicable()
        settings.param.watch(self._show_applicable, settings.names())

    def _widget(self, name: str) -> pn.widgets.Widget:
        field = self.settings.param[name]
        if isinstance(field, param.Selector):
            choices = field.get_range().items()
            options = {title: own for title, own in choices if own != OWN or self.settings.graph}
            return pn.widgets.Select.from_param(field, options=options, width=WIDTH)
        if getattr(field, "softbounds", None):
            ends = dict(zip(("fixed_start", "fixed_end"), field.bounds, strict=True))
            return pn.widgets.EditableFloatSlider.from_param(field, width=WIDTH, **ends)
        if isinstance(getattr(field, "item", None), param.Selector):
            made = {maker.label: own for own, maker in self.settings.makers.items()}
            options = {**field.item.get_range(), **made}
            return pn.widgets.MultiChoice.from_param(field, options=options, width=WIDTH)
        # The others take text, as on the command line: 2e5, or 100 300 1000, or nothing.
        box = pn.widgets.TextInput(label=field.label, description=field.doc, width=WIDTH)
        box.placeholder = getattr(field, "empty", "auto")
        box.value = fields.as_text(getattr(self.settings, name))
        box.param.watch(partial(self._take_text, name), "value")
        self.settings.param.watch(lambda new: setattr(box, "value", fields.as_text(new.new)), name)
        return box

    def _take_text(self, name: str, typed: Any) -> None:
        with suppress(InputError):  # it stays in its box, and Run says what is wrong with it
            self.settings.apply({name: typed.new})

    def _show_applicable(self, *_: Any) -> None:
        applicable = self.settings.applicable()
        for name, widget in self.widgets.items():
            widget.visible = name in applicable

    def check(self) -> None:
        """Raise an InputError if a box in view holds no valid value."""
        for name, widget in self.widgets.items():
            is_box = widget.visible and isinstance(widget, pn.widgets.TextInput)
            if is_box and widget.value != fields.as_text(getattr(self.settings, name)):
                self.settings.apply({name: widget.value})

    def __panel__(self) -> pn.Column:
        usual = type(self.settings)()
        untouched = [n for n in self.widgets if getattr(self.settings, n) == getattr(usual, n)]
        folded = [name for name in untouched if name in (*ADVANCED, *BEYOND)]
        column = pn.Column(*(own for name, own in self.widgets.items() if name not in folded))
        if folded:
            more = [self.widgets[name] for name in folded]
            column.append(
                pn.Card(*more, title="More", collapsed=True, width=WIDTH + 20, margin=(8, 0))
            )
        return column


class _Work(NamedTuple):
    plan: Plan[Any]
    job: Job


class Explorer(pn.viewable.Viewer):
    """One experiment's settings, Run and Stop, and a plot that fills in as the work goes on."""

    result = param.ClassSelector(class_=Result, doc="the work done so far; None before any")
    running = param.Boolean(doc="whether work is going on")
    status = param.String("Press Run.", doc="how far it has got, or what went wrong")
    chart = param.Selector(doc="the key of the chart in view", check_on_set=False)
    limits = param.ClassSelector(class_=Limits, default=Limits(), doc="what Run may ask for")

    def __init__(self, settings: Settings, **params: Any) -> None:
        super().__init__(**params)
        load_bokeh()
        self.settings, self.form = settings, Form(settings)
        self._work: _Work | None = None
        self._lock = RLock()  # JupyterLab runs cells and clicks on different threads
        self._timer = pn.io.PeriodicCallback(callback=self._follow, period=200, log=False)
        self._next_look = 0.0
        self._plot = pn.pane.HoloViews(linked_axes=False)
        self._caption = pn.pane.HTML(sizing_mode="stretch_width")
        self._report = pn.pane.Str(
            max_height=400, styles={"overflow": "auto"}, sizing_mode="stretch_width"
        )
        self._draw()
        settings.param.watch(lambda *_: self.result or self._draw(), settings.names())
        if pn.state.curdoc and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda _session: self._abandon())

    def run(self) -> None:
        """Start afresh with the present settings, unless work is going on."""
        if self.running:
            return
        try:
            self.form.check()
            plan = prepare(self.settings)
            at_once = self.limits.check(plan.cost, _pool().workers)
            self._work = _Work(plan, _pool().submit(plan.tasks(), id(self), at_once=at_once))
        except InputError as refusal:
            self.status = str(refusal)
            return
        self.param.update(running=True, status="Running…")
        self._timer.running = True

    def stop(self) -> None:
        """End the work. What is done stays in ``result``."""
        self._abandon()
        self._follow()

    def wait(self) -> Result | None:
        """Block until the work has ended, as a script must, and return ``result``."""
        while work := self._work:
            work.job.wait(0.2)
            self._follow()
        return self.result

    def _abandon(self) -> None:
        if work := self._work:
            work.job.stop()

    def _follow(self) -> None:
        with self._lock:
            if not self._work:
                self._timer.running = False
            elif self._work.job.ended or time.monotonic() >= self._next_look:
                began = time.monotonic()
                self._look_at(*self._work)
                # Drawing takes the event loop, which the buttons and other visitors need too.
                now = time.monotonic()
                self._next_look = now + min(3 * (now - began), 2)

    def _look_at(self, plan: Plan[Any], job: Job) -> None:
        has_ended = job.ended  # asked first, so that the last outputs are not missed
        if has_ended:
            self._work = None
        status = _status(job, has_ended, plan.settings.seed)
        result = None if job.error else so_far(plan, job)
        # All at once, so that whoever watches for the end finds the last result.
        news = {"result": result} if result and result != self.result else {}
        with pn.io.hold():
            self.param.update(running=not has_ended, status=status, **news)

    @param.depends("result", "chart", watch=True)
    def _draw(self) -> None:
        try:
            shown = present(self.result) if self.result else preview(self.settings)
        except InputError:
            return  # these settings have no theory, and Run will say why
        charts = {chart.key: chart for chart in shown.charts}
        self.param.chart.objects = {chart.title: key for key, chart in charts.items()}
        if charts and self.chart not in charts:
            self.chart = next(iter(charts))  # which draws it
        elif charts:
            self._plot.object = _figure(charts[self.chart])
            self._caption.object = as_html(charts[self.chart].caption)
        if self.result:
            text = to_text(self.result).removesuffix(UNFINISHED)  # the status says that
            self._report.object = "\n\n".join([text.strip(), *map(fill, self.result.notes)])

    def __panel__(self) -> pn.Row:
        running = self.param.running.rx()
        run = _button("Run", self.run, disabled=running, color="primary")
        stop = _button("Stop", self.stop, disabled=running.rx.not_())
        status = pn.pane.HTML(
            pn.bind(as_html, self.param.status), align="center", sizing_mode="stretch_width"
        )
        chooser = pn.widgets.Select.from_param(
            self.param.chart, description=None, sizing_mode="stretch_width"
        )
        parts = pn.Row(run, stop, status), chooser, self._plot, self._caption, self._report
        shown = _OneWayColumn(*parts, min_width=480, sizing_mode="stretch_width")
        return pn.Row(self.form, shown, max_width=1200, margin=10, stylesheets=[STYLE])


def _button(label: str, action: Callable[[], None], **params: Any) -> pn.widgets.Button:
    async def press(_click: Any) -> None:
        await asyncio.sleep(0.1)  # Panel lets a click overtake what was typed just before it
        action()

    return pn.widgets.Button(label=label, on_click=press, **params)


def _figure(chart: Chart) -> Any:
    return overlay(chart, dark=pn.config.theme == "dark").opts(
        title="",  # the chooser above it has the title
        toolbar="above",
        active_tools=["pan"],  # and not the wheel, which scrolls the page
        legend_position="bottom",
        legend_cols=2,
        legend_opts={"spacing": 10},
        hooks=[_send_nothing_back],
        backend="bokeh",
        frame_width=HEIGHT if chart.square else None,
        backend_opts={"plot.sizing_mode": None if chart.square else "stretch_width"},
        responsive=not chart.square,
    )


# A notebook sends every change back to Python, where one about a plot that has since been replaced
# raises an error. So neither the plot nor the column that holds it may send any.


class _OneWayColumn(pn.Column):
    syncable = param.Boolean(False)  # Panel hands it on to Bokeh


def _send_nothing_back(plot: Any, _element: Any) -> None:
    for model in plot.state.references():
        model.syncable = False


def _status(job: Job, has_ended: bool, seed: int) -> str:
    if isinstance(job.error, InputError):
        return str(job.error)
    if job.error:
        return f"voterviz failed unexpectedly, with {type(job.error).__name__}. See the log."
    if COMPILER.is_busy and not has_ended:
        return COMPILING
    done = f" at {100 * len(job.outputs) // job.total} %" if job.total > 1 else ""
    if len(job.outputs) == job.total and has_ended:
        return f"Finished, with seed {seed}."
    return f"{'Stopped' if has_ended else 'Running'}{done}, with seed {seed}."
