"""The built-ins of survival curves, and the numpy source of the steps in reading one.

`lower/calls/curves.py` builds a curve, and `program/curves` reads it. Throughout, H is a cumulative
hazard: -ln S, which is infinite where S is 0.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from modelspec.arrays import Array
from modelspec.functions import hazards
from modelspec.functions.registry import declare

CROSSING_TOLERANCE = 1e-12  # by which one S may exceed another through rounding

_curve = partial(declare, "Survival curves")

for _name, _family in hazards.FAMILIES.items():
    _curve(
        f"{_name}_curve({', '.join(f'{name}:' for name in _family.arguments)}, [unit:])",
        f"S(t) is {_family.survival}.",
    )
_curve(
    "spline_curve(gamma:, knots:, over:, scale:, [unit:])",
    "A Royston-Parmar spline. The knots are in log time, the boundaries included, so there are as "
    'many as gammas. `scale:` is "hazard", "odds" or "normal".',
)
_curve(
    "steps_curve(s, over:, [unit:])",
    "A Kaplan-Meier table: survival is s from the start of each band.",
)
_curve(
    "rates_curve(rates, over:, [from:], [unit:])",
    "A constant hazard in each band. Time 0 is at `from:`, such as the starting age in a life table.",
)
_curve("accelerate(curve, factor)", "S(t / factor). A factor above 1 lengthens life.")
_curve("delay(curve, after:)", "The curve shifted later. S is 1 until it starts.")
_curve(
    "join(a, b, at:)",
    "a until `at:`, and then b's hazard. The clock of b is not restarted.",
)
_curve("mix(a, b, share:)", "A population of which `share:` follow a, and the rest b.")
_curve(
    "cure(curve, share:, [mixture:])",
    "share + (1 - share) * S, where `share:` are cured. With `mixture: false` it is share^(1 - S). "
    "The cured never die, unless `add_hazards` brings in general mortality.",
)
_curve("add_hazards(a, b)", "The product of two curves, whose hazards add.")
_curve("cap(a, b)", "The lesser survival at each time.")
_curve("stop(curve, at:)", "The curve until `at:`, and 0 from then on: a stopping rule.")
_curve(
    "max_hazard(a, b, step:)",
    "In each step from time 0, the greater of the two hazards: a floor of general mortality.",
)
_curve(
    "blend(a, b, from:, to:, step:)",
    "Waning: a's hazard until `from:`, b's from `to:`, and between them a weighted mean whose "
    "weight moves in a straight line. The weight is read in the middle of each step.",
)
_curve("survival(curve, at:)", "The share who have not had the event by a time.")
_curve("hazard(curve, at:)", "The curve's hazard at a time, per year.")
_curve("median_survival(curve)", "The first time, in years, at which survival is a half or less.")
_curve("restricted_mean(curve, to:)", "The area under the curve up to a time, in years.")
_curve(
    "risk(curve, at:, [period:])",
    "1 - S(at + period) / S(at): a transition probability. `at:` is usually `time` or `state_time`. "
    "The period is the cycle, or outside a model a year.",
)


def rise(later: Array, earlier: Array) -> Array:
    """The growth of H between two times. Once S is 0, it is infinite."""
    return np.where(earlier == np.inf, earlier, later - earlier)


def rises(line: Array, axis: int) -> Array:
    """The `rise` to each element from the one before, and to the first from 0."""
    line = np.moveaxis(line, axis, 0)
    found = np.empty_like(line)
    found[0] = line[0]
    np.subtract(line[1:], line[:-1], out=found[1:])
    if line.max() == np.inf or np.isnan(line.max()):
        found[1:][line[:-1] == np.inf] = np.inf
    return np.moveaxis(found, 0, axis)


def merged(*lines: Array, axis: int) -> Array:
    """All the elements of these lines, in rising order."""
    others = np.broadcast_shapes(*((*a.shape[:axis], 1, *a.shape[axis + 1 :]) for a in lines))
    spread = [
        np.broadcast_to(a, (*others[:axis], a.shape[axis], *others[axis + 1 :])) for a in lines
    ]
    return np.sort(np.concatenate(spread, axis), axis)


def blended(a: Array, b: Array, weight: Array) -> Array:
    """(1 - weight) a + weight b, where a side that has no weight is not read."""
    return np.where(weight == 0, a, np.where(weight == 1, b, a * (1 - weight) + b * weight))


def at_most(survival: Array, limit: Array) -> Array:
    """A survival that may exceed its limit only through rounding."""
    return np.where(survival - limit > CROSSING_TOLERANCE, np.nan, np.minimum(survival, limit))


def survival_of(cumulative: Array) -> Array:
    return np.exp(-cumulative)


def _spline_cumulative(link: Callable[[Array], Array], t: Array, *coefficients: Array) -> Array:
    return link(hazards.spline(np.log(t), *coefficients))


def _spline_hazard(slope: Callable[[Array], Array], t: Array, *coefficients: Array) -> Array:
    x = np.log(t)
    found = slope(hazards.spline(x, *coefficients)) * hazards.spline_slope(x, *coefficients) / t
    return np.where(found >= 0, found, np.nan)


# What reading a curve calls, element by element. A family's time is in the unit of its fit.
ELEMENTWISE: dict[str, Callable[..., Array]] = {
    "rise": rise,
    "blended": blended,
    "at_most": at_most,
    "survival_of": survival_of,
    "spline_slope": hazards.spline_slope,
    **{f"{name}_cumulative": family.cumulative for name, family in hazards.FAMILIES.items()},
    **{f"{name}_hazard": family.hazard for name, family in hazards.FAMILIES.items()},
    **{
        f"spline_{scale}_{role}": partial(function, link)
        for scale, links in hazards.SPLINE_LINKS.items()
        for role, function, link in zip(
            ("cumulative", "hazard"), (_spline_cumulative, _spline_hazard), links, strict=True
        )
    },
}
