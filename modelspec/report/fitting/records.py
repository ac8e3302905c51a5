"""Every number of the fits, in one long table."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from modelspec.arrays import LabelledArray, as_label
from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.report.arrays import by_name
from modelspec.report.records import Records
from modelspec.results.fitting import Z_95, Estimates, Fit, Fits, criteria

KAPLAN_MEIER = "kaplan_meier"

_Row: TypeAlias = tuple[str, float, str]  # a name, a value and an arm


def fit_records(found: Fits) -> Records:
    rows: list[dict[str, Any]] = []
    each = {family: _family_rows(found, family) for family in found.families}
    for family, own in {**each, KAPLAN_MEIER: _observed_rows(found)}.items():
        for name, value, arm in own:
            rows.append(
                {"name": name, "family": family, "value": value} | ({"arm": arm} if arm else {})
            )
    return Records(["name", "family", "value", *["arm"] * (len(found.observed) > 1)], rows)


def fit_arrays(found: Fits) -> dict[str, LabelledArray]:
    return by_name(fit_records(found))


def ratios(found: Fits, fit: Fit) -> dict[str, tuple[float, float, float]]:
    """Each arm's effect as a ratio to the reference, with its 95% limits, if the family has one."""
    family, estimates = FITTED_FAMILIES[fit.family], fit.estimates
    if not (estimates and family.ratio and found.has_covariate):
        return {}
    own = len(estimates.names)
    effects = zip(
        list(found.observed)[1:], estimates.values[own:], estimates.errors[own:], strict=True
    )
    return {
        arm: tuple(np.exp(family.sign * effect + np.array([0, -Z_95, Z_95]) * error).tolist())
        for arm, effect, error in effects
    }


def _family_rows(found: Fits, family: str) -> Iterator[_Row]:
    for fit in (fits := found.families[family]):
        yield from ((name, value, fit.arm) for name, value in criteria([fit]).items())
        yield "converged", int(fit.estimates is not None), fit.arm
        if not fit.estimates:
            for arm in [fit.arm] if fit.arm else found.observed:
                yield from _summary_rows(found, np.nan, [np.nan] * len(found.landmarks), arm)
            continue
        for arm, curve in fit.estimates.curves.items():
            yield from _summary_rows(found, curve.median, curve.landmarks.tolist(), arm)
        yield from _coefficient_rows(found, fit.estimates, fit.arm)
        ratio = FITTED_FAMILIES[family].ratio
        for arm, values in ratios(found, fit).items():
            names = (ratio, f"lower({ratio})", f"upper({ratio})")
            yield from ((name, value, arm) for name, value in zip(names, values, strict=True))
    if found.is_by_arm:
        yield from ((f"total_{name}", value, "") for name, value in criteria(fits).items())


def _summary_rows(found: Fits, median: float, survival: list[float], arm: str) -> Iterator[_Row]:
    yield "median", median, arm
    for time, value in zip(found.landmarks, survival, strict=True):
        yield f"survival({as_label(time)})", value, arm


def _coefficient_rows(found: Fits, estimates: Estimates, arm: str) -> Iterator[_Row]:
    terms = [(name, arm) for name in estimates.names]
    terms += [("effect", other) for other in list(found.observed)[1:] if found.has_covariate]
    for (name, own), value, error in zip(terms, estimates.values, estimates.errors, strict=True):
        yield f"estimate({name})", float(value), own
        yield f"se({name})", float(error), own
    yield from ((f"knot({i})", knot, arm) for i, knot in enumerate(estimates.knots.tolist()))


def _observed_rows(found: Fits) -> Iterator[_Row]:
    for arm, seen in found.observed.items():
        yield from _summary_rows(
            found, seen.median, seen.survival_at(found.landmarks).tolist(), arm
        )
        yield "patients", seen.patients, arm
        yield "events", seen.events, arm
        yield "follow_up", seen.follow_up, arm
