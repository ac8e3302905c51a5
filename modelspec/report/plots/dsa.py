"""Pictures of deterministic sensitivity analyses: tornado diagrams and two-way grids."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from modelspec.arrays import part
from modelspec.report import dsa
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.request import Where
from modelspec.results.sensitivity import OneWay, TwoWay

_MOST_BARS, _MOST_TICKS = 15, 7


def tornado_pictures(found: OneWay, where: Where, labeller: Labeller) -> list[Picture]:
    pictures, words, target = [], labeller.words, found.target
    for at, base, all_bars in dsa.tornadoes(found, where):
        bars = [bar for bar in all_bars if dsa.bar_width(bar, base)]
        key = "plot.tornado" if len(bars) <= _MOST_BARS else "plot.tornado_of_some"
        title = words(key, some=_MOST_BARS, all=len(bars))
        title = ": ".join(filter(None, [title, dsa.target_labels_text(target, at, labeller)]))
        draw = partial(
            _tornado, bars[:_MOST_BARS], base, dsa.target_heading(target, labeller), labeller
        )
        pictures += [Picture("tornado", at, title, draw)] if bars and np.isfinite(base) else []
    return pictures


def _tornado(
    bars: Sequence[dsa.Bar], base: float, heading: str, labeller: Labeller, figure: Figure
) -> None:
    axes, words, handles = figure.subplots(), labeller.words, []
    figure.set_figheight(1.8 + 0.4 * len(bars))
    lengths = np.array([bar.results for bar in bars]).T - base
    # Where both ends fall on one side, each takes half the height, so that neither hides the other.
    split = lengths.prod(0) > 0
    for end in (0, 1):
        at, height = np.arange(len(bars)) + split * (end - 0.5) * 0.33, np.where(split, 0.33, 0.66)
        handles.append(axes.barh(at, lengths[end], height, base, color=style.colour(end)))
    names = []
    for bar in bars:
        low, high = dsa.end_texts(bar, labeller)
        name = style.wrapped(dsa.input_name(bar.swing.input, labeller), 44)
        names.append(f"{name}\n({words('value.range', low=low, high=high)})")
    axes.set_yticks(range(len(bars)), names, fontsize=8)
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.use_sticky_edges = False
    line = axes.axvline(base, color=style.INK, linewidth=1)
    style.number_axis(axes.xaxis, heading, words, ticks=4)
    texts = [words("plot.input_low"), words("plot.input_high"), words("dsa.base")]
    style.legend(figure, [*handles, line], texts)


def grid_pictures(found: TwoWay, where: Where, labeller: Labeller) -> list[Picture]:
    """Heat maps of a two-way analysis, and for net benefit, maps of the preferred strategy."""
    target = found.target
    return [
        Picture(
            "grid",
            at,
            dsa.result_title(target, at, labeller),
            partial(_heat_map, found, at, labeller),
        )
        for at in dsa.reported_labels(target, [found.results], where)
    ] + [
        Picture(
            "preferred",
            at,
            labeller.with_labels(labeller.words("psa.preferred"), at),
            partial(_preferred_map, found, at, labeller),
        )
        for at in dsa.decision_labels(target, where)
    ]


def _grid_axes(found: TwoWay, at: Mapping[str, str], labeller: Labeller, figure: Figure) -> Axes:
    """Make the axes of a two-way grid, with the first input on the y axis and the second on x."""
    axes = figure.subplots()
    axes.grid(visible=False)
    for i, axis in enumerate((axes.yaxis, axes.xaxis)):
        steps = dsa.step_texts(found, i, at, labeller)
        every = -(-len(steps) // _MOST_TICKS)
        axis.set_ticks(
            np.arange(0.5, len(steps), every), [style.wrapped(s, 12) for s in steps[::every]]
        )
        axis.set_label_text(style.wrapped(dsa.input_name(found.inputs[i], labeller), 50))
    return axes


def _heat_map(found: TwoWay, at: Mapping[str, str], labeller: Labeller, figure: Figure) -> None:
    """Colour the grid by the result, on a scale centred at zero if the result changes sign."""
    axes, values = _grid_axes(found, at, labeller, figure), part(found.results, at).values
    limit = np.abs(np.nan_to_num(values)).max()
    if (values < 0).any() and (values > 0).any():
        mesh = axes.pcolormesh(values, cmap="RdBu", vmin=-limit, vmax=limit)
    else:
        mesh = axes.pcolormesh(values, cmap="cividis")
    style.number_axis(
        figure.colorbar(mesh).ax.yaxis, dsa.target_heading(found.target, labeller), labeller.words
    )


def _preferred_map(
    found: TwoWay, at: Mapping[str, str], labeller: Labeller, figure: Figure
) -> None:
    """Colour the grid by the preferred strategy, leaving blank any cell where the model fails."""
    axes, names = _grid_axes(found, at, labeller, figure), found.results.labels["strategy"]
    best = np.ma.masked_less(dsa.preferred_indices(found.results, at), 0)
    colours = ListedColormap([style.colour(i) for i in range(len(names))])
    axes.pcolormesh(
        best, cmap=colours, vmin=-0.5, vmax=len(names) - 0.5, edgecolors="white", lw=0.3
    )
    if shown := [i for i in range(len(names)) if (best.data == i).any()]:
        handles = [Patch(color=style.colour(i)) for i in shown]
        style.legend(figure, handles, [labeller.strategy(names[i]) for i in shown])
