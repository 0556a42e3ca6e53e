"""The dashboard, for ``panel serve app.py``."""

from voterviz.dashboard import create_page

create_page().servable(title="voterviz", location=False)
