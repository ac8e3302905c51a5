"""Equity plots: health by group, the equity impact plane, and the gain in EDE health.

EDE is the equally distributed equivalent. Its gain is drawn against inequality aversion.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from modelspec.arrays import Array, LabelledArray, label_number, last_numeric, part, places
from modelspec.report.labeller import Labeller
from modelspec.report.layout import without_zero_comparator
from modelspec.report.picture import Picture
from modelspec.report.plots import style

Labels = Mapping[str, str]


@dataclass(frozen=True)
class Measure:
    """An indicator to plot, with its uncertainty if it comes from a probabilistic analysis."""

    name: str
    value: LabelledArray  # the base-case value, or the mean of the draws
    interval: tuple[LabelledArray, ...] = ()  # the lower and the upper end
    draws: LabelledArray | None = None  # with a last axis for the draws

    def at(self, labels: Labels) -> list[Array]:
        """The value at these labels, followed by the ends of its interval if it has one."""
        return [part(array, labels).values for array in (self.value, *self.interval)]


def equity_pictures(measure: Callable[[str], Measure], labeller: Labeller) -> list[Picture]:
    """The pictures that the spec's `equity` asks for. `measure` looks an indicator up by name."""
    equity, words, found = labeller.spec.equity, labeller.words, []
    if equity and equity.groups:
        baseline, benefit = map(measure, equity.groups)
        for at in _label_sets([benefit], baseline.value.dims, labeller):
            title = labeller.with_labels(words("plot.groups"), at)
            found.append(
                Picture("groups", at, title, partial(_groups, baseline, benefit, at, labeller))
            )
    if equity and equity.impacts:
        health, equality = map(measure, equity.impacts)
        for at in _label_sets([health, equality], ("strategy",), labeller):
            draw = partial(_plane, health, equality, at, labeller)
            title = labeller.with_labels(words("plot.equity_plane"), at)
            found.append(Picture("equity_plane", at, title, draw))
    for gain in map(measure, equity.ede_gains if equity else ()):
        along = last_numeric(gain.value.labels) or ""
        for at in _label_sets([gain], (along, "strategy"), labeller):
            draw = partial(_curve, gain, along, at, labeller)
            title = labeller.with_labels(labeller.name(gain.name), at)
            found.append(Picture(f"curve_{gain.name}", at, title, draw))
    return found


def _label_sets(
    measures: list[Measure], excluded: tuple[str, ...], labeller: Labeller
) -> list[dict[str, str]]:
    """Each combination of the measures' labels, over all their dimensions except `excluded`."""
    comparator, labels = labeller.spec.comparator, dict[str, tuple[str, ...]]()
    for measure in measures:
        for dim, known in without_zero_comparator(measure.value, comparator).labels.items():
            labels[dim] = max(known, labels.get(dim, ()), key=len)
    return [
        at for at, _ in places({d: x for d, x in labels.items() if d not in excluded}, {}).values()
    ]


def _series(measures: list[Measure], at: Labels, labeller: Labeller) -> list[tuple[int, Labels]]:
    """The colour index and labels of each series: one per strategy, or one if there are none."""
    names = list(labeller.spec.strategies)
    others = tuple(dim for m in measures for dim in m.value.dims if dim != "strategy")
    series = _label_sets(measures, others, labeller)
    return [(names.index(one["strategy"]) if one else 0, {**at, **one}) for one in series]


