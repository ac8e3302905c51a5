"""The families that `modelspec fit` estimates, in terms of coefficients that can be any number.

The coefficients, their order, and the one that an arm's effect is added to are those of R's
flexsurv, so that its estimates can be compared with these.
"""

from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.functions import hazards

LOG = "ln_"  # begins the name of a coefficient that is the logarithm of an argument
MOST_KNOTS = 5


@dataclass(frozen=True)
class FittedFamily:
    name: str
    coefficients: tuple[str, ...]
    location: str  # the coefficient to which an arm's effect is added
    ratio: str = ""  # what exp(`sign` * effect) is, if it has a usual name
    sign: int = 1
    scale: str = ""  # of a spline: "hazard", "odds" or "normal"

    @property
    def inner_knots(self) -> int:
        return len(self.coefficients) - 2

    def cumulative(self, t: Array, coefficients: list[Array], knots: Array) -> Array:
        """-ln S at the times `t`."""
        if not self.scale:
            return hazards.FAMILIES[self.name].cumulative(t, *self._arguments(coefficients))
        return hazards.SPLINE_LINKS[self.scale][0](hazards.spline(np.log(t), *coefficients, *knots))

    def hazard(self, t: Array, coefficients: list[Array], knots: Array) -> Array:
        if not self.scale:
            return hazards.FAMILIES[self.name].hazard(t, *self._arguments(coefficients))
        at = (np.log(t), *coefficients, *knots)
        return (
            hazards.SPLINE_LINKS[self.scale][1](hazards.spline(*at)) * hazards.spline_slope(*at) / t
        )

    def _arguments(self, coefficients: list[Array]) -> list[Array]:
        pairs = zip(self.coefficients, coefficients, strict=True)
        return [np.exp(value) if name.startswith(LOG) else value for name, value in pairs]


_PARAMETRIC = (
    FittedFamily("exponential", ("ln_rate",), "ln_rate", "hazard_ratio"),
    FittedFamily("weibull", ("ln_shape", "ln_scale"), "ln_scale", "time_ratio"),
    FittedFamily("weibull_ph", ("ln_shape", "ln_rate"), "ln_rate", "hazard_ratio"),
    FittedFamily("gompertz", ("shape", "ln_rate"), "ln_rate", "hazard_ratio"),
    FittedFamily("loglogistic", ("ln_shape", "ln_scale"), "ln_scale", "time_ratio"),
    FittedFamily("lognormal", ("meanlog", "ln_sdlog"), "meanlog", "time_ratio"),
    FittedFamily("gamma", ("ln_shape", "ln_rate"), "ln_rate", "time_ratio", sign=-1),
    FittedFamily("gengamma", ("mu", "ln_sigma", "q"), "mu", "time_ratio"),
)
_SPLINES = (
    FittedFamily(
        f"spline_{scale}_{knots}",
        tuple(f"gamma{i}" for i in range(knots + 2)),
        "gamma0",
        ratio,
        scale=scale,
    )
    for scale, ratio in (("hazard", "hazard_ratio"), ("odds", "odds_ratio"), ("normal", ""))
    for knots in range(1, MOST_KNOTS + 1)
)
FITTED_FAMILIES = {family.name: family for family in (*_PARAMETRIC, *_SPLINES)}


def usual_families(has_covariate: bool) -> list[str]:
    """Without a covariate, `weibull_ph` is the same curve as `weibull`."""
    return [
        name
        for name, family in FITTED_FAMILIES.items()
        if family.inner_knots <= 2 and (has_covariate or name != "weibull_ph")
    ]
