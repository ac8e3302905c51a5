"""Where a number comes from: its formula with the values put in, and then each part in turn."""

from modelspec.analysis.explain.formulas import explain

__all__ = ["explain"]
