"""Bayesian calibration: the joint posterior of the parameters that a model's targets depend on."""

from modelspec.analysis.calibration.description import describe_calibration
from modelspec.analysis.calibration.fit import FEWEST_DRAWS, MOST_DRAWS, calibrate

__all__ = ["FEWEST_DRAWS", "MOST_DRAWS", "calibrate", "describe_calibration"]
