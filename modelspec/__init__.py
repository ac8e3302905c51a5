"""Health-economic models as readable text. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from modelspec.version import __version__ as __version__

if TYPE_CHECKING:
    from modelspec.api import (
        Check,
        Diagnostic,
        LabelledArray,
        Model,
        ModelError,
        Report,
        Result,
        Simulation,
        Verification,
        load,
    )
    from modelspec.api.fitting import fit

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
    "fit",
    "load",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `modelspec --help` never waits for numpy, nor `eval` for `fit`.
    if name in __all__:
        return getattr(
            import_module("modelspec.api.fitting" if name == "fit" else "modelspec.api"), name
        )
    raise AttributeError(f"module 'modelspec' has no attribute {name!r}")
