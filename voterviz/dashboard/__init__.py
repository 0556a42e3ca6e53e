"""The Panel dashboard. Nothing outside this package and the server imports Panel."""

from voterviz.dashboard.page import create_page

__all__ = ["create_page"]
