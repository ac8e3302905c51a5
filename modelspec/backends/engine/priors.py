"""A parameter's distribution as a calibration needs it: at given normal scores, and as a density."""

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.backends.engine.sampling import applies, standard_parameters
from modelspec.functions.covariance import covariance_root
from modelspec.functions.priors import PRIORS, dirichlet_log_density, multinormal_log_density
from modelspec.program import Distribution


@np.errstate(all="ignore")
def at_scores(whole: Distribution, frame: Frame, scores: Array) -> Array:
    """The parameter's values, which follow its distribution if the scores of its elements are
    independent standard normals. They are NaN where no distribution applies."""
    found = np.array(np.nan)
    for part in (part for part in whole.parts if part.name in PRIORS and not part.is_dropped):
        values = PRIORS[part.name].at_score(scores, *standard_parameters(part, frame))
        if (over := part.over) and part.covariance is not None:
            mixed = np.moveaxis(values, over.position, -1) @ covariance_root(part.covariance).T
            values = frame.value(part.base) + np.moveaxis(mixed, -1, over.position)
        elif over:
            values = np.nan_to_num(values)  # where alpha is 0
            values = values / values.sum(over.position, keepdims=True)
        found = np.where(applies(part, frame), values, found)
    return found


@np.errstate(all="ignore")
def log_density(whole: Distribution, frame: Frame, values: Array, elements: Array) -> Array:
    """Of the marked elements together, for each point along the last axis."""
    found = np.zeros(values.shape[-1])
    for part in (part for part in whole.parts if part.name in PRIORS and not part.is_dropped):
        standard, counted = standard_parameters(part, frame), elements & applies(part, frame)
        if not (over := part.over):
            terms = PRIORS[part.name].log_density(values, *standard)
        elif part.covariance is not None:
            root = covariance_root(part.covariance)
            terms = multinormal_log_density(values - frame.value(part.base), root, over.position)
        else:
            terms = dirichlet_log_density(values, standard[0], over.position)
        counted = np.asarray(counted.any(over.position, keepdims=True)) if over else counted
        found += np.where(counted, terms, 0).reshape(-1, values.shape[-1]).sum(0)
    return found
