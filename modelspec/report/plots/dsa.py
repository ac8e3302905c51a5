"""Pictures of deterministic sensitivity analyses: tornado diagrams and two-way grids."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from modelspec.arrays import part
from modelspec.report import dsa, grid, ratios, targets
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.scale import with_scale
from modelspec.results.noise import MARGIN
from modelspec.results.ratios import CHEAPER_WORSE, DEARER_BETTER
from modelspec.results.request import Where
from modelspec.results.sensitivity import Grid, OneWay, TwoWay

_MOST_BARS, _MOST_TICKS = 15, 7
_ON_A_SCALE = (
    "",
    DEARER_BETTER,
    CHEAPER_WORSE,
)  # the quadrants in which a bar's length has meaning
_WHISKERS: dict[str, Any] = {"fmt": "none", "ecolor": style.INK, "elinewidth": 0.8, "capsize": 2}
_HATCHES = ("//", "..", "xx", "\\\\", "oo", "++")


def tornado_pictures(found: OneWay, where: Where, labeller: Labeller) -> list[Picture]:
    """A ratio that one strategy's dominance has made meaningless in the base case has none."""
    pictures, words = [], labeller.words
    for diagram in dsa.diagrams(found, where):
        target, bars = diagram.target, [bar for bar in diagram.bars if bar.moves]
        if not bars or not np.isfinite(diagram.base) or diagram.quadrant not in _ON_A_SCALE:
            continue
        key = "plot.tornado" if len(bars) <= _MOST_BARS else "plot.tornado_of_some"
        labels = targets.target_labels_text(target, diagram.at, labeller)
        title = ": ".join(filter(None, [words(key, some=_MOST_BARS, all=len(bars)), labels]))
        title = with_scale(title, targets.target_scale(target, diagram.at, labeller))
        draw = partial(_tornado, diagram, bars[:_MOST_BARS], labeller)
        pictures.append(Picture(targets.picture_kind("tornado", target), diagram.at, title, draw))
    return pictures


def _tornado(
    diagram: dsa.Diagram, bars: Sequence[dsa.Bar], labeller: Labeller, figure: Figure
) -> None:
    axes, words, handles, base = figure.subplots(), labeller.words, list[Any](), diagram.base
    figure.set_figheight(1.8 + 0.4 * len(bars))
    # A ratio in another quadrant is on another scale, so it gets words in place of a bar.
    elsewhere = ~np.isin([bar.quadrants for bar in bars], ["", diagram.quadrant]).T
    lengths = np.where(elsewhere, 0, np.array([bar.results for bar in bars]).T - base)
    # Where both ends fall on one side, each takes half the height, so that neither hides the other.
    split = (lengths.prod(0) > 0) | elsewhere.any(0)
    on_left = np.nanmax(lengths) < -np.nanmin(lengths)
    whiskers = None
    for end in (0, 1):
        at, height = np.arange(len(bars)) + split * (end - 0.5) * 0.33, np.where(split, 0.33, 0.66)
        handles.append(axes.barh(at, lengths[end], height, base, color=style.colour(end)))
        errors = np.where(elsewhere[end], np.nan, [MARGIN * bar.errors[end] for bar in bars])
        if (errors > 0).any():
            whiskers = axes.errorbar(base + lengths[end], at, xerr=errors, **_WHISKERS)
        for i in np.flatnonzero(elsewhere[end]).tolist():
            text = ratios.quadrant_words(bars[i].quadrants[end], words)
            style.words_at(axes, base, at[i], text, style.colour(end), on_left)
    heading = targets.target_heading(diagram.target, labeller)
    if diagram.quadrant == CHEAPER_WORSE:
        heading += f": {words('ratio.cheaper_worse')}"
    names = []
    for bar in bars:
        low, high = dsa.end_texts(bar.swing.input.name, bar.ends, labeller)
        name = style.wrapped(targets.input_name(bar.swing.input, labeller), 44)
        names.append(f"{name}\n({words('value.range', low=low, high=high)})")
    axes.set_yticks(range(len(bars)), names, fontsize=8)
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.use_sticky_edges = False
    line = axes.axvline(base, color=style.INK, linewidth=1)
    style.number_axis(axes.xaxis, heading, words, ticks=4)
    texts = [words("plot.input_low"), words("plot.input_high"), words("dsa.base")]
    handles.append(line)
    if whiskers:
        handles, texts = [*handles, whiskers], [*texts, words("noise.bars")]
    style.legend(figure, handles, texts)


