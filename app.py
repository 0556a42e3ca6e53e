"""The dashboard, for ``panel serve app.py``."""

from voterviz.dashboard import create_page
from voterviz.running.kernels import compile_in_background

create_page().servable(title="voterviz", location=False)
compile_in_background()
