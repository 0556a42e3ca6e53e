"""The Panel dashboard. Besides it, only the server and ``explorer.py`` import Panel."""

from voterviz.dashboard.page import create_page

__all__ = ["create_page"]
