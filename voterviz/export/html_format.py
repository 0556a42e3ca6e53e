"""A result as HTML: a report that opens offline, and the shorter view that a notebook shows."""

import re
import secrets
from collections.abc import Iterable, Sequence
from html import escape

from voterviz.compute.work import Work, finish
from voterviz.experiments.result import Result
from voterviz.export.program import snippet
from voterviz.export.text_format import UNFINISHED, printable
from voterviz.plots.chart import Chart, Presentation, Table
from voterviz.plots.notation import as_html
from voterviz.plots.palette import LIGHT
from voterviz.plots.present import present
from voterviz.plots.trust import spelt_out
from voterviz.settings.fields import as_text, flag

# Every rule is scoped to .voterviz, so that it leaves the rest of a notebook alone.
_STYLE = """
.voterviz {{ max-width: 62rem; padding: 1rem; background: {paper}; color: {ink};
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word }}
.voterviz h1 {{ font-size: 1.7em; line-height: 1.2; margin: .3em 0; color: inherit }}
.voterviz h2 {{ font-size: 1.15em; margin: 1.5em 0 .4em; color: inherit }}
.voterviz dl {{ display: flex; flex-wrap: wrap; gap: .6em; margin: 1em 0 }}
.voterviz dl div {{ border: 1px solid {faint}; border-radius: 6px; padding: .4em .9em }}
.voterviz dt, .voterviz dd {{ float: none; width: auto; margin: 0; padding: 0 }}
.voterviz dt {{ color: {muted}; font-size: .85em; font-weight: 400 }}
.voterviz dd {{ font-size: 1.2em; font-weight: 600 }}
.voterviz sub, .voterviz sup {{ line-height: 0 }}
.voterviz section {{ overflow-x: auto }}
.voterviz table {{ border-collapse: collapse; margin: 0; color: inherit; font-size: 1em }}
.voterviz th, .voterviz td {{ text-align: left; padding: .25em 1.4em .25em 0;
  background: {paper}; border-bottom: 1px solid {grid} }}
.voterviz figure {{ margin: 2em 0; break-inside: avoid }}
.voterviz svg {{ display: block; width: 100%; max-width: 52rem; height: auto }}
.voterviz figcaption, .voterviz footer {{ color: {muted} }}
.voterviz footer {{ margin-top: 1.5em; font-size: .85em }}
.voterviz pre {{ background: {grid}; padding: 1em; border-radius: 6px; white-space: pre-wrap }}
""".format(**LIGHT)

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
</head>
<body><main class="voterviz" style="margin: auto">
{body}
</main></body>
</html>
"""


def report(result: Result, charts: list[Chart] | None = None) -> str:
    """A page that needs nothing else. ``charts`` replace the result's own, as with pinned runs."""
    return finish(report_in_slices(result, charts))


def report_in_slices(result: Result, charts: list[Chart] | None = None) -> Work[str]:
    shown = present(result)
    settings = [
        [flag(name), as_text(value)]
        for name, value in [*result.settings.items(), *result.read_options.items()]
        if as_text(value)
    ]
    body = [
        *(yield from _findings(result, shown, shown.charts if charts is None else charts)),
        _table(Table("Settings", ["Setting", "Value"], settings)),
        f"<h2>Repeat it in Python</h2><pre><code>{escape(snippet(result))}</code></pre>",
        _footer(result),
    ]
    return _PAGE.format(title=escape(printable(shown.title)), style=_STYLE, body="\n".join(body))


def html_fragment(result: Result) -> str:
    """The facts, tables, figures and notes, to go inside another page."""
    shown = present(result)
    body = "\n".join([*finish(_findings(result, shown, shown.charts)), _footer(result)])
    return f'<div class="voterviz"><style>{_STYLE}</style>\n{body}\n</div>'


def _findings(result: Result, shown: Presentation, charts: Sequence[Chart]) -> Work[list[str]]:
    figures = []
    for chart in charts:
        figures.append((yield from _figure(chart)))
    facts = [
        f"<div>{_tags('dt', [label])}{_tags('dd', [spelt_out(text)])}</div>"
        for label, text in shown.facts.items()
    ]
    return [
        _tags("h1", [shown.title]),
        "" if result.complete else f"<p><strong>{UNFINISHED}</strong></p>",
        _tags("p", filter(None, [shown.verdict])),
        f"<dl>{''.join(facts)}</dl>" if facts else "",
        *map(_table, shown.tables),
        *figures,
        f"<h2>Notes</h2><ul>{_tags('li', shown.notes)}</ul>" if shown.notes else "",
    ]


def _tags(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{as_html(printable(text))}</{tag}>" for text in texts)


def _table(table: Table) -> str:
    head = f"<thead><tr>{_tags('th', table.columns)}</tr></thead>"
    rows = "".join(f"<tr>{_tags('td', row)}</tr>" for row in table.rows)
    return f"<section>{_tags('h2', [table.title])}<table>{head}{rows}</table></section>"


def _figure(chart: Chart) -> Work[str]:
    from voterviz.plots.image import render_in_slices  # matplotlib is slow to load

    svg = (yield from render_in_slices(chart, "svg")).decode()
    svg = re.sub(r"<!--.*?-->|<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    # All the figures of a page, or of a notebook, share one set of ids.
    svg = re.sub(r'( id="|href="#|url\(#)', rf"\1v{secrets.token_hex(3)}", svg)
    label = escape(printable(chart.title))
    svg = f'<svg role="img" aria-label="{label}" stroke-linejoin="round"{svg.removeprefix("<svg")}'
    return f"<figure>{svg}{_tags('figcaption', [chart.caption])}</figure>"


def _footer(result: Result) -> str:
    return _tags("footer", [f"Seed {result.seed} · voterviz {result.version}"])
