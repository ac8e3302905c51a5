"""The picture of a budget: the spending without and with adoption, and the impact."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelspec import ir
from modelspec.arrays import Array, LabelledArray, part
from modelspec.report.budget.layout import budget_places
from modelspec.report.budget.words import BudgetWords
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.budget import CUMULATIVE, IMPACT, WITH, WITHOUT, BudgetImpact
from modelspec.results.noise import MARGIN, Simulated
from modelspec.results.psa.budget import BudgetEstimates

_MOST_TICKS = 10
_Columns = Mapping[str, LabelledArray]  # a `mean`, and perhaps the `lower` and `upper` ends


def budget_pictures(
    found: BudgetImpact | BudgetEstimates | None, labeller: Labeller
) -> list[Picture]:
    """Those of any overall budget come first."""
    every = found.with_overall if found else []
    return [picture for own in every for picture in own_pictures(own, labeller)]


def own_pictures(found: BudgetImpact | BudgetEstimates, labeller: Labeller) -> list[Picture]:
    """One for each set of labels, with the intervals if it is of a probabilistic analysis."""
    rows: Mapping[str, _Columns]
    if isinstance(found, BudgetEstimates):
        rows = found.rows
    else:
        arrays = {name: series.by_year for name, series in found.spending.items()}
        rows = {
            name: _within_errors(x) for name, x in {**arrays, CUMULATIVE: found.cumulative}.items()
        }
    words = BudgetWords(labeller, found.currency)
    draw = partial(
        _draw, "psa.interval" if isinstance(found, BudgetEstimates) else "noise.bars", rows
    )
    title = words.summed(labeller.words("budget.by_year"), found.summed_over)
    return [
        Picture("budget", at, labeller.with_labels(title, at), partial(draw, at, words))
        for at in budget_places([rows[IMPACT]["mean"]])
    ]


def _within_errors(array: LabelledArray) -> _Columns:
    if not isinstance(array, Simulated):
        return {"mean": array}
    lower, upper = (array.values + sign * MARGIN * array.errors for sign in (-1, 1))
    return {
        "mean": array,
        "lower": LabelledArray(lower, array.labels),
        "upper": LabelledArray(upper, array.labels),
    }


def _draw(
    interval: str,
    rows: Mapping[str, _Columns],
    at: Mapping[str, str],
    words: BudgetWords,
    figure: Figure,
) -> None:
    figure.set_figheight(6.2)
    above, below = figure.subplots(2)
    years = rows[IMPACT]["mean"].labels[ir.BUDGET_YEAR]
    x, names = np.arange(len(years)), (WITHOUT, WITH, IMPACT, CUMULATIVE)
    own = {n: {key: part(array, at).values for key, array in rows[n].items()} for n in names}
    has_intervals = "lower" in own[IMPACT]
    # The impact and its running total stand apart only so that their intervals do not overlap.
    bars, points = (x - 0.1, x + 0.25) if has_intervals else (x, x)

    handles: list[Any] = [
        above.bar(x - 0.2, own[WITHOUT]["mean"], 0.38, color=style.colour(4)),
        above.bar(x + 0.2, own[WITH]["mean"], 0.38, color=style.colour(0)),
        below.bar(bars, own[IMPACT]["mean"], 0.5, color=style.colour(1)),
        *below.plot(points, own[CUMULATIVE]["mean"], "o-", color=style.colour(5), ms=5),
    ]
    titles = list(map(words.result, names))
    if has_intervals:
        _intervals(above, x - 0.2, own[WITHOUT])
        _intervals(above, x + 0.2, own[WITH])
        _intervals(below, bars, own[IMPACT])
        handles.append(_intervals(below, points, own[CUMULATIVE]))
        titles.append(words.words(interval))

    every = -(-len(years) // _MOST_TICKS)
    for axes, key in ((above, "budget.spending"), (below, f"budget.{IMPACT}")):
        axes.set_xticks(x[::every], [words.year(year) for year in years[::every]])
        axes.set_xlim(-0.6, len(years) - 0.4)
        axes.grid(axis="x", visible=False)
        axes.axhline(0, color=style.INK, linewidth=0.8)
        style.number_axis(axes.yaxis, words.money(words.words(key)), words.words, ticks=5)
    figure.align_ylabels()
    style.legend(figure, handles, titles)


def _intervals(axes: Axes, x: Array, columns: Mapping[str, Array]) -> Any:
    """They are drawn about their middles, since a skewed result's mean may lie outside them."""
    low, high = columns["lower"], columns["upper"]
    settings: dict[str, Any] = {"fmt": "none", "color": style.INK, "capsize": 3, "linewidth": 1}
    return axes.errorbar(x, (low + high) / 2, (high - low) / 2, **settings)
