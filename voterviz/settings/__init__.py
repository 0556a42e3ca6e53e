"""The settings of each experiment (``schema``), and how a typed value is read (``fields``)."""

from voterviz.settings.schema import *  # noqa: F403 - so that a new class needs no line here
