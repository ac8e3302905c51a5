"""Pictures of a calibration's fit against its targets."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from modelspec.arrays import Array, label_number, part, places
from modelspec.report.calibration.names import labels_text, target_title
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.calibration import Calibration, TargetFit

_Item = TypeVar("_Item")

_MOST_PANELS, _MOST_ROWS, _MOST_STRIPS = 8, 40, 8  # in one picture
_FEWEST_JOINED = 8  # a line through fewer points would suggest a course between them
_PREDICTED, _EXPECTED, _BEST = "#D3E6F3", "#7DB7DC", style.colour(0)
_OBSERVED: dict[str, Any] = {"color": style.INK, "marker": "o", "linestyle": "", "markersize": 3.5}


@dataclass(frozen=True)
class _Values:
    """Some elements of a target, in a row. Those of a binomial are shares."""

    observed: Array
    best: Array
    expected: Array  # the lower ends, and the upper
    predicted: Array

    @classmethod
    def of(cls, fit: TargetFit, at: Mapping[str, str], chosen: Array | list[int]) -> Self:
        arrays = (fit.observed, fit.best_fit, *fit.expected, *fit.predicted)
        rows = np.array([part(array, at).values.ravel() for array in arrays])
        if fit.size:
            size = part(fit.size, at).values.ravel()
            rows = rows / np.where(size > 0, size, np.nan)
        elif fit.family == "poisson":  # where nobody was followed, the 0 is no observation
            rows = np.where(rows.any(0), rows, np.nan)
        rows = rows[:, chosen]
        return cls(rows[0], rows[1], rows[2:4], rows[4:])


def pages(items: Sequence[_Item], most: int) -> Iterator[tuple[dict[str, str], Sequence[_Item]]]:
    """The items in even parts, each with its number as a label if there are several."""
    count = math.ceil(len(items) / most)
    for i in range(count):
        size = math.ceil(len(items) / count)
        yield {"page": str(i + 1)} if count > 1 else {}, items[i * size : (i + 1) * size]


def fit_pictures(found: Calibration, labeller: Labeller) -> list[Picture]:
    """One for the targets that are single numbers, and one for each of the others."""
    words, pictures = labeller.words, []
    single = [(name, fit) for name, fit in found.targets.items() if fit.observed.values.size == 1]
    for page, some in pages(single, _MOST_STRIPS):
        draw = partial(_draw_single, some, labeller)
        pictures.append(Picture("fit", page, words("calibration.fit"), draw))
    for name, fit in found.targets.items():
        if fit.observed.values.size == 1:
            continue
        title = words("calibration.fit_to", name=target_title(name, labeller))
        along, labels = _numeric_dimension(fit), fit.observed.labels
        others = list(places({d: own for d, own in labels.items() if d != along}, {}).items())
        for page, own in pages(others, _MOST_PANELS if along else _MOST_ROWS):
            rows = {position: at for position, (at, _) in own}
            draw = partial(_draw_rows, fit, rows, labeller)
            if along:
                draw = partial(_draw_courses, fit, along, [*rows.values()], labeller)
            pictures.append(Picture("fit", {"target": name, **page}, title, draw))
    return pictures


def _numeric_dimension(fit: TargetFit) -> str | None:
    """The longest of those whose labels are several numbers."""
    labels = fit.observed.labels
    numeric = [d for d, own in labels.items() if own[1:] and None not in map(label_number, own)]
    return max(numeric, key=lambda dim: len(labels[dim]), default=None)


def _value_axis(axis: Axis, fit: TargetFit, labeller: Labeller, ticks: int = 6) -> None:
    title = labeller.words("calibration.as_share") if fit.size else ""
    style.number_axis(axis, title, labeller.words, percent=bool(fit.size), ticks=ticks)


def _draw_single(
    targets: Sequence[tuple[str, TargetFit]], labeller: Labeller, figure: Figure
) -> None:
    """A strip for each, since each has its own scale."""
    figure.set_figheight(1.1 + 0.9 * len(targets))
    for i, (name, fit) in enumerate(targets):
        axes = figure.add_subplot(len(targets), 1, i + 1)
        at = {dim: own[0] for dim, own in fit.observed.labels.items()}
        title = labeller.with_labels(target_title(name, labeller), at)
        _bars(axes, np.zeros(1), _Values.of(fit, {}, [0]), is_upright=False)
        _label_rows(axes, [style.wrapped(title, 28)])
        style.number_axis(axes.xaxis, "", labeller.words, percent=bool(fit.size))
    _legend(figure, labeller, is_joined=False)


def _draw_rows(
    fit: TargetFit, rows: Mapping[int, Mapping[str, str]], labeller: Labeller, figure: Figure
) -> None:
    """`rows` has the labels of some elements, by their flat positions."""
    figure.set_figheight(1.7 + max(0.18 * len(rows), min(0.35 * len(rows), 3)))
    axes = figure.add_subplot()
    _bars(axes, np.arange(len(rows)), _Values.of(fit, {}, list(rows)), is_upright=False)
    _label_rows(axes, [style.wrapped(labels_text(at, labeller), 45, 1) for at in rows.values()])
    axes.set_ylabel(style.wrapped(" / ".join(map(labeller.name, fit.observed.dims))))
    _value_axis(axes.xaxis, fit, labeller)
    _legend(figure, labeller, is_joined=False)


def _draw_courses(
    fit: TargetFit,
    along: str,
    panels: Sequence[Mapping[str, str]],
    labeller: Labeller,
    figure: Figure,
) -> None:
    x = np.array([label_number(label) for label in fit.observed.labels[along]], float)
    order = np.argsort(x)
    x, is_joined = x[order], len(x) >= _FEWEST_JOINED
    every = style.panels(figure, len(panels))
    figure.set_figheight(min(max(figure.get_figheight(), 4.2), 8.8))
    for axes, at in zip(every, panels, strict=True):
        values = _Values.of(fit, at, order)
        if is_joined:
            axes.fill_between(x, *values.predicted, color=_PREDICTED, linewidth=0)
            axes.fill_between(x, *values.expected, color=_EXPECTED, linewidth=0)
            axes.plot(x, values.best, color=_BEST, linewidth=1.2)
            axes.plot(x, values.observed, **_OBSERVED)
        else:
            _bars(axes, x, values, is_upright=True)
        axes.set_title(style.wrapped(labeller.labels_text(at), 40, 2))
        axes.set_xlabel(style.wrapped(labeller.heading(along)))
        _label_numbers(axes, x, labeller, is_joined=is_joined)
        _value_axis(axes.yaxis, fit, labeller, 6 if len(panels) == 1 else 4)
    _legend(figure, labeller, is_joined=is_joined)


def _label_numbers(axes: Axes, x: Array, labeller: Labeller, *, is_joined: bool) -> None:
    """These may be years, which have no separator of thousands."""
    style.number_axis(axes.xaxis, axes.get_xlabel(), labeller.words, ticks=5)
    low, high = axes.get_xlim()
    ticks = [tick for tick in (axes.get_xticks() if is_joined else x) if low <= tick <= high]
    if (x == x.round()).all():
        ticks = [tick for tick in ticks if tick == round(tick)]
    is_short = np.abs(x).max() < 10_000 and all(tick == round(tick) for tick in ticks)
    axes.set_xticks(ticks, [str(round(tick)) for tick in ticks] if is_short else None)


def _bars(axes: Axes, at: Array, values: _Values, *, is_upright: bool) -> None:
    bars, step = (axes.vlines, 1) if is_upright else (axes.hlines, -1)
    bars(at, *values.predicted, color=_PREDICTED, linewidth=9)
    bars(at, *values.expected, color=_EXPECTED, linewidth=9)
    tick: dict[str, Any] = {"marker": "_" if is_upright else "|", "markersize": 12, "mew": 1.8}
    axes.plot(*(at, values.best)[::step], color=_BEST, linestyle="", **tick)
    axes.plot(*(at, values.observed)[::step], **_OBSERVED)
    axes.margins(0.08)


def _label_rows(axes: Axes, texts: Sequence[str]) -> None:
    axes.set_yticks(range(len(texts)), texts)
    axes.set_ylim(len(texts) - 0.4, -0.6)
    axes.grid(False, axis="y")


def _legend(figure: Figure, labeller: Labeller, *, is_joined: bool) -> None:
    best = Line2D([], [], color=_BEST, linestyle="", marker="|", markersize=10, mew=1.8)
    handles = {
        "observed": Line2D([], [], **_OBSERVED),
        "best_fit": Line2D([], [], color=_BEST) if is_joined else best,
        "expected": Patch(color=_EXPECTED),
        "predicted": Patch(color=_PREDICTED),
    }
    names = [labeller.words(f"calibration.{key}") for key in handles]
    style.legend(figure, [*handles.values()], names)
