"""The settings of each experiment (``schema``), and how a typed value is read (``fields``)."""

from voterviz.settings.schema import (
    BEYOND,
    NODE_LISTS,
    UNSAID,
    ConsensusSettings,
    CorrelationSettings,
    EnsembleSettings,
    ExitSettings,
    GapSettings,
    InfluenceSettings,
    ModelSettings,
    NetworkSettings,
    RunSettings,
    ScalingSettings,
    Settings,
    SteadySettings,
)

__all__ = [
    "BEYOND",
    "NODE_LISTS",
    "UNSAID",
    "ConsensusSettings",
    "CorrelationSettings",
    "EnsembleSettings",
    "ExitSettings",
    "GapSettings",
    "InfluenceSettings",
    "ModelSettings",
    "NetworkSettings",
    "RunSettings",
    "ScalingSettings",
    "Settings",
    "SteadySettings",
]
