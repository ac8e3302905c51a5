"""The doubts about a calibration that bear on every result which rests on it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from modelspec import ir
from modelspec.analysis.posterior.likelihood import Prediction
from modelspec.arrays import Array
from modelspec.diagnostics import Code, Diagnostic, Span, grouped, listed, phrase
from modelspec.program import Program

_UNLIKELY = 0.001  # the chance of so bad a fit, if the model were right
_SETTLED = 0.5  # the least effective size, as a share of the draws
_TAIL = 0.005  # of the draws, beyond which a best fit is not typical of them
_FAR = 0.25  # a best fit's distance from the mean, as a share of it
_FLAT, _FEWEST_FOR_FLAT = 0.3, 150  # a difference of log densities, and the draws that can show it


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
    yield from _of_flat_tops(spec, posterior)
    yield from _of_untypical_peaks(spec, posterior)


@np.errstate(invalid="ignore")  # at a pole of the priors, a height is infinite
def is_flat(values: Array, heights: Array) -> bool:
    """Whether the log posterior density is about as high in each fifth of some draws, in the order of
    their `values`. Under a normal distribution, the outer fifths are lower by 1.1."""
    if len(values) < _FEWEST_FOR_FLAT:
        return False
    fifths = np.array_split(heights[np.argsort(values)], 5)
    return bool(np.ptp([own.mean() for own in fifths]) < _FLAT)


def _of_flat_tops(spec: ir.Spec, posterior: ir.Posterior) -> Iterator[Diagnostic]:
    rows = [row for row, mode in enumerate(posterior.modes) if mode == 1][1:]
    heights = np.add(posterior.log_likelihoods, posterior.log_priors)[rows]
    for name in (name for name in posterior.parameters if name in spec.params):
        own = (column for column in posterior.columns if column.name == name)
        if flat := [column for column in own if is_flat(np.take(column.values, rows), heights)]:
            first, *others = flat
            low, high = np.quantile(np.take(first.values, rows), [0.1, 0.9])
            message = phrase(
                "`{name}` has no clear best fit: its base value is {value}, "
                "but any from {low} to {high} fits about as well",
                name=first.text,
                value=short(first.values[0]),
                low=short(low),
                high=short(high),
            )
            if others:
                names = listed(f"`{column.text}`" for column in others)
                message += phrase("; the same holds for {names}", names=names)
            hint = phrase("rely on `psa`, not the base case, or add a target that pins it down")
            yield doubt(spec.params[name].span, message, hint)


def _of_untypical_peaks(spec: ir.Spec, posterior: ir.Posterior) -> Iterator[Diagnostic]:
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
        elif posterior.peaks == 1 and _is_far(best, draws):
            message = phrase(
                "the best fit of `{name}`, {value}, is far from its posterior mean, {mean}",
                name=column.text,
                value=short(best),
                mean=short(draws.mean()),
            )
            hint = phrase("its posterior is skewed, so rely on `psa`, not the base case")
            yield doubt(spec.params[column.name].span, message, hint)


def _is_far(best: float, draws: Array) -> bool:
    return bool(abs(best - draws.mean()) > max(_FAR * abs(draws.mean()), draws.std() / 2))


def of_shares(span: Span, chances: Array, code: Code) -> Iterator[Diagnostic]:
    """Of a binomial whose `chances`, with draws last, add up to 1 along a dimension in every draw."""
    sums = (chances.sum(axis) for axis in range(chances.ndim - 1) if chances.shape[axis] > 1)
    if np.ptp(chances, axis=-1).any() and any(np.allclose(own, 1) for own in sums):
        message = phrase(
            "these chances add up to 1, so each person is counted more than once, "
            "and the data seem more precise than they are"
        )
        hint = phrase("for one group that is split among categories, use `poisson(mean: n * p)`")
        yield Diagnostic(code.value, span, message, hint)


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
        if (written := spec.targets[name].likelihood).name == "binomial":
            chances = predictions[name].arguments[1]
            yield from of_shares(written.span, chances, Code.DOUBTFUL_CALIBRATION)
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
