"""The pictures that a card's first page chooses from. Each is low, so that the page holds it."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from modelspec.arrays import LabelledArray
from modelspec.report import targets
from modelspec.report.decision import DecisionWords
from modelspec.report.dsa import Diagram
from modelspec.report.labeller import Labeller
from modelspec.report.pairs import PairRow
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.scale import with_scale
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.noise import MARGIN, errors_of
from modelspec.results.ratios import Ratios

_KIND = "first_page"
_HEIGHT = 2.1  # inches
_MOST_BARS, _MOST_SWINGS = 12, 4
_WORTH_IT = "#E2F3EC"

Range = tuple[float, float]


def answer_plane(
    comparison: Comparison, spans: Mapping[str, Sequence[Range]], decision: DecisionWords
) -> Picture:
    """Each strategy's gain and net cost, over the area in which a gain is worth its cost.

    `spans` has, for each strategy, how far those two move when an input is varied.
    """
    labeller, words, pairs = decision.labeller, decision.words, comparison.pairs
    order = list(labeller.spec.strategies)

    def draw(figure: Figure) -> None:
        figure.set_figheight(_HEIGHT)
        axes, key = figure.subplots(), list[tuple[Artist, str]]()
        style.zero_lines(axes)
        points = [(p.strategy, p.gain, p.extra_cost) for p in pairs] + [(pairs[0].other, 0, 0)]
        for name, gain, cost in points:
            marker = style.marker(order.index(name))
            (dot,) = axes.plot(gain, cost, **marker, ms=8, mec=style.INK, zorder=4)
            key.append((dot, labeller.strategy(name)))
        crosses = [_cross(axes, p.gain, p.extra_cost, spans[p.strategy]) for p in pairs]
        key += [(cross, words("first.plot_range")) for cross in crosses if cross][:1]
        margins = [_margin_of_chance(axes, pair) for pair in pairs]
        key += [(margin, words("first.plot_chance")) for margin in margins if margin][:1]
        axes.margins(0.08, 0.15)
        if (threshold := comparison.threshold) is not None:
            text = words(
                "first.plot_worth" if len(pairs) == 1 else "first.plot_beats",
                threshold=decision.threshold(threshold),
            )
            key.append((_shade_below(axes, threshold), text))
        style.number_axis(axes.xaxis, decision.effect("gains"), words)
        style.number_axis(axes.yaxis, "", words, ticks=4)
        axes.set_ylabel(style.wrapped(decision.money("first.net_cost"), 18))
        _key_beside(axes, key)

    return Picture(_KIND, {}, words("first.plot_plane"), draw)


def _cross(axes: Axes, x: float, y: float, spans: Sequence[Range]) -> Artist | None:
    if len(spans) != 2 or all(low == high for low, high in spans):
        return None
    axes.plot([x, x], spans[1], color=style.INK, lw=1)
    return axes.plot(spans[0], [y, y], color=style.INK, lw=1)[0]


def _margin_of_chance(axes: Axes, pair: Pair) -> Artist | None:
    across, up = MARGIN * np.nan_to_num([pair.errors.get(x, 0) for x in ("gain", "extra_cost")])
    if not (across or up):
        return None
    corner = (pair.gain - across, pair.extra_cost - up)
    box = Rectangle(corner, 2 * across, 2 * up, color=style.FAINT, alpha=0.4, lw=0.5, zorder=1)
    return axes.add_patch(box)


def _shade_below(axes: Axes, slope: float) -> Artist:
    """The area under a line through the origin, within the limits that the axes have now."""
    across, (bottom, top) = np.array(axes.get_xlim()), axes.get_ylim()
    floor = min(bottom, *(slope * across))
    area = axes.fill_between(across, floor, slope * across, color=_WORTH_IT, lw=0, zorder=0)
    axes.plot(across, slope * across, color=style.FAINT, linestyle="--", lw=1)
    axes.set(xlim=across, ylim=(bottom, top))
    return area


def _key_beside(axes: Axes, key: Sequence[tuple[Artist, str]]) -> None:
    handles = [handle for handle, _ in key]
    made = axes.legend(
        handles, ["-"] * len(key), loc="center left", bbox_to_anchor=(1.01, 0.45), fontsize=8
    )
    # Set afterwards, since matplotlib would drop a name that starts with `_`.
    for label, (_, name) in zip(made.get_texts(), key, strict=True):
        label.set_text(style.wrapped(name, 30))


def by_population(rows: Sequence[PairRow], decision: DecisionWords) -> Picture | None:
    """The gain and the net cost of the leading alternatives, in each of a few populations."""
    if not 0 < len(rows) <= _MOST_BARS:
        return None
    labeller, words, pairs = decision.labeller, decision.words, [row.pair for row in rows]
    panels = {
        decision.effect("gains"): "gain",
        decision.money("first.net_cost"): "extra_cost",
    }
    names = [decision.place(row.comparison) for row in rows]
    strategies = [labeller.strategy(pair.strategy) for pair in pairs]
    other = labeller.strategy(pairs[0].other)
    title = words("dsa.against", strategy=strategies[0], other=other)
    if len(set(strategies)) > 1:
        names = [*map(": ".join, zip(names, strategies, strict=True))]
        title = words("decision.against", comparator=other)

    def draw(figure: Figure) -> None:
        figure.set_figheight(_height(len(pairs)))
        both = figure.subplots(1, 2, sharey=True)
        for i, (axes, heading) in enumerate(zip(both, panels, strict=True)):
            lengths = [getattr(pair, panels[heading]) for pair in pairs]
            _bars(axes, names, lengths, i)
            _whiskers(axes, lengths, [pair.errors.get(panels[heading], 0) for pair in pairs])
            style.number_axis(axes.xaxis, heading, words, ticks=3)

    return Picture(_KIND, {}, _with_whiskers(title, labeller), draw)


def by_label(name: str, array: LabelledArray, decision: DecisionWords) -> Picture | None:
    """A result that varies by one dimension with a few labels."""
    labeller, varying = decision.labeller, [d for d, x in array.labels.items() if len(x) > 1]
    is_numbers = array.values.dtype != object and not isinstance(array, Ratios)
    if not is_numbers or len(varying) != 1 or array.values.size > _MOST_BARS:
        return None
    names = [labeller.label(varying[0], label) for label in array.labels[varying[0]]]

    def draw(figure: Figure) -> None:
        figure.set_figheight(_height(len(names)))
        _bars(axes := figure.subplots(), names, array.values.ravel().tolist(), 0)
        _whiskers(axes, array.values.ravel().tolist(), errors_of(array).values.ravel().tolist())
        style.number_axis(axes.xaxis, labeller.unit(name), decision.words, ticks=5)

    by = labeller.name_in_sentence(varying[0])
    title = decision.words("table.across", name=labeller.name(name), dimension=by)
    title = with_scale(title, decision.scale.of(name))
    return Picture(_KIND, {}, _with_whiskers(title, labeller), draw)


def widest_swings(diagram: Diagram, heading: str, labeller: Labeller) -> Picture | None:
    """How far a result moves with each of the few inputs that move it most."""
    bars = [bar for bar in diagram.bars if bar.moves][:_MOST_SWINGS]
    if not bars or not np.isfinite(diagram.base):
        return None

    def draw(figure: Figure) -> None:
        figure.set_figheight(_height(2 * len(bars)))
        ends = np.array([[diagram.base, *bar.results] for bar in bars])
        low, high = np.nanmin(ends, 1), np.nanmax(ends, 1)
        names = [targets.input_name(bar.swing.input, labeller) for bar in bars]
        axes = figure.subplots()
        axes.use_sticky_edges = False
        _bars(axes, names, (high - low).tolist(), 0, low.tolist(), diagram.base)
        style.number_axis(axes.xaxis, heading, labeller.words, ticks=4)

    return Picture(_KIND, {}, labeller.words("first.plot_swings"), draw)


def _whiskers(axes: Axes, lengths: Sequence[float], errors: Sequence[float]) -> None:
    """The margin of chance, for simulated values."""
    if (margins := MARGIN * np.nan_to_num(errors)).any():
        axes.errorbar(lengths, range(len(lengths)), xerr=margins, fmt="none", color=style.INK, lw=1)


def _with_whiskers(title: str, labeller: Labeller) -> str:
    return f"{title}. {labeller.words('noise.bars')}" if labeller.spec.individuals else title


def _height(bars: int) -> float:
    return min(_HEIGHT, 1.0 + 0.15 * bars)


def _bars(
    axes: Axes,
    names: Sequence[str],
    lengths: Sequence[float],
    series: int,
    starts: Sequence[float] | float = 0,
    line: float = 0,
) -> None:
    axes.barh(range(len(names)), lengths, 0.7, starts, color=style.colour(series))
    axes.set_yticks(range(len(names)), [style.wrapped(name, 50, 1) for name in names], fontsize=8)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.axvline(line, color=style.INK, linewidth=0.8)
