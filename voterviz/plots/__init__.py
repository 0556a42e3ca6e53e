"""Figures from results.

Each figure is described once, as a :class:`~voterviz.plots.chart.Chart`. HoloViews draws it in a
notebook, matplotlib in a file, and Bokeh live in the dashboard.
"""