def grid_pictures(found: TwoWay, where: Where, labeller: Labeller) -> list[Picture]:
    """Heat maps of a two-way analysis, and for net benefit, maps of the preferred strategy."""
    pictures, main = [], found.grids[0]
    for own, at in grid.shown_grids(found, where):
        title = targets.result_title(own.target, at, labeller)
        draw = partial(_heat_map, own, at, labeller)
        pictures.append(Picture(targets.picture_kind("grid", own.target), at, title, draw))
    for at in grid.decision_labels(main.target, where):
        title, names = labeller.words("psa.preferred"), main.results.labels["strategy"]
        if len(names) < len(labeller.spec.strategies):
            other, strategy = map(labeller.strategy, names)
            title += ": " + labeller.words("dsa.against", strategy=strategy, other=other)
        draw = partial(_preferred_map, main, at, labeller)
        pictures.append(Picture("preferred", at, labeller.with_labels(title, at), draw))
    return pictures


def _grid_axes(found: Grid, at: Mapping[str, str], labeller: Labeller, figure: Figure) -> Axes:
    """Make the axes of a two-way grid, with the first input on the y axis and the second on x."""
    axes = figure.subplots()
    axes.grid(visible=False)
    for i, axis in enumerate((axes.yaxis, axes.xaxis)):
        steps = grid.step_texts(found, i, at, labeller)
        every = -(-len(steps) // _MOST_TICKS)
        axis.set_ticks(
            np.arange(0.5, len(steps), every), [style.wrapped(s, 12) for s in steps[::every]]
        )
        axis.set_label_text(style.wrapped(targets.input_name(found.inputs[i], labeller), 50))
    return axes


def _heat_map(found: Grid, at: Mapping[str, str], labeller: Labeller, figure: Figure) -> None:
    """Colour the grid by the result, on a scale centred at zero if the result changes sign.

    Where a ratio needs words, the cell is hatched instead, and the legend has the words.
    """
    axes, results = _grid_axes(found, at, labeller, figure), part(found.results, at)
    quadrants = np.reshape(ratios.quadrants_of(results), results.values.shape)
    worded = list(filter(ratios.needs_words, dict.fromkeys(quadrants.flat)))
    patterns: list[dict[str, Any]] = [
        {"hatch": h, "fc": "white", "ec": style.FAINT, "lw": 0} for h in _HATCHES
    ]
    for quadrant, pattern in zip(worded, patterns, strict=False):
        for i, j in np.argwhere(quadrants == quadrant):
            axes.add_patch(Rectangle((j, i), 1, 1, **pattern))
    if worded:
        names = [ratios.quadrant_words(quadrant, labeller.words) for quadrant in worded]
        style.legend(figure, [Patch(**pattern) for pattern in patterns[: len(names)]], names)
    values = np.where(np.isin(quadrants, worded), np.nan, results.values)
    limit = np.abs(np.nan_to_num(values)).max()
    if (values < 0).any() and (values > 0).any():
        mesh = axes.pcolormesh(values, cmap="RdBu", vmin=-limit, vmax=limit)
    else:
        mesh = axes.pcolormesh(values, cmap="cividis")
    style.number_axis(
        figure.colorbar(mesh).ax.yaxis,
        targets.target_heading(found.target, labeller),
        labeller.words,
    )


def _preferred_map(found: Grid, at: Mapping[str, str], labeller: Labeller, figure: Figure) -> None:
    """Colour the grid by the preferred strategy, leaving blank any cell where the model fails."""
    axes, names = _grid_axes(found, at, labeller, figure), found.results.labels["strategy"]
    best = np.ma.masked_less(targets.preferred_at(found.results, [at])[0], 0)
    colours = [style.colour(list(labeller.spec.strategies).index(name)) for name in names]
    axes.pcolormesh(
        best,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(names) - 0.5,
        edgecolors="white",
        lw=0.3,
    )
    if shown := [i for i in range(len(names)) if (best.data == i).any()]:
        handles = [Patch(color=colours[i]) for i in shown]
        texts = [labeller.strategy(names[i]) for i in shown]
        hatch: dict[str, Any] = {"hatch": "//", "fill": False, "ec": style.INK, "lw": 0}
        for i, j in (unsure := np.argwhere(grid.unsure_cells(found, at))):
            axes.add_patch(Rectangle((j, i), 1, 1, **hatch))
        if len(unsure):
            handles, texts = (
                [*handles, Patch(**hatch)],
                [*texts, labeller.words("plot.within_noise")],
            )
        style.legend(figure, handles, texts)
