"""The settings of each experiment (``schema``), and how a typed value is read (``fields``)."""

from voterviz.settings.schema import (
    ConsensusSettings,
    CorrelationSettings,
    EnsembleSettings,
    ExitSettings,
    GapSettings,
    ModelSettings,
    NetworkSettings,
    RunSettings,
    ScalingSettings,
    Settings,
)

__all__ = [
    "ConsensusSettings",
    "CorrelationSettings",
    "EnsembleSettings",
    "ExitSettings",
    "GapSettings",
    "ModelSettings",
    "NetworkSettings",
    "RunSettings",
    "ScalingSettings",
    "Settings",
]
