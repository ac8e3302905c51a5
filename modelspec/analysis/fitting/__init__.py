"""Fits survival curves to patients' times, by maximum likelihood."""

from collections.abc import Sequence

import numpy as np

from modelspec.analysis.fitting.kaplan_meier import observed
from modelspec.analysis.fitting.likelihood import fit_family
from modelspec.arrays import Array
from modelspec.diagnostics import Code, Problems, error, quoted
from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.patients import PatientFile, Patients
from modelspec.results.fitting import Failure, Fit, Fits

_FEW_EVENTS = 10
_FEW_TIMES, _MANY_TIES = 15, 5  # distinct times of events, and events at each on average
_POINTS = 200  # of a drawn curve, within the data and again beyond them

_FAILURES: dict[Failure, tuple[str, str]] = {
    "too_few": ("has more coefficients than the events have times", "use a simpler family"),
    "knots": ("has knots that coincide, since many events share a time", "use fewer knots"),
    "not_converged": ("did not converge", "the data may not settle so many coefficients"),
    "flat": (
        "did not converge: its likelihood is flat, so it has no standard errors",
        "the data may not settle so many coefficients",
    ),
    "negative_hazard": ("has a negative hazard at some times", "use fewer knots"),
}


def fit_curves(
    patients: Patients,
    file: PatientFile,
    families: Sequence[str],
    has_covariate: bool,
    landmarks: Array,
    problems: Problems,
) -> Fits:
    arms = {arm: patients.in_arm(arm) for arm in patients.arms}
    for arm, own in arms.items():
        _check_events(own, _in_arm(arm), problems)
    follow_up = patients.years.max()
    ends = (follow_up, max(follow_up, landmarks.max()))
    grid = np.unique([np.linspace(0, end, _POINTS + 1)[1:] for end in ends])
    groups = [patients] if has_covariate else list(arms.values())
    fits = {
        name: [fit_family(FITTED_FAMILIES[name], group, landmarks, grid) for group in groups]
        for name in families
    }
    _warn_of_failures([fit for each in fits.values() for fit in each], problems)
    seen = {arm: observed(own) for arm, own in arms.items()}
    return Fits(file, patients.unit, seen, has_covariate, fits, landmarks, grid)


def _in_arm(arm: str) -> str:
    return f' in the arm "{arm}"' if arm else ""


def _check_events(patients: Patients, place: str, problems: Problems) -> None:
    """Refuse an arm with no events, and warn of one whose events say little."""
    events, times = int(patients.events.sum()), len(np.unique(patients.times[patients.events]))
    if not events:
        hint = "check `--event` and `--event-value`"
        hint += ", or choose the other arms with `--where`" if place else ""
        raise error(Code.NOT_FITTED, None, f"there is no event{place}, so no curve fits", hint)
    if events < _FEW_EVENTS:
        message = (
            f"there {'is only 1 event' if events == 1 else f'are only {events} events'}{place}"
        )
        hint = "the curves, their standard errors and their order by AIC are all unreliable"
        problems.add(Code.DOUBTFUL_FIT, None, message, hint)
    elif times < _FEW_TIMES and events >= _MANY_TIES * times:
        message = f"the {events:,} events{place} fall at only {times} time{'s' * (times > 1)}"
        hint = (
            "times are taken as exact; if they are visits or are rounded up, survival is overstated"
        )
        problems.add(Code.DOUBTFUL_FIT, None, message, hint)


def _warn_of_failures(fits: Sequence[Fit], problems: Problems) -> None:
    """One warning for all the families that fail alike in an arm."""
    alike: dict[tuple[str, Failure], list[str]] = {}
    for fit in fits:
        if fit.failure:
            alike.setdefault((fit.arm, fit.failure), []).append(fit.family)
    for (arm, failure), families in alike.items():
        what, hint = _FAILURES[failure]
        subject = "the fit of" if len(families) == 1 else "the fit of each of"
        message = f"{subject} {quoted(families)}{_in_arm(arm)} {what}"
        problems.add(Code.DOUBTFUL_FIT, None, message, f"it is left out; {hint}")
