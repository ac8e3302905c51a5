"""A calibration's tables, for the terminal and for a card."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from modelspec.arrays import places
from modelspec.report.calibration.names import (
    element_title,
    is_percentage,
    labels_text,
    target_title,
)
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Column, Table, from_columns
from modelspec.report.wording import Wording
from modelspec.results.calibration import CalibratedElement, Calibration, TargetFit

_STRONG, _MOST_PAIRS = 0.7, 10
_MOST_VALUES, _FURTHEST = 12, 5  # of one target: all are shown, or else only the furthest
_MOST_UNREAD = 20


def calibration_tables(
    found: Calibration, labeller: Labeller, prior_cell: Callable[[str], str] = str
) -> list[Table]:
    """`prior_cell` makes a cell from the text of a distribution."""
    return [
        _parameters(found, labeller, prior_cell),
        *_modes(found, labeller),
        *_correlations(found, labeller),
        _targets(found, labeller),
        _run(found, labeller.words),
        *_unread(found, labeller),
    ]


def _digits(values: Sequence[float], spread: float) -> int:
    """At least three, and enough that the last two are those of the spread."""
    largest = max((abs(x) for x in values if math.isfinite(x)), default=0)
    if not (largest and 0 < spread < math.inf):
        return 3
    return min(max(3, 2 + math.floor(math.log10(largest)) - math.floor(math.log10(spread))), 12)


def _figures(
    x: CalibratedElement, values: Sequence[float], labeller: Labeller, digits: int | None = None
) -> list[str]:
    """Some values of one element, with the same decimals."""
    words, factor = labeller.words, 100 if is_percentage(x, labeller) else 1
    texts = words.numbers([factor * v for v in values], digits or _digits(values, x.sd / 4))
    return texts if factor == 1 else [words("number.percent", number=text) for text in texts]


def _keys(heading: str, names: list[str], labels: list[str], words: Wording) -> list[Column]:
    return [(heading, names), *[(words("calibration.for"), labels)] * any(labels)]


def _element_keys(elements: Sequence[CalibratedElement], labeller: Labeller) -> list[Column]:
    names = [
        "" if i and x.name == elements[i - 1].name else labeller.heading(x.name)
        for i, x in enumerate(elements)
    ]
    labels = [labels_text(x.keys, labeller) for x in elements]
    return _keys(labeller.words("column.parameter"), names, labels, labeller.words)


def _parameters(found: Calibration, labeller: Labeller, prior_cell: Callable[[str], str]) -> Table:
    words, rows = labeller.words, []
    for x in found.elements:
        best, mean, low, high = _figures(x, [x.best_fit, x.mean, *x.interval], labeller)
        (sd,), (error,) = (_figures(x, [value], labeller, 2) for value in (x.sd, x.mc_se))
        rows.append([best, mean, sd, words("value.range", low=low, high=high), error])
    headings = ("calibration.best_fit", "psa.mean", "calibration.sd", "psa.interval", "psa.error")
    notes = [words("calibration.about_parameters")]
    notes += [words("calibration.mean_between")] * (len(found.modes) > 1)
    return from_columns(
        words("calibration.parameters"),
        _element_keys(found.elements, labeller),
        zip(map(words, headings), zip(*rows, strict=True), strict=True),
        [(words("calibration.prior"), [prior_cell(x.prior_text) for x in found.elements])],
        notes,
    )


def _modes(found: Calibration, labeller: Labeller) -> list[Table]:
    """A column for each mode: the peak of each element, and then the mode's own figures."""
    words, modes = labeller.words, found.modes
    if len(modes) < 2:
        return []
    keys = _element_keys(found.elements, labeller)
    rows = [
        [*own, *_figures(x, x.peaks.tolist(), labeller)]
        for x, *own in zip(found.elements, *(cells for _, cells in keys), strict=True)
    ]
    figures = {
        "calibration.share": [words.chance(one.share) for one in modes],
        "calibration.share_error": [words.percent(one.mc_se, 2) for one in modes],
        "calibration.height": [words.fixed(one.log_likelihood + one.log_prior, 2) for one in modes],
    }
    rows += [[words(key), *[""] * (len(keys) - 1), *cells] for key, cells in figures.items()]
    columns = [heading for heading, _ in keys]
    columns += [words("calibration.mode", number=i + 1) for i in range(len(modes))]
    notes = [words("calibration.about_modes")]
    return [Table(words("calibration.modes"), columns, rows, len(keys), notes=notes)]


