"""Executable UML: statecharts, activities and DEVS models in exact simulated time."""

from ._errors import Diagnostic, EvtickError, EvtickWarning, ModelError, RunError
from ._experiment import ExperimentResult, experiment
from ._model import Model, Run, Simulation, load, restore
from ._native import VERSION
from ._verification import Verification, verify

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
    "Verification",
    "experiment",
    "load",
    "restore",
    "verify",
]
