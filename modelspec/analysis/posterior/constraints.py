"""Measures how far the model's checks cut a posterior off.

A constraint leaves the likelihood of every draw as it is, so the draws alone cannot show that it
binds, or that it has been lifted. Points just beyond them can.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from modelspec.analysis.posterior.elements import Elements
from modelspec.analysis.posterior.likelihood import Predictor
from modelspec.analysis.posterior.priors import UNBOUNDED, Priors
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Diagnostic

# The share of the points that must break the model for a cut to matter. The points spread wider than
# the draws, so the share of the posterior that is lost is smaller.
MATERIAL = 0.02
_POINTS = 200


@dataclass(frozen=True)
class Blocked:
    """Those of the points around some draws that the priors allow, and that break the model."""

    share: float
    failures: Counter[Diagnostic]


@np.errstate(all="ignore")
def blocked(base: Run, elements: Elements, draws: Array) -> Blocked:
    # A draw plus the difference of two others spreads wider, and keeps any shares adding up to 1.
    some = draws[:, :_POINTS]
    points = some + np.roll(some, 1, -1) - np.roll(some, 2, -1)
    priors = Priors(base, elements.marked)
    given = priors.drawn_around(elements, points, seed=0)
    if not (is_allowed := priors.log_density(elements, given) > -UNBOUNDED).any():
        return Blocked(0.0, Counter())
    required = [*base.program.requirements, *base.program.target_requirements]
    allowed = {name: values[..., is_allowed] for name, values in given.items()}
    errors = Predictor(base, given, required)(allowed).errors
    return Blocked(len(errors) / len(is_allowed), Counter(errors.values()))
