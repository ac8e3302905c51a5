"""Pictures of a study's value against its size: the EVSI, and the net benefit of sampling."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.evsi import Amount, Appraisal, StudyValues

_WIDEST_SPAN = 100  # the largest size over the smallest, beyond which the axis is logarithmic


def study_pictures(
    found: StudyValues, pair: tuple[str, str] | None, labeller: Labeller
) -> list[Picture]:
    words, decision, pictures = labeller.words, DecisionWords(labeller, found.units), []
    among = ""
    if pair:
        first, second = map(labeller.strategy, pair)
        among = ". " + words("evsi.pair", first=first, second=second).rstrip(".")
    for own in found.appraisals:
        name, at = labeller.title(labeller.spec.studies[own.study]), {"#study": own.study, **own.at}
        title = labeller.with_labels(words("evsi.value_picture", name=name), own.at)
        title = decision.titled_benefit(title, own.at) + among
        pictures.append(Picture("evsi", at, title, partial(_value, own, decision)))
        if own.best:
            title = labeller.with_labels(words("evsi.net_picture", name=name), own.at) + among
            pictures.append(Picture("enbs", at, title, partial(_net_benefit, own, decision)))
    return pictures


def _curve(axes: Axes, appraisal: Appraisal, name: str, i: int) -> Any:
    """One amount by size, with bars of two errors on each side."""
    amounts: Sequence[Amount] = [getattr(one, name) for one in appraisal.sizes]
    return axes.errorbar(
        [one.size for one in appraisal.sizes],
        [amount.value for amount in amounts],
        [2 * amount.mc_se for amount in amounts],
        **(style.marker(i) | style.line(i)),
        markersize=4,
        elinewidth=1,
    )


def _label(axes: Axes, appraisal: Appraisal, heading: str, decision: DecisionWords) -> None:
    words, least, most = decision.words, appraisal.sizes[0].size, appraisal.sizes[-1].size
    style.number_axis(axes.xaxis, words("evsi.size"), words)
    style.number_axis(axes.yaxis, decision.money(heading), words)
    if most > _WIDEST_SPAN * least:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda size, _: words.number(size))
    else:
        axes.set_xlim(left=0)


def _value(appraisal: Appraisal, decision: DecisionWords, figure: Figure) -> None:
    axes, words = figure.subplots(), decision.words
    curve = _curve(axes, appraisal, "evsi", 0)
    bound = axes.axhline(appraisal.evpi.value, color=style.INK, linestyle=":")
    axes.set_ylim(0, 1.08 * max(appraisal.evpi.value, axes.get_ylim()[1]))
    _label(axes, appraisal, "evsi.evsi", decision)
    style.legend(figure, [curve, bound], [words("evsi.with_errors"), words("evsi.evpi")])


def _net_benefit(appraisal: Appraisal, decision: DecisionWords, figure: Figure) -> None:
    axes, words, best = figure.subplots(), decision.words, appraisal.best
    names = ["enbs", "population_evsi", "cost"]
    handles = [_curve(axes, appraisal, name, i) for i, name in enumerate(names)]
    bounds = [(x.size, x.population_evpi.value) for x in appraisal.sizes if x.population_evpi]
    mark = "_" if len(bounds) == 1 else ""
    handles += axes.plot(*zip(*bounds, strict=True), color=style.INK, linestyle=":", marker=mark)
    texts = [words(f"evsi.{name}") for name in ("net_with_errors", *names[1:], "population_evpi")]
    axes.axhline(0, color=style.FAINT, linewidth=0.8)
    if best and best.is_worth_doing:
        (net,) = (one.enbs for one in appraisal.sizes if one.size == best.size and one.enbs)
        handles += axes.plot(best.size, net.value, "o", ms=11, mfc="none", mec=style.INK)
        texts.append(f"{words('evsi.best_size')}: {words.number(best.size, 8)}")
    _label(axes, appraisal, "evsi.for_population", decision)
    style.legend(figure, handles, texts)
