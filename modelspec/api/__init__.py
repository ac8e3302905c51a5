"""The public interface. It joins the stages; `modelspec` exports it."""

from modelspec.api.model import Model, load
from modelspec.api.results import Report, Result, Verification
from modelspec.api.simulation import Simulation
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Diagnostic, ModelError
from modelspec.results.review import Check

__all__ = [
    "Check",
    "Diagnostic",
    "LabelledArray",
    "Model",
    "ModelError",
    "Report",
    "Result",
    "Simulation",
    "Verification",
    "load",
]
