"""The doubts about a calibration that bear on every result which rests on it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from modelspec import ir
from modelspec.analysis.posterior.likelihood import Prediction
from modelspec.diagnostics import Code, Diagnostic, Span, grouped, listed, phrase
from modelspec.program import Program

_UNLIKELY = 0.001  # the chance of so bad a fit, if the model were right
_SETTLED = 0.5  # the least effective size, as a share of the draws
_TAIL = 0.005  # of the draws, beyond which a best fit is not typical of them


def doubt(span: Span, message: str, hint: str, where: str = "") -> Diagnostic:
    return Diagnostic(Code.DOUBTFUL_CALIBRATION.value, span, message, hint, where)


def short(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"


def of_posterior(spec: ir.Spec, posterior: ir.Posterior) -> Iterator[Diagnostic]:
    span = (spec.header.calibration or next(iter(spec.targets.values()), spec.header)).span
    if posterior.effective_size < _SETTLED * posterior.draws:
        message = phrase(
            "the calibration has not settled: its {draws} draws are worth about {size} independent ones",
            draws=grouped(posterior.draws),
            size=grouped(math.ceil(posterior.effective_size)),
        )
        hint = phrase("do not rely on it; try more `--draws`, narrower priors or fewer parameters")
        yield doubt(span, message, hint)
    if posterior.peaks > 1:
        counts = np.bincount(posterior.modes[posterior.peaks :], minlength=posterior.peaks + 1)[1:]
        message = phrase(
            "the posterior has {count} separate modes, with {shares} of the draws; "
            "the base case is the peak of the first alone",
            count=posterior.peaks,
            shares=listed(f"{count / posterior.draws:.0%}" for count in counts),
        )
        hint = phrase(
            "rely on `psa`, which draws from them all, or add a target that tells them apart"
        )
        yield doubt(span, message, hint)
    for column in (column for column in posterior.columns if column.name in spec.params):
        best, draws = column.values[0], np.array(column.values[posterior.peaks :])
        if min((draws <= best).mean(), (draws >= best).mean()) < _TAIL:
            message = phrase(
                "the best fit of `{name}`, {value}, lies at the edge of its draws, whose median is {median}",
                name=column.text,
                value=short(best),
                median=short(float(np.median(draws))),
            )
            hint = phrase(
                "widen its prior if that stops it there, and rely on `psa`, not the base case"
            )
            yield doubt(spec.params[column.name].span, message, hint)


def of_fit(
    spec: ir.Spec, program: Program, predictions: Mapping[str, Prediction]
) -> Iterator[Diagnostic]:
    """The best fit is the first point of the predictions.

    A target is met poorly if one of its values is far off, or if its values together are. So that
    chance alone seldom does that, each test allows for the number of them.
    """
    residuals = {name: one.residuals()[..., 0] for name, one in predictions.items()}
    count = sum(own.size for own in residuals.values())
    for name, own in residuals.items():
        farthest = -special.ndtri(_UNLIKELY / 2 / count)
        chance = special.chdtrc(own.size, np.square(own).sum()) * len(residuals)
        if np.abs(own).max() <= farthest and chance >= _UNLIKELY:
            continue
        one, at = predictions[name], np.unravel_index(np.abs(own).argmax(), own.shape)
        expected = np.broadcast_to(one.family.mean(*one.arguments)[..., 0], own.shape)
        message = phrase(
            "even the best fit meets the target `{name}` poorly: it expects {expected} where "
            "{observed} was observed, which is {errors} standard errors away",
            name=name,
            expected=short(expected[at]),
            observed=short(one.observed[..., 0][at]),
            errors=f"{abs(own[at]):.1f}",
        )
        labels = program.targets[name].observed.labels.items()
        where = ", ".join(f'{dim} "{known[i]}"' for (dim, known), i in zip(labels, at, strict=True))
        hint = phrase(
            "check the target's units and its error, the priors, and the model's structure; "
            "the posterior is too narrow until it fits"
        )
        yield doubt(spec.targets[name].span, message, hint, where)
