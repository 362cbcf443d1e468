"""Executable UML: statecharts, activities and DEVS models in exact simulated time."""

from ._errors import Diagnostic, EvtickError, EvtickWarning, ModelError, RunError
from ._experiment import ExperimentResult, experiment
from ._model import Model, Run, Simulation, load
from ._native import VERSION

__version__ = VERSION

__all__ = [
    "Diagnostic",
    "EvtickError",
    "EvtickWarning",
    "ExperimentResult",
    "Model",
    "ModelError",
    "Run",
    "RunError",
    "Simulation",
    "experiment",
    "load",
]
