"""The numpy back end: evaluates a Program to arrays."""

from modelspec.backends.engine.batches import BatchFunction
from modelspec.backends.engine.jackknife import Jackknife
from modelspec.backends.engine.run import RequirementsFailed, Run, run_base_case

__all__ = ["BatchFunction", "Jackknife", "RequirementsFailed", "Run", "run_base_case"]
