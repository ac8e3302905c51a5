"""Runs a calibration, from a request to its posterior."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.calibration import tempering
from modelspec.analysis.calibration.dependence import Dependence
from modelspec.analysis.calibration.description import described
from modelspec.analysis.calibration.modes import modes
from modelspec.analysis.calibration.scoring import Scorer, Scores, scoring
from modelspec.analysis.case import Case
from modelspec.analysis.cohorts_only import require_cohort
from modelspec.analysis.posterior.constraints import blocked
from modelspec.analysis.posterior.elements import Elements
from modelspec.analysis.posterior.priors import UNBOUNDED, behind_targets
from modelspec.arrays import Array
from modelspec.backends.engine import Run, run_base_case, sampling
from modelspec.diagnostics import Code, Diagnostic, ModelError, error, grouped, phrase
from modelspec.results.calibration import Calibration
from modelspec.results.request import Request
from modelspec.results.warnings import with_own_problems

FEWEST_DRAWS, MOST_DRAWS = 200, 1_000_000
_DRAWS_AN_ELEMENT = 40
_MOST_TRIES = 25  # times as many draws from the priors, to find some that have a likelihood


def calibrate(
    request: Request, seed: int, count: int, jobs: int, progress: Callable[[int], None]
) -> Calibration:
    """The request's spec must name no calibration. `progress` is told of each hundredth done."""
    hint = phrase(
        "calibrate a cohort model that has the same parameters, and name its file in `calibration:`"
    )
    require_cohort(request.spec, "calibrate", hint)
    case, done = Case.of(request), 0

    def reached(share: float) -> None:
        nonlocal done
        progress(more := max(int(100 * share) - done, 0))
        done += more

    _require_targets(case)
    base, base_errors = _base_run(case), _warn_of_model(case)
    dependence = Dependence(base)
    if not len(elements := dependence.under_priors()):
        # Where every draw breaks the model, nothing is seen to move its targets.
        raise base_errors or _nothing_to_fit(request)
    while True:
        _require_draws(elements, count)
        posterior, failures = _sampled(request, Scorer(base, elements), seed, count, jobs, reached)
        _, points = Elements.in_posterior(case.program, posterior)
        if len(more := dependence.under_posterior(elements, points)) == len(elements):
            break
        elements = more
    found = described(request, base, posterior, failures)
    reached(1)
    return found


def _require_targets(case: Case) -> None:
    if not case.program.targets:
        hint = phrase("add one, such as `target deaths = 31 ~ poisson(mean: expected_deaths)`")
        raise error(Code.NOT_CALIBRATED, None, phrase("the spec has no `target` to fit"), hint)
    if not behind_targets(case.program):
        raise _nothing_to_fit(case.request)


def _base_run(case: Case) -> Run:
    """It checks only what no draw can mend. The priors' base values may break the model, as any of
    their draws may."""
    program = case.program
    required = [*program.requirements, *program.target_requirements]
    fixed = (r for r in required if not any(node.drawn for node in r.nodes))
    return run_base_case(program, [*fixed, *program.distribution_requirements])


def _warn_of_model(case: Case) -> ModelError | None:
    """Gives the warnings of the base case, or else returns its errors."""
    own = with_own_problems(case.request)
    try:
        replace(case, request=own).run(case.program.target_requirements, check_ranges=False)
    except ModelError as failure:
        return failure
    uncalibrated = Code.STALE_CALIBRATION.value  # which is why this is being run
    case.request.problems.extend(w for w in own.problems.found if w.code != uncalibrated)
    return None


def _nothing_to_fit(request: Request) -> ModelError:
    message = phrase("no target depends on a parameter that has a distribution")
    hint = phrase("give each parameter to fit a prior, as in `param p ~ uniform(0, 0.2)`")
    return error(Code.NOT_CALIBRATED, next(iter(request.spec.targets.values())).span, message, hint)


def _require_draws(elements: Elements, count: int) -> None:
    if (needed := _DRAWS_AN_ELEMENT * len(elements)) > count:
        message = phrase(
            "the targets depend on {count} drawn values, which need at least {needed} draws",
            count=grouped(len(elements)),
            needed=grouped(needed),
        )
        hint = phrase(
            "use more `--draws`, or take the distribution from inputs that are well known"
        )
        raise error(Code.NOT_CALIBRATED, None, message, hint)


