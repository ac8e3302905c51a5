"""Pictures of the base case: the cost-effectiveness plane, and bar charts."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelspec.arrays import Array, LabelledArray, aligned
from modelspec.ir import DECISION_ROWS
from modelspec.report import ratios
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import without_zero_comparator
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.plots.equity import Measure, equity_pictures
from modelspec.report.scale import ScaleWords, with_scale
from modelspec.results.base_case import Evaluation
from modelspec.results.comparison import Comparison
from modelspec.results.noise import MARGIN, errors_of

_MOST_BARS, _MOST_SERIES = 60, 6


def error_bars(axes: Axes, x: Any, y: Any, of_x: Array | None, of_y: Array | None) -> Any:
    """From Monte Carlo errors. Gives the handle for a legend."""
    across, up = (None if own is None else MARGIN * np.nan_to_num(own) for own in (of_x, of_y))
    return axes.errorbar(x, y, up, across, fmt="none", color=style.INK, capsize=2, lw=0.9, zorder=5)


def plane(
    comparison: Comparison,
    comparator: str,
    decision: DecisionWords,
    scatters: Mapping[str, tuple[Array, Array]],
    *,
    has_frontier: bool = True,
) -> Picture:
    """The cost-effectiveness plane around the `comparator`, with the frontier and the threshold.

    `scatters` holds draws of each strategy's incremental effect and cost. It is empty for the base
    case.
    """
    labeller, words, options = decision.labeller, decision.words, comparison.options

    def draw(figure: Figure) -> None:
        axes, handles, names = figure.subplots(), [], []
        style.zero_lines(axes)
        for option in options:
            marker = style.marker(i := list(labeller.spec.strategies).index(option.strategy))
            if option.strategy in scatters:
                style.scatter(axes, *scatters[option.strategy], i)
            handles += axes.plot(
                option.gain, option.extra_cost, **marker, ms=8, mec=style.INK, zorder=4
            )
            status = "dominated" in option.status and words(f"decision.{option.status}")
            if status and option.is_unsure:
                status = f"{status}?"
            names.append(labeller.strategy(option.strategy) + (f" ({status})" if status else ""))
        errors = np.array(
            [[o.errors.get(key, 0) for o in options] for key in ("gain", "extra_cost")]
        )
        if errors.any():
            points = [o.gain for o in options], [o.extra_cost for o in options]
            handles.append(error_bars(axes, *points, errors[0], errors[1]))
            names.append(words("noise.bars"))
        frontier = sorted((o.gain, o.extra_cost) for o in options if o.status == "frontier")
        if has_frontier and len(frontier) > 1:
            handles += axes.plot(*zip(*frontier, strict=True), color=style.INK, lw=1.2, zorder=3)
            names.append(words("plot.frontier"))
        axes.margins(0.1)
        if (slope := comparison.threshold) is not None:
            handles.append(axes.axline((0, 0), slope=slope, color=style.FAINT, linestyle="--"))
            names.append(words("plot.threshold", threshold=decision.threshold(slope)))
        style.number_axis(axes.xaxis, decision.effect("gains"), words)
        style.number_axis(axes.yaxis, decision.money("decision.extra_cost"), words)
        style.legend(figure, handles, names)

    title = labeller.with_labels(
        words("plot.plane", comparator=labeller.strategy(comparator)), comparison.labels
    )
    return Picture("plane", comparison.labels, decision.titled(title, comparison.labels), draw)


def bars(kind: str, title: str, array: LabelledArray, labeller: Labeller) -> list[Picture]:
    """A bar chart of a numeric array, or no picture if the array does not suit one.

    The array must vary by one or two dimensions, and not by strategy alone. The longer dimension
    gives the rows and the shorter gives the series, and neither may be too long.
    """
    varying = sorted(
        (d for d in array.dims if len(array.labels[d]) > 1), key=lambda d: -len(array.labels[d])
    )
    sizes = [*(len(array.labels[dim]) for dim in varying), 1]
    if (
        array.values.dtype == object
        or not array.values.size
        or len(varying) not in (1, 2)
        or varying == ["strategy"]
    ):
        return []
    if sizes[0] > _MOST_BARS or sizes[1] > _MOST_SERIES:
        return []
    fixed = {dim: known[0] for dim, known in array.labels.items() if dim not in varying}
    chosen, order = array.sel(**fixed), {dim: array.labels[dim] for dim in varying}
    # A ratio that needs words gets them in place of its bar.
    written = np.array(ratios.elements(chosen, labeller.words), object).reshape(chosen.values.shape)
    cells = aligned(LabelledArray(written, chosen.labels), order).reshape(sizes[0], -1)
    errors = aligned(errors_of(chosen), order).reshape(sizes[0], -1)
    errors = np.where([[isinstance(x, str) for x in row] for row in cells], 0, errors)
    rows, *series = ([labeller.label(dim, x) for x in array.labels[dim]] for dim in varying)
    colour_indices = list(range(sizes[1]))
    if varying[1:] == ["strategy"]:  # each strategy has the same colour in every picture
        colour_indices = [
            list(labeller.spec.strategies).index(name) for name in array.labels["strategy"]
        ]

    def draw(figure: Figure) -> None:
        axes, height, handles = figure.subplots(), 0.8 / sizes[1], []
        marks = {}
        figure.set_figheight(1.7 + sizes[0] * (0.14 + 0.1 * sizes[1]))
        for i, column in enumerate(cells.T):
            at, colour = (
                np.arange(sizes[0]) + (i + 0.5) * height - 0.4,
                style.colour(colour_indices[i]),
            )
            lengths = [0 if isinstance(x, str) else x for x in column]
            handles.append(axes.barh(at, lengths, height, color=colour))
            if errors[:, i].any():
                marks[labeller.words("noise.bars")] = error_bars(
                    axes, lengths, at, errors[:, i], None
                )
            for y, text in zip(at, column, strict=True):
                if isinstance(text, str):
                    style.words_at(axes, 0, y, text, colour)
        axes.set_yticks(range(sizes[0]), [style.wrapped(row, 45) for row in rows])
        axes.set(ylim=(sizes[0] - 0.4, -0.6), ylabel=style.wrapped(labeller.name(varying[0])))
        axes.grid(axis="y", visible=False)
        axes.axvline(0, color=style.INK, linewidth=0.8)
        style.number_axis(axes.xaxis, title, labeller.words, ticks=5)
        if series:
            style.legend(figure, [*handles, *marks.values()], [*series[0], *marks])
        elif marks:
            style.legend(figure, list(marks.values()), list(marks))

    by = labeller.words.listed(map(labeller.name_in_sentence, varying))
    return [
        Picture(
            kind,
            {},
            labeller.with_labels(labeller.words("table.across", name=title, dimension=by), fixed),
            draw,
        )
    ]


def result_pictures(
    evaluation: Evaluation, shown: Collection[str], labeller: Labeller
) -> list[Picture]:
    """The base case's planes and equity plots, and bar charts of indicators and shown values."""
    spec, found = labeller.spec, []
    for comparison in evaluation.comparisons:
        found.append(
            plane(comparison, spec.comparator, DecisionWords(labeller, evaluation.units), {})
        )
    found += equity_pictures(lambda name: Measure(name, evaluation.results[name]), labeller)
    # The rows that stand for a shown curve are in neither group, since the curve itself is drawn.
    wanted = {*spec.indicators, *shown}
    drawn = [*(DECISION_ROWS if spec.decision else ()), *(spec.equity.names if spec.equity else ())]
    for name, array in evaluation.results.items():
        if name in wanted and name not in spec.outcomes and name not in drawn:
            trimmed = without_zero_comparator(array, spec.comparator)
            scale = ScaleWords(labeller, evaluation.units).of(name)
            for picture in bars(f"bars_{name}", labeller.heading(name), trimmed, labeller):
                found.append(replace(picture, title=with_scale(picture.title, scale)))
    return found
