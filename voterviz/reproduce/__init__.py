"""The paper's figures, and its claims one by one beside our measurements.

Each module with a ``claims`` function covers one part of the paper. It runs experiments in a
:class:`~voterviz.reproduce.lab.Lab`, and judges what comes out by criteria that it states.
"""

from voterviz.reproduce.report import Reproduction
from voterviz.reproduce.study import DEFAULT_SEED, reproduce

__all__ = ["DEFAULT_SEED", "Reproduction", "reproduce"]