def _groups(
    baseline: Measure, benefit: Measure, at: Labels, labeller: Labeller, figure: Figure
) -> None:
    """Draw baseline health and net benefit by group, in order of baseline health."""
    ((dim, labels),) = baseline.value.labels.items()
    order, rows = np.argsort(baseline.value.values, kind="stable"), np.arange(len(labels))
    figure.set_figheight(2.0 + 0.2 * len(labels))
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, measure, colour in ((left, baseline, "#999999"), (right, benefit, style.colour(0))):
        value, *ends = (x[order] for x in measure.at(at))
        axes.barh(rows, value, 0.7, color=np.where(value < 0, style.colour(5), colour).tolist())
        if ends:
            axes.hlines(rows, *ends, color=style.INK, linewidth=1)
        axes.axvline(0, color=style.INK, linewidth=0.8)
        axes.grid(axis="y", visible=False)
        style.number_axis(
            axes.xaxis, style.wrapped(labeller.heading(measure.name), 30), labeller.words, ticks=4
        )
    left.set_yticks(rows, [style.wrapped(labeller.label(dim, labels[i])) for i in order])
    left.set_ylim(len(labels) - 0.4, -0.6)
    if benefit.interval:
        style.legend(figure, right.collections[:1], [labeller.words("psa.interval")])


def _plane(
    health: Measure, equality: Measure, at: Labels, labeller: Labeller, figure: Figure
) -> None:
    """Draw the equity impact plane: the impact on total health against that on equality."""
    axes, words, handles, names = figure.subplots(), labeller.words, [], []
    style.zero_lines(axes)
    for i, own in _series([health, equality], at, labeller):
        name = labeller.strategy(own["strategy"]) if "strategy" in own else ""
        if equality.draws and health.draws:
            x, y = np.broadcast_arrays(
                *(part(d, own).values for d in (equality.draws, health.draws))
            )
            style.scatter(axes, x, y, i)
            both = words("plot.both_better", share=words.chance(float(np.mean((x > 0) & (y > 0)))))
            name = f"{name}: {both}" if name else both
        point = (measure.at(own)[0] for measure in (equality, health))
        handles += axes.plot(*point, **style.marker(i), ms=8, mec=style.INK, zorder=4)
        names.append(name)
    for low_high, limit in ((axes.get_xlim(), axes.set_xlim), (axes.get_ylim(), axes.set_ylim)):
        extent = 1.2 * max(map(abs, low_high))
        limit(-extent, extent)
    for x_side, equality_key in ((0.02, "less_equal"), (0.98, "more_equal")):
        for y_side, health_key in ((0.02, "less_health"), (0.98, "more_health")):
            text = f"{words(f'plot.{health_key}')}, {words(f'plot.{equality_key}')}"
            sides = {
                "ha": "left" if x_side < 0.5 else "right",
                "va": "bottom" if y_side < 0.5 else "top",
            }
            axes.text(
                x_side, y_side, text, sides, transform=axes.transAxes, color="#555555", size=8.5
            )
    style.number_axis(axes.xaxis, labeller.heading(equality.name), words)
    style.number_axis(axes.yaxis, labeller.heading(health.name), words)
    if any(names):
        style.legend(figure, handles, names)


def _curve(gain: Measure, along: str, at: Labels, labeller: Labeller, figure: Figure) -> None:
    """Draw the gain in EDE health against the dimension `along`, which is inequality aversion."""
    axes, words, handles, names = figure.subplots(), labeller.words, list[Artist](), []
    x = np.array([label_number(label) for label in gain.value.labels[along]], dtype=float)
    for i, own in _series([gain], at, labeller):
        value, *ends = (y[np.argsort(x)] for y in gain.at(own))
        handles += axes.plot(np.sort(x), value, **style.line(i), marker=".")
        names.append(labeller.strategy(own["strategy"]) if "strategy" in own else words("psa.mean"))
        if ends:
            handles.append(
                axes.fill_between(
                    np.sort(x), ends[0], ends[1], color=style.colour(i), alpha=0.18, lw=0
                )
            )
            names.append(words("psa.interval"))
    axes.axhline(0, color=style.FAINT, linewidth=0.8)
    axes.margins(x=0.01)
    style.number_axis(axes.xaxis, labeller.name(along), words)
    style.number_axis(
        axes.yaxis,
        words("plot.ede_gain") + (f" ({unit})" if (unit := labeller.unit(gain.name)) else ""),
        words,
    )
    if gain.interval or "strategy" in gain.value.dims:
        style.legend(figure, handles, names)
