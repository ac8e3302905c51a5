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
    from modelspec.api.app import app
    from modelspec.api.diff import diff
    from modelspec.api.fitting import fit
    from modelspec.api.portfolio import compare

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
    "app",
    "compare",
    "diff",
    "fit",
    "load",
]
_MODULES = {"app": "api.app", "compare": "api.portfolio", "diff": "api.diff", "fit": "api.fitting"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `modelspec --help` never waits for numpy, nor `eval` for `fit`.
    if name in __all__:
        return getattr(import_module(f"modelspec.{_MODULES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'modelspec' has no attribute {name!r}")
