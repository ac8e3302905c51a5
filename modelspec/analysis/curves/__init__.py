"""A model's survival curves, as pictures and cards show them."""

from modelspec.analysis.curves.described import describe_curves
from modelspec.analysis.curves.sampled import curves_to_draw

__all__ = ["curves_to_draw", "describe_curves"]
