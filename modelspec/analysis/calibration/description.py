"""Sets a posterior against its priors and its targets."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.posterior import doubts
from modelspec.analysis.posterior.constraints import MATERIAL, Blocked, blocked
from modelspec.analysis.posterior.doubts import doubt, short
from modelspec.analysis.posterior.elements import Elements
from modelspec.analysis.posterior.likelihood import Prediction, Predictor
from modelspec.analysis.posterior.priors import Priors, behind_targets
from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine import Run, sampling
from modelspec.diagnostics import Code, Diagnostic, listed, phrase
from modelspec.functions.families import TAILS
from modelspec.functions.likelihoods import LARGEST_COUNT
from modelspec.program.evidence import Target
from modelspec.results.calibration import CalibratedElement, Calibration, TargetFit
from modelspec.results.request import Request

_PREDICTED, _PRIOR_DRAWS = 2_000, 10_000
_LEAST_SHIFT = 0.05  # between the cumulative distributions of a prior and a posterior
_PRIOR_TAIL = 0.001


def describe_calibration(request: Request) -> Calibration | None:
    """The calibration that the spec names, if it is of any of the spec's parameters."""
    case, posterior = Case.of(request), request.spec.posterior
    if not (posterior and case.program.priors):
        return None
    return described(request, case.run(), posterior, Counter())


def described(
    request: Request, base: Run, posterior: ir.Posterior, failures: Counter[Diagnostic]
) -> Calibration:
    """Its doubts join the request's warnings. `failures` are those of the priors' draws, if known."""
    spec, program = request.spec, base.program
    elements, points = Elements.in_posterior(program, posterior)
    priors = Priors(base, dict.fromkeys([*elements.marked, *behind_targets(program)]))

    # 1. The targets, at the best fit and then at some draws.
    rows = np.hstack([points[:, :1], points[:, posterior.peaks :][:, :_PREDICTED]])
    given = priors.drawn_around(elements, rows, seed=0)
    predictions, rng = Predictor(base, given)(given).targets, np.random.default_rng(0)
    fits = {name: _fit(program.targets[name], one, rng) for name, one in predictions.items()}

    # 2. The parameters.
    before = elements.gathered(priors.drawn(seed=0, count=_PRIOR_DRAWS))
    texts = elements.gathered({name: _prior_texts(priors, name, base) for name in elements.marked})
    own = [
        _element(posterior, name, keys, *rest)
        for (name, keys), *rest in zip(elements, texts[:, 0], before, points, strict=True)
    ]

    request.problems.extend(doubts.of_posterior(spec, posterior))
    request.problems.extend(doubts.of_fit(spec, program, predictions))
    request.problems.extend(_against_priors(spec, own))
    request.problems.extend(_of_failures(posterior, failures))
    if posterior.share_blocked > MATERIAL:
        request.problems.extend(_of_cut(blocked(base, elements, points[:, posterior.peaks :])))
    return Calibration(posterior, own, fits, [*_unread(base, elements)])


def _fit(target: Target, one: Prediction, rng: np.random.Generator) -> TargetFit:
    shape = (*one.observed.shape[:-1], _PREDICTED + 1)
    count = max(argument.shape[-1] for argument in one.arguments)
    # Each draw is used again, if there are too few to place the interval of new data.
    again = [0, *(np.arange(_PREDICTED) % max(count - 1, 1) + (count > 1))]
    arguments = [np.broadcast_to(x, (*shape[:-1], count))[..., again] for x in one.arguments]
    # A change may leave a target with no value.
    is_sound = np.abs(arguments).max(0) < (LARGEST_COUNT if one.family.is_count else np.inf)
    expected = one.family.mean(*arguments)
    new = one.family.draw(rng, *(np.where(is_sound, x, 1) for x in arguments))

    def labelled(values: Array) -> LabelledArray:
        return LabelledArray(np.asarray(values, float), target.observed.labels)

    def interval(draws: Array) -> tuple[LabelledArray, LabelledArray]:
        ends = np.quantile(draws[..., 1:], TAILS, -1, method="inverted_cdf")
        low, high = np.where(is_sound.all(-1), ends, np.nan)
        return labelled(low), labelled(high)

    return TargetFit(
        target.likelihood.name,
        labelled(one.observed[..., 0]),
        labelled(arguments[0][..., 0]) if target.likelihood.name == "binomial" else None,
        labelled(expected[..., 0]),
        interval(expected),
        interval(new),
        labelled(one.residuals()[..., 0]),
    )


