"""What we use of Bokeh's, Panel's and Tornado's insides. docs/developing.md gives the reasons."""

import inspect

import pytest
from bokeh.util.paths import static_path
from panel.custom import JSComponent
from panel.io.resources import bundle_resources
from panel.io.server import WSHandler, html_page_for_render_items
from tornado.iostream import IOStream


@pytest.mark.parametrize(
    ("function", "parameters"),
    [
        (lambda: WSHandler._async_open, "self token"),
        (lambda: IOStream.write_to_fd, "self data"),
        (lambda: JSComponent._get_properties, "self doc"),
        (lambda: bundle_resources, "roots resources"),
        (lambda: html_page_for_render_items, "bundle docs_json render_items title template"),
    ],
)
def test_a_function_that_we_override_or_call_is_as_it_was(function, parameters):
    names = parameters.split()
    assert list(inspect.signature(function()).parameters)[: len(names)] == names


def test_bokeh_has_the_array_that_an_image_must_be_and_asks_what_to_clip():
    bundle = (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    assert '"core/util/ndarray"' in bundle and ".ndarray=function" in bundle
    assert ".needs_clip)&&" in bundle
