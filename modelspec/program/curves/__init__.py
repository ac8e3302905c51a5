"""Survival curves in a Program.

A curve is a node of the kind CURVE: an `ops.Curve`, or a name, an `if` or a `by` over such nodes. It
holds no numbers. Reading it at some times builds ordinary operations, which any back end can run.
"""

from modelspec.program.curves.readings import hazard, median, restricted_mean, risk, survival

__all__ = ["hazard", "median", "restricted_mean", "risk", "survival"]