def _prior_texts(priors: Priors, name: str, base: Run) -> Array:
    whole = priors.distributions[name]
    found = np.full(base.value(whole.base).shape, "", object)
    for part in whole.parts:
        found = np.where(sampling.applies(part, base), part.text, found)
    return found


def _element(
    posterior: ir.Posterior, name: str, keys: dict[str, str], text: str, prior: Array, rows: Array
) -> CalibratedElement:
    peaks, draws, size = rows[: posterior.peaks], rows[posterior.peaks :], posterior.effective_size
    # The Kolmogorov-Smirnov distance, against the most that chance would usually give.
    below = np.searchsorted(np.sort(prior), np.sort(draws)) / len(prior)
    shift = np.abs(below - np.linspace(0, 1, len(draws))).max()
    is_informed = shift > max(_LEAST_SHIFT, 1.6 * math.sqrt(1 / len(draws) + 1 / len(prior)))
    error = float(draws.std(ddof=1)) / math.sqrt(size)
    return CalibratedElement(name, keys, text, prior, draws, peaks, error, bool(is_informed))


def _against_priors(spec: ir.Spec, elements: list[CalibratedElement]) -> Iterator[Diagnostic]:
    for name in dict.fromkeys(element.name for element in elements):
        own = [element for element in elements if element.name == name]
        span = spec.params[name].span
        if unlearnt := [f"`{element.text}`" for element in own if not element.is_informed]:
            message = phrase(
                "the targets say almost nothing of {names}: the posterior is nearly the prior",
                names=listed(unlearnt),
            )
            hint = phrase(
                "the base value is then near the prior's mode; add a target, or defend the prior"
            )
            yield doubt(span, message, hint)
        for element in own:
            median = float(np.median(element.posterior))
            if not _PRIOR_TAIL <= (element.prior < median).mean() <= 1 - _PRIOR_TAIL:
                low, high = np.quantile(element.prior, TAILS)
                message = phrase(
                    "the targets put `{name}` near {value}, but 95% of its prior lies from {low} to {high}",
                    name=element.text,
                    value=short(median),
                    low=short(low),
                    high=short(high),
                )
                yield doubt(span, message, phrase("the prior, a target or the model may be wrong"))


def _of_failures(posterior: ir.Posterior, failures: Counter[Diagnostic]) -> Iterator[Diagnostic]:
    for example, _ in failures.most_common(1):
        message = phrase(
            "{share}% of the priors' draws break the model, and so have no likelihood; in one, {why}",
            share=f"{100 * posterior.share_failed:.3g}",
            why=example.message,
        )
        hint = phrase("that is right if it is meant as a constraint; otherwise narrow the priors")
        yield replace(example, code=Code.DOUBTFUL_CALIBRATION.value, message=message, hint=hint)


def _of_cut(found: Blocked) -> Iterator[Diagnostic]:
    for example, _ in found.failures.most_common(1):
        message = phrase(
            "the posterior is cut off where the model breaks: just beyond its draws, {why}",
            why=example.message,
        )
        hint = phrase(
            "unless that is meant as a constraint, mend the model, since the targets allow those values"
        )
        yield replace(example, code=Code.DOUBTFUL_CALIBRATION.value, message=message, hint=hint)


def _unread(base: Run, elements: Elements) -> Iterator[str]:
    program = base.program
    for name, whole in program.drawn.items():
        if name not in elements.marked:
            yield name
            continue
        low, high = (sampling.quantile(whole, base, share) for share in TAILS)
        others = Elements(program, {name: (low < high) & ~elements.marked[name]})
        yield from (ir.element_text(*element) for element in others)
