"""The two tables that a spec of fitted curves reads: covariances, and Kaplan-Meier steps."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from modelspec.arrays import UNIT_YEARS, as_label
from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.report.records import csv_lines, escape_formula
from modelspec.results.fitting import Estimates, Fits


def terms(found: Fits, family: str) -> list[str]:
    """The labels of a family's coefficients. With over two arms, the effects are numbered."""
    others = range(2, len(found.observed) + 1) if found.has_covariate else ()
    effects = [f"effect_{i}" if len(others) > 1 else "effect" for i in others]
    return [f"{family} {own}" for own in (*FITTED_FAMILIES[family].coefficients, *effects)]


def by_fitted_arm(found: Fits) -> dict[str, dict[str, Estimates]]:
    """Each sound family's estimates, for each arm that was fitted apart, or else under no label."""
    arms = list(found.observed) if found.is_by_arm else [""]
    return {arm: {name: own[i] for name, own in found.sound.items()} for i, arm in enumerate(arms)}


def covariance_csv(found: Fits) -> bytes:
    """A block for each family. Families are alternatives, so nothing joins their blocks."""
    every = [term for family in found.sound for term in terms(found, family)]
    rows: list[list[object]] = [[*["arm"] * found.is_by_arm, "term", *every]]
    for arm, families in by_fitted_arm(found).items():
        for family, estimates in families.items():
            own = terms(found, family)
            for term, line in zip(own, estimates.covariance.tolist(), strict=True):
                cells = dict(zip(own, line, strict=True))
                rows.append([*[arm] * bool(arm), term, *(cells.get(x, 0) for x in every)])
    return _csv(rows)


def kaplan_meier_csv(found: Fits) -> bytes:
    """Each arm's survival from every step of any arm, in the file's unit, to its last patient."""
    observed, years = found.observed, UNIT_YEARS[found.unit]
    times = np.unique([t for seen in observed.values() for t in (*seen.steps, seen.follow_up)])
    starts = {as_label(float(f"{time / years:.13g}")): time for time in times.tolist()}
    # A band leaves out its upper end, and the last moment of the data must lie within one.
    edges = [*starts, as_label(float(f"{times[-1] / years * 1.000001:.8g}"))]
    bands = [f"[{start},{end})" for start, end in pairwise(edges)]
    rows: list[list[object]] = [[f"{found.unit}s", *["arm"] * (len(observed) > 1), "survival"]]
    for arm, seen in observed.items():
        pairs = zip(bands, seen.survival_at(np.array(list(starts.values()))).tolist(), strict=True)
        rows += [[band, *[arm] * bool(arm), share] for band, share in pairs if not np.isnan(share)]
    return _csv(rows)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    return csv_lines(map(escape_formula, row) for row in rows).encode()