def _sampled(
    request: Request,
    scorer: Scorer,
    seed: int,
    count: int,
    jobs: int,
    reached: Callable[[float], None],
) -> tuple[ir.Posterior, Counter[Diagnostic]]:
    """The posterior, and how the priors' draws broke the model."""
    rng, elements = sampling.stream(seed, "the calibration", 0), scorer.elements
    with scoring(scorer, jobs, count) as score:

        def log_likelihood(scores: Array) -> Array:
            return score(scores).log_likelihoods

        def height(scores: Array) -> Array:
            return _heights(log_likelihood(scores), scorer.log_priors(scores))

        # 1. Draw from the priors, and bring those draws to the posterior.
        start, tried = _from_priors(request, scorer, score, count, rng)
        sample = tempering.sample(log_likelihood, start, count, rng, reached)
        reached(0.9)

        # 2. Climb to the peak of each mode.
        log_priors = scorer.log_priors(sample.points)
        heights = _heights(sample.log_likelihoods, log_priors)
        peaks, peak_of = modes(sample.points, heights, height)
        at_peaks = log_likelihood(peaks)

    rows = elements.gathered(scorer.parameters(np.hstack([peaks, sample.points])))
    posterior = ir.Posterior(
        columns=tuple(
            ir.PosteriorColumn(name=name, keys=keys, values=values)
            for (name, keys), values in zip(elements, rows.tolist(), strict=True)
        ),
        peaks=len(at_peaks),
        modes=(*range(1, len(at_peaks) + 1), *(peak_of + 1).tolist()),
        log_likelihoods=(*at_peaks.tolist(), *sample.log_likelihoods.tolist()),
        log_priors=(*scorer.log_priors(peaks).tolist(), *log_priors.tolist()),
        effective_size=sample.effective_size,
        log_evidence=sample.log_evidence,
        log_evidence_se=sample.log_evidence_se,
        share_failed=tried.failures.total() / len(tried.log_likelihoods),
        share_blocked=blocked(scorer.predictor.base, elements, rows[:, len(at_peaks) :]).share,
        seed=seed,
        changes=tuple(ir.change_text(c) for c in request.changes if c.name in elements.marked),
    )
    return posterior, tried.failures


def _heights(log_likelihoods: Array, log_priors: Array) -> Array:
    """A pole of the priors' density is no best fit, since it would be one whatever the data."""
    return np.where(np.abs(log_priors) < UNBOUNDED, log_likelihoods + log_priors, -np.inf)


def _from_priors(
    request: Request,
    scorer: Scorer,
    score: Callable[[Array], Scores],
    count: int,
    rng: np.random.Generator,
) -> tuple[tuple[Array, Array], Scores]:
    """Those draws that have a likelihood, with it; and the scores of all that were tried."""
    kept, fits, failures = list[Array](), np.zeros(0), Counter[Diagnostic]()
    for _ in range(_MOST_TRIES):
        own = score(points := rng.standard_normal((len(scorer.elements), count)))
        kept.append(points[:, np.isfinite(own.log_likelihoods)])
        fits, failures = np.concatenate([fits, own.log_likelihoods]), failures + own.failures
        if np.isfinite(fits).sum() >= count / 2:
            break
    if (is_sound := np.isfinite(fits)).sum() < 10 * (len(scorer.elements) + 1):
        raise _no_likelihood(request, scorer, points, failures, len(fits))
    return (np.hstack(kept), fits[is_sound]), Scores(fits, failures)


def _no_likelihood(
    request: Request, scorer: Scorer, points: Array, failures: Counter[Diagnostic], tried: int
) -> ModelError:
    if failures.total() > tried / 2:
        ((example, _),) = failures.most_common(1)
        message = phrase(
            "{failed} of {tried} draws from the priors break the model; in one, {why}",
            failed=grouped(failures.total()),
            tried=grouped(tried),
            why=example.message,
        )
        return ModelError([replace(example, message=message)])
    targets = scorer.predictor(scorer.parameters(points[:, :256])).targets
    name = max(targets, key=lambda name: np.isneginf(targets[name].log_likelihoods()).mean())
    message = phrase("hardly any draw from the priors could give the data of `{name}`", name=name)
    hint = phrase("look for events that were observed where the model has a chance or a mean of 0")
    return error(Code.NOT_CALIBRATED, request.spec.targets[name].span, message, hint)
