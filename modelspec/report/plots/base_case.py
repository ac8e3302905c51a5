"""Pictures of the base case: the cost-effectiveness plane, Markov traces and bar charts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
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
from modelspec.results.base_case import Evaluation, PathTrace
from modelspec.results.comparison import Comparison

_MOST_BARS, _MOST_SERIES, _MOST_PANELS = 60, 6, 12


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
            names.append(labeller.strategy(option.strategy) + (f" ({status})" if status else ""))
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
    return Picture("plane", comparison.labels, title, draw)


def _pooled(paths: Iterable[PathTrace]) -> Iterator[PathTrace]:
    """Add up the traces of a strategy's paths that have the same labels, states and times."""
    groups = defaultdict(list)
    for path in paths:
        groups[
            path.strategy, tuple(path.labels.items()), tuple(path.occupancy), path.times.tobytes()
        ].append(path)
    for first, *others in groups.values():
        shares = {
            s: sum((path.occupancy[s] for path in others), x) for s, x in first.occupancy.items()
        }
        yield replace(first, occupancy=shares, branched=first.branched and not others)


def trace_pictures(paths: Sequence[PathTrace], labeller: Labeller) -> list[Picture]:
    """Pictures of the Markov traces for each set of labels, with at most `_MOST_PANELS` in each."""
    groups: dict[tuple[tuple[str, str], ...], list[PathTrace]] = {}
    for path in _pooled(path for path in paths if path.occupancy and path.chance):
        groups.setdefault(tuple(path.labels.items()), []).append(path)
    return [
        Picture(
            "trace",
            dict(at),
            labeller.with_labels(labeller.words("plot.trace"), dict(at)),
            partial(_trace, some, labeller),
        )
        for at, group in groups.items()
        for some in (group[i : i + _MOST_PANELS] for i in range(0, len(group), _MOST_PANELS))
    ]


def _trace(paths: Sequence[PathTrace], labeller: Labeller, figure: Figure) -> None:
    """Draw state occupancy over time, with a panel for each path."""
    states = list(dict.fromkeys(state for path in paths for state in path.occupancy))
    columns, handles = min(len(paths), 2), {}
    figure.set_figheight(1.5 + 2.3 * (rows := math.ceil(len(paths) / columns)))
    for i, path in enumerate(paths):
        axes = figure.add_subplot(rows, columns, i + 1, sharey=next(iter(figure.axes), None))
        for state, shares in path.occupancy.items():
            (handles[state],) = axes.plot(path.times, shares, **style.line(states.index(state)))
        name = f": {path.path}" if path.branched else ""
        axes.set_title(style.wrapped(labeller.strategy(path.strategy) + name))
        axes.margins(x=0, y=0.02)
        style.number_axis(axes.xaxis, labeller.words("trace.time"), labeller.words)
        style.number_axis(
            axes.yaxis, labeller.words("plot.share") * (i % 2 == 0), labeller.words, True, 5
        )
    style.legend(figure, [handles[state] for state in states], list(map(labeller.state, states)))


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
    rows, *series = ([labeller.label(dim, x) for x in array.labels[dim]] for dim in varying)
    colour_indices = list(range(sizes[1]))
    if varying[1:] == ["strategy"]:  # each strategy has the same colour in every picture
        colour_indices = [
            list(labeller.spec.strategies).index(name) for name in array.labels["strategy"]
        ]

    def draw(figure: Figure) -> None:
        axes, height, handles = figure.subplots(), 0.8 / sizes[1], []
        figure.set_figheight(1.7 + sizes[0] * (0.14 + 0.1 * sizes[1]))
        for i, column in enumerate(cells.T):
            at, colour = (
                np.arange(sizes[0]) + (i + 0.5) * height - 0.4,
                style.colour(colour_indices[i]),
            )
            lengths = [0 if isinstance(x, str) else x for x in column]
            handles.append(axes.barh(at, lengths, height, color=colour))
            for y, text in zip(at, column, strict=True):
                if isinstance(text, str):
                    style.words_at(axes, 0, y, text, colour)
        axes.set_yticks(range(sizes[0]), [style.wrapped(row, 45) for row in rows])
        axes.set(ylim=(sizes[0] - 0.4, -0.6), ylabel=style.wrapped(labeller.name(varying[0])))
        axes.grid(axis="y", visible=False)
        axes.axvline(0, color=style.INK, linewidth=0.8)
        style.number_axis(axes.xaxis, title, labeller.words, ticks=5)
        if series:
            style.legend(figure, handles, series[0])

    by = labeller.words.listed(map(labeller.name_in_sentence, varying))
    return [
        Picture(
            kind,
            {},
            labeller.with_labels(labeller.words("table.across", name=title, dimension=by), fixed),
            draw,
        )
    ]


def result_pictures(evaluation: Evaluation, labeller: Labeller) -> list[Picture]:
    """The base case's planes and equity plots, and bar charts of indicators and shown values."""
    spec, found = labeller.spec, []
    for comparison in evaluation.comparisons:
        found.append(
            plane(comparison, spec.comparator, DecisionWords(labeller, evaluation.units), {})
        )
    found += equity_pictures(lambda name: Measure(name, evaluation.results[name]), labeller)
    drawn = [*(DECISION_ROWS if spec.decision else ()), *(spec.equity.names if spec.equity else ())]
    for name, array in evaluation.results.items():
        if name not in spec.outcomes and name not in drawn:
            trimmed = without_zero_comparator(array, spec.comparator)
            found += bars(f"bars_{name}", labeller.heading(name), trimmed, labeller)
    return found