def _correlations(found: Calibration, labeller: Labeller) -> list[Table]:
    words, matrix = labeller.words, found.correlations
    strong = [at for at in combinations(range(len(matrix)), 2) if abs(matrix[at]) >= _STRONG]
    if not (pairs := sorted(strong, key=lambda at: -abs(matrix[at]))[:_MOST_PAIRS]):
        return []
    titles = [element_title(x, labeller) for x in found.elements]
    rows = [[titles[i], titles[j], words.fixed(matrix[i, j], 3)] for i, j in pairs]
    columns = [
        words(k) for k in ("column.parameter", "calibration.other", "calibration.correlation")
    ]
    notes = [words("calibration.about_correlations")]
    if len(strong) > len(pairs):
        notes.append(words("calibration.strongest", some=len(pairs), all=len(strong)))
    title = words("calibration.correlations", least=words.number(_STRONG))
    return [Table(title, columns, rows, 2, notes=notes)]


def _targets(found: Calibration, labeller: Labeller) -> Table:
    words, names, labels, rows = labeller.words, [], [], []
    notes = [words("calibration.about_fit")]
    for name, fit in found.targets.items():
        title, shown = target_title(name, labeller), places(fit.observed.labels, {})
        if len(shown) > _MOST_VALUES:
            observed, (low, high) = fit.observed.values, fit.predicted
            inside = int(((low.values <= observed) & (observed <= high.values)).sum())
            counts = {"some": _FURTHEST, "all": len(shown), "inside": inside}
            slots = {key: words.number(count) for key, count in counts.items()}
            notes.append(words("calibration.furthest", name=title, **slots))
            furthest = np.argsort(-np.abs(fit.residuals.values.ravel()), kind="stable")[:_FURTHEST]
            shown = {i: shown[i] for i in sorted(furthest.tolist())}
        for i, (at, index) in enumerate(shown.values()):
            names.append("" if i else title)
            labels.append(labeller.labels_text(at))
            rows.append(_fit_cells(fit, index, words))
    headings = ("observed", "best_fit", "expected", "predicted", "residual")
    return from_columns(
        words("calibration.fit"),
        _keys(words("calibration.target"), names, labels, words),
        zip((words(f"calibration.{k}") for k in headings), zip(*rows, strict=True), strict=True),
        notes=notes,
    )


def _fit_cells(fit: TargetFit, index: tuple[int, ...], words: Wording) -> list[str]:
    expected = [float(x.values[index]) for x in (fit.best_fit, *fit.expected)]
    predicted = [float(x.values[index]) for x in fit.predicted]
    digits = _digits(predicted, (predicted[1] - predicted[0]) / 4)
    (best, *ends), new = words.numbers(expected, digits), words.numbers(predicted, digits)
    observed = words.number(float(fit.observed.values[index]), max(digits, 5))
    if fit.size:
        size = words.number(float(fit.size.values[index]))
        observed = words("calibration.out_of", count=observed, size=size)
    spans = [words("value.range", low=low, high=high) if low else "" for low, high in (ends, new)]
    return [
        observed,
        best,
        *spans,
        words.fixed(round(float(fit.residuals.values[index]), 1) + 0, 1),
    ]


def _run(found: Calibration, words: Wording) -> Table:
    run = found.posterior
    figures = {
        "draws": words.number(run.draws),
        "effective_size": words.number(round(run.effective_size)),
        "log_evidence": words.fixed(run.log_evidence, 2),
        "log_evidence_error": words.number(run.log_evidence_se, 2),
        "share_failed": words.chance(run.share_failed),
        "seed": str(run.seed),
    }
    rows = [[words(f"calibration.{key}"), cell] for key, cell in figures.items()]
    columns = [words("calibration.figure"), words("column.value")]
    return Table(words("calibration.run"), columns, rows, notes=[words("calibration.about_run")])


def _unread(found: Calibration, labeller: Labeller) -> list[Table]:
    words, names = labeller.words, [labeller.name(text) for text in found.unread[:_MOST_UNREAD]]
    if more := len(found.unread) - len(names):
        names.append(words("calibration.more", count=words.number(more)))
    return [Table("", notes=[words("calibration.unread", names="; ".join(names))])] if names else []
