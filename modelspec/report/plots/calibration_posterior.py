"""Pictures of a calibration's posterior: against the priors, and two parameters at a time."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from modelspec.arrays import Array
from modelspec.report.calibration.names import is_percentage, labels_text
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.plots.calibration_fit import pages
from modelspec.results.calibration import CalibratedElement, Calibration

_MOST_PANELS, _MOST_PAIRS = 15, 6
_PRIOR_TAIL = 0.01  # that is not drawn, since a long one would leave no room for the posterior
_PRIOR: dict[str, Any] = {"facecolor": "#DDDDDD", "edgecolor": style.FAINT, "linewidth": 0.6}
_POSTERIOR: dict[str, Any] = {"facecolor": "#0072B299", "edgecolor": "#0072B2", "linewidth": 0.8}
_BEST: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 1}
_PEAK: dict[str, Any] = {"color": style.INK, "mec": "white", "linestyle": "", "markersize": 9}


def _title(x: CalibratedElement, labeller: Labeller, width: int) -> str:
    """The labels have a line of their own, so that a long title does not cut them off."""
    texts = [(labeller.heading(x.name), 2), (labels_text(x.keys, labeller), 1)]
    return "\n".join(style.wrapped(text, width, lines) for text, lines in texts if text)


def _value_axis(axis: Axis, x: CalibratedElement, labeller: Labeller, ticks: int) -> None:
    style.number_axis(axis, "", labeller.words, is_percentage(x, labeller), ticks)


def prior_pictures(found: Calibration, labeller: Labeller) -> list[Picture]:
    title = labeller.words("calibration.prior_and_posterior")
    return [
        Picture("posterior", page, title, partial(_draw_priors, some, labeller))
        for page, some in pages(found.elements, _MOST_PANELS)
    ]


def _draw_priors(elements: Sequence[CalibratedElement], labeller: Labeller, figure: Figure) -> None:
    columns = min(len(elements), 2 if len(elements) <= 4 else 3)
    rows = math.ceil(len(elements) / columns)
    figure.set_figheight(1.2 + (1.5 if columns == 3 else 2.1) * rows)
    for i, x in enumerate(elements):
        axes = figure.add_subplot(rows, columns, i + 1)
        prior = x.prior[np.isfinite(x.prior)]
        low, high = np.quantile(prior, [_PRIOR_TAIL, 1 - _PRIOR_TAIL])
        ends = min(x.posterior.min(), x.best_fit), max(x.posterior.max(), x.best_fit)
        _histogram(axes, prior, (min(low, ends[0]), max(high, ends[1])), _PRIOR)
        _histogram(axes, x.posterior, ends, _POSTERIOR)
        axes.axvline(x.best_fit, **_BEST)
        axes.set_title(_title(x, labeller, 80 // columns), fontsize=8.5, weight="bold", loc="left")
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        axes.tick_params(labelsize=8)
        _value_axis(axes.xaxis, x, labeller, 4 if columns == 3 else 5)
    names = [labeller.words(f"calibration.{key}") for key in ("prior", "posterior", "best_fit")]
    style.legend(figure, [Patch(**_PRIOR), Patch(**_POSTERIOR), Line2D([], [], **_BEST)], names)


def _histogram(axes: Axes, draws: Array, ends: tuple[float, float], look: dict[str, Any]) -> None:
    """All have the same height, since a narrow posterior would flatten its prior."""
    counts, edges = np.histogram(draws, min(round(math.sqrt(len(draws))), 40), ends)
    axes.stairs(counts / max(counts.max(), 1), edges, fill=True, **look)


def pair_pictures(found: Calibration, labeller: Labeller) -> list[Picture]:
    if not (pairs := _by_dependence(found.elements)):
        return []
    words, shown = labeller.words, pairs[:_MOST_PAIRS]
    title = words("calibration.pairs")
    if len(shown) < len(pairs):
        title = words("calibration.some_pairs", some=len(shown), all=words.number(len(pairs)))
    return [Picture("pairs", {}, title, partial(_draw_pairs, found, shown, labeller))]


def _by_dependence(elements: Sequence[CalibratedElement]) -> list[tuple[int, int]]:
    """The most dependent first. The squares of the ranks show a bent ridge or a ring, which may
    have no correlation."""
    ranks = np.array([x.posterior for x in elements]).argsort(kind="stable").argsort()
    centred, count = ranks - ranks.mean(), len(elements)
    each = np.abs(np.corrcoef([*centred, *centred**2])).reshape(2, count, 2, count)
    strongest = each.max((0, 2))
    return sorted(combinations(range(count), 2), key=lambda at: -strongest[at])


def _draw_pairs(
    found: Calibration, pairs: Sequence[tuple[int, int]], labeller: Labeller, figure: Figure
) -> None:
    words, run, is_alone = labeller.words, found.posterior, len(pairs) == 1
    modes, every = np.array(run.modes[run.peaks :]) - 1, style.panels(figure, len(pairs))
    figure.set_figheight(5 if is_alone else 1.2 + 2.5 * math.ceil(len(pairs) / 2))
    # The same part of each mode, so that the points keep the modes' shares.
    is_shown = np.arange(len(modes)) % math.ceil(len(modes) / style.MOST_SCATTERED) == 0
    for axes, pair in zip(every, pairs, strict=True):
        x, y = (found.elements[i] for i in pair)
        for mode in range(run.peaks):
            own = is_shown & (modes == mode)
            style.scatter(axes, x.posterior[own], y.posterior[own], mode)
        axes.plot(x.peaks[1:], y.peaks[1:], marker="P", **_PEAK)
        axes.plot(x.best_fit, y.best_fit, marker="X", **_PEAK)
        for axis, element in ((axes.xaxis, x), (axes.yaxis, y)):
            _value_axis(axis, element, labeller, 6 if is_alone else 4)
            axis.set_label_text(_title(element, labeller, 55 if is_alone else 32), fontsize=8.5)
    handles = [Line2D([], [], **style.marker(i), markersize=4) for i in range(run.peaks)]
    handles.append(Line2D([], [], marker="X", **_PEAK))
    names = [words("calibration.draws"), words("calibration.best_fit")]
    if run.peaks > 1:
        names[:1] = [
            f"{words('calibration.mode', number=i + 1)} ({words.chance(mode.share)})"
            for i, mode in enumerate(found.modes)
        ]
        handles.append(Line2D([], [], marker="P", **_PEAK))
        names.append(words("calibration.other_peak"))
    style.legend(figure, handles, names)
