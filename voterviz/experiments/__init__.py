"""Experiments: each turns settings into a plan of tasks, and their outputs into a result."""
