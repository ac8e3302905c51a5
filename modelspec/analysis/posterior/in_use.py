"""Checks that the calibration which a spec names is still that of its targets, priors and model.

The file gives the log likelihood and the log prior of each row, and some rows are computed again.
An edit that leaves those as they were, such as a new cost or label, needs no new calibration.
"""

from collections.abc import Iterator

import numpy as np

from modelspec import ir
from modelspec.analysis.cohorts_only import as_cohort
from modelspec.analysis.posterior import doubts
from modelspec.analysis.posterior.constraints import MATERIAL, blocked
from modelspec.analysis.posterior.elements import Elements
from modelspec.analysis.posterior.likelihood import Predictor
from modelspec.analysis.posterior.priors import Priors, behind_targets
from modelspec.arrays import Array
from modelspec.backends.engine import Run, run_base_case, sampling
from modelspec.diagnostics import Code, Diagnostic, Problems, Span, phrase, quoted
from modelspec.lower import lower
from modelspec.program.individuals import reads_individuals
from modelspec.program.reach import parameters_behind
from modelspec.results.request import Request

_ROWS = 16
# Of a logarithm. It lets pass the rounding of a file that a spreadsheet has saved.
_TOLERANCE = 1e-3


def warnings(request: Request, run: Run) -> Iterator[Diagnostic]:
    spec, program = request.spec, run.program
    cohort = as_cohort(spec)
    if not (posterior := spec.posterior):
        if behind_targets(program):
            message = phrase("the spec has targets, but these results are not calibrated to them")
            hint = phrase(
                "run `modelspec calibrate SPEC -o posterior.csv`, "
                'and add `calibration: "posterior.csv"` to `model`'
            )
            if not cohort:
                hint = phrase(
                    "calibrate a cohort model that has the same parameters, "
                    "and name its file in `calibration:`"
                )
            yield _stale(next(iter(spec.targets.values())).span, message, hint)
        return
    elements, points = Elements.in_posterior(program, posterior)
    last_changes = {change.name: change for change in request.changes}
    for change in (last_changes[name] for name in _moved(elements, run) if name in last_changes):
        message = phrase(
            "this change moves `{name}` from its calibration, so the model may no longer meet its targets",
            name=change.name,
        )
        hint = phrase(
            "the other calibrated parameters do not follow; to fit them, `calibrate` with it"
        )
        yield _stale(change.span, message, hint)
    yield from doubts.of_posterior(spec, posterior)
    if not len(elements):  # lowering has said that the file is for another model
        return
    if cohort and spec.individuals:  # the file was made for the cohort, which has no noise
        run = run_base_case(lower(cohort, request.changes, Problems()), ())
        elements, points = Elements.in_posterior(run.program, posterior)
    yield from _computed_again(request, run, posterior, elements, points)


def _moved(elements: Elements, run: Run) -> Iterator[str]:
    """The parameters of which some calibrated element is no longer drawn from the posterior."""
    for name, marked in elements.marked.items():
        parts = (part for part in run.program.distributions[name].parts if part.is_posterior)
        if not any(sampling.applies(part, run)[marked].all() for part in parts):
            yield name


def _computed_again(
    request: Request, run: Run, posterior: ir.Posterior, elements: Elements, points: Array
) -> Iterator[Diagnostic]:
    # The extremes show a damaged cell, and drawing the rest shows a target that now depends on them.
    spread = np.linspace(0, points.shape[-1] - 1, _ROWS).astype(int)
    rows = np.unique([*spread, *points.argmin(-1), *points.argmax(-1)])
    priors = Priors(run, dict.fromkeys([*elements.marked, *behind_targets(run.program)]))
    given = priors.drawn_around(elements, points[:, rows], seed=0)

    def is_kept(found: Array, stored: tuple[float, ...]) -> bool:
        return np.allclose(found, np.array(stored)[rows], rtol=1e-8, atol=_TOLERANCE)

    targets = run.program.targets.values()
    if reads_individuals(*(node for one in targets for node in one.likelihood.arguments)):
        yield _unchecked(request.spec)
        if not is_kept(priors.log_density(elements, given), posterior.log_priors):
            yield _made_for_others(request, run, phrase("other priors"))
        return
    predictions = Predictor(run, given)(given)
    if not is_kept(predictions.log_likelihoods(), posterior.log_likelihoods):
        yield _made_for_others(request, run, phrase("other targets, or another model"))
        return
    if not is_kept(priors.log_density(elements, given), posterior.log_priors):
        yield _made_for_others(request, run, phrase("other priors"))
    elif posterior.share_blocked > MATERIAL and not run.program.individuals:
        now = blocked(run, elements, points[:, posterior.peaks :])
        if posterior.share_blocked - now.share > MATERIAL:
            yield _made_for_others(request, run, phrase("a model with tighter constraints"))
    yield from doubts.of_fit(request.spec, run.program, predictions.targets)


def _unchecked(spec: ir.Spec) -> Diagnostic:
    message = phrase(
        "the calibration is used, but could not be checked against this model, "
        "whose targets rest on simulated individuals"
    )
    hint = phrase("compare the model with its targets, by `eval --show` of what each one reads")
    return _stale((spec.header.calibration or spec.header).span, message, hint)


def _made_for_others(request: Request, run: Run, what: str) -> Diagnostic:
    program, header = run.program, request.spec.header
    nodes = [
        n for one in program.targets.values() for n in (one.observed, *one.likelihood.arguments)
    ]
    behind = parameters_behind(*nodes, *(n for one in program.priors.values() for n in one.nodes))
    changes = [
        ir.change_text(change)
        for change in request.changes
        if change.name in behind and change.name not in program.priors
    ]
    message = phrase(
        "the calibration was made for {what}, so these results are not fitted", what=what
    )
    hint, where = phrase("run `modelspec calibrate` again"), ""
    if changes:
        where = phrase("after {changes}", changes=quoted(changes))
        hint = phrase(
            "if the change is meant to hold where the targets were observed, `calibrate` with it"
        )
    return _stale((header.calibration or header).span, message, hint, where)


def _stale(span: Span, message: str, hint: str, where: str = "") -> Diagnostic:
    return Diagnostic(Code.STALE_CALIBRATION.value, span, message, hint, where)
