"""The dashboard, for ``panel serve app.py``."""

import panel as pn

from voterviz.dashboard import create_page
from voterviz.dashboard.frame.reloading import reload_on_edits
from voterviz.running.kernels import compile_in_background

create_page().servable(title="voterviz", location=False)
if pn.config.autoreload:
    reload_on_edits()
else:
    compile_in_background()
