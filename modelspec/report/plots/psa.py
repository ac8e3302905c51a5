"""Pictures of a PSA: the cost-effectiveness plane, acceptability curves, EVPI and histograms."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from modelspec.arrays import Array, narrowed, part, places
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.plots.base_case import plane
from modelspec.report.plots.equity import Measure, equity_pictures
from modelspec.report.scale import ScaleWords, with_scale
from modelspec.results.comparison import Comparison, compare
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Where

Index = tuple[int, ...]


def psa_pictures(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Picture]:
    """The equity plots and the decision's pictures, or histograms if the model has neither."""
    draws, found = summary.decision, equity_pictures(partial(_measure, summary), labeller)
    if draws is None:
        return found or _histograms(summary, where, labeller)
    decision = DecisionWords(labeller, summary.units)
    # With a pair, the plane is of those two alone.
    shown = summary.pair or draws
    places_only = {dim: labels for dim, labels in where.items() if dim != "strategy"}
    planes = compare(shown.means, places_only) if summary.pair else summary.comparisons
    for comparison, on_plane in zip(summary.comparisons, planes, strict=True):
        at = comparison.labels
        index = tuple(known.index(at[dim]) for dim, known in draws.others.items())
        found.append(_plane(shown, index, on_plane, decision))
        for kind, draw in (("acceptability", _acceptability), ("evpi", _evpi)):
            title = labeller.with_labels(labeller.words(f"plot.{kind}"), at)
            title = decision.titled_benefit(title, at) if kind == "evpi" else title
            found.append(
                Picture(kind, at, title, partial(draw, draws, index, comparison, decision))
            )
        if summary.pair and len(draws.labels["strategy"]) > 2:
            other, strategy = map(labeller.strategy, shown.labels["strategy"])
            title = labeller.words("plot.pair_acceptability", strategy=strategy, other=other)
            picture = partial(_acceptability, shown, index, on_plane, decision)
            found.append(
                Picture("acceptability_pair", at, labeller.with_labels(title, at), picture)
            )
    return found


def _plane(
    draws: DecisionDraws, index: Index, comparison: Comparison, decision: DecisionWords
) -> Picture:
    own = (
        np.moveaxis(x, 0, -2)[index][:, : style.MOST_SCATTERED] for x in (draws.good, draws.cost)
    )
    gain, extra = (x - x[0] for x in own)
    scatters = dict(zip(draws.labels["strategy"], zip(gain, extra, strict=True), strict=True))
    names = draws.labels["strategy"]  # a pair out of more strategies has no frontier of its own
    is_whole = len(names) == len(decision.labeller.spec.strategies)
    return plane(comparison, names[0], decision, scatters, has_frontier=is_whole)


def _measure(summary: PsaSummary, name: str) -> Measure:
    row, draws = summary.rows[name], summary.draws[name]
    return Measure(name, row["mean"], (row["lower"], row["upper"]), draws)


def _threshold_axis(figure: Figure, comparison: Comparison, decision: DecisionWords) -> None:
    """Label the x axis as the threshold, and mark the model's own threshold on it."""
    axes, words = figure.axes[0], decision.words
    title = words("plot.per", money=decision.money("psa.threshold"), unit=decision.effect("gained"))
    style.number_axis(axes.xaxis, title, words)
    axes.margins(x=0)
    if comparison.threshold is not None:
        axes.axvline(comparison.threshold, color=style.FAINT, linestyle="--", linewidth=1)


def _acceptability(
    draws: DecisionDraws,
    index: Index,
    comparison: Comparison,
    decision: DecisionWords,
    figure: Figure,
) -> None:
    """Draw the cost-effectiveness acceptability curves, and mark their frontier."""
    axes, words, handles = figure.subplots(), decision.words, []
    thresholds, risks = zip(*draws.curve(), strict=True)
    for option in comparison.options:
        i = draws.labels["strategy"].index(option.strategy)
        line = style.line(list(decision.labeller.spec.strategies).index(option.strategy))
        handles += axes.plot(thresholds, [risk.p_best[i, *index] for risk in risks], **line)
    frontier = [risk.p_best[risk.optimal.argmax(0)[index], *index] for risk in risks]
    handles += axes.plot(
        thresholds, frontier, "o", ms=4.5, mfc="none", mec=style.INK, clip_on=False
    )
    axes.set_ylim(-0.02, 1.02)
    style.number_axis(axes.yaxis, words("psa.p_best"), words, percent=True)
    _threshold_axis(figure, comparison, decision)
    names = [decision.labeller.strategy(option.strategy) for option in comparison.options]
    style.legend(figure, handles, [*names, words("plot.optimal")])


def _evpi(
    draws: DecisionDraws,
    index: Index,
    comparison: Comparison,
    decision: DecisionWords,
    figure: Figure,
) -> None:
    """Draw the expected value of perfect information against the threshold."""
    axes, (thresholds, risks) = figure.subplots(), zip(*draws.curve(), strict=True)
    axes.plot(thresholds, [risk.evpi[index] for risk in risks], **style.line(0))
    axes.set_ylim(bottom=0)
    style.number_axis(axes.yaxis, decision.money("psa.evpi"), decision.words)
    _threshold_axis(figure, comparison, decision)


def _histograms(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Picture]:
    """Histograms of the uncertain results that are single values or vary only by strategy."""
    found = []
    for name in summary.draws:
        draws = narrowed(summary.draws[name], where)
        if draws.values[..., 0].size == 1 or draws.dims == ("strategy",):
            for at, _ in places(draws.labels, {}).values():
                marks = [
                    float(part(summary.rows[name][key], at)) for key in ("mean", "lower", "upper")
                ]
                if marks[1] < marks[2]:
                    draw = partial(
                        _histogram, part(draws, at).values, marks, labeller.heading(name), labeller
                    )
                    title = labeller.with_labels(labeller.name(name), at)
                    title = with_scale(title, ScaleWords(labeller, summary.units).of(name))
                    found.append(Picture(f"histogram_{name}", at, title, draw))
    return found


def _histogram(
    draws: Array, marks: list[float], heading: str, labeller: Labeller, figure: Figure
) -> None:
    """Draw a histogram of the draws. `marks` are their mean and the two ends of their interval."""
    axes, words = figure.subplots(), labeller.words
    counts, edges = np.histogram(draws, 40)
    axes.stairs(counts / len(draws), edges, fill=True, color=style.colour(4))
    lines = [
        axes.axvline(x, color=style.INK, linestyle="--" if i else "-") for i, x in enumerate(marks)
    ]
    style.number_axis(axes.xaxis, heading, words, ticks=5)
    style.number_axis(axes.yaxis, words("plot.draws"), words, percent=True)
    style.legend(figure, lines[:2], [words("psa.mean"), words("psa.interval")])
