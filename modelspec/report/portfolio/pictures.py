"""A league table as a picture: each row's gain in health, and the ratio that ranks it."""

import math
from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from modelspec.report import noise
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames, marks_of
from modelspec.report.portfolio.tables import absence_notes
from modelspec.report.wording import Wording
from modelspec.results.portfolio import League, Row

_WIDEST_LINEAR = 30  # the largest value over the smallest, past which an axis is logarithmic
# Rows that save, that cost, and that have no rank differ in shape as well as in colour.
_POINTS = {"saves": (style.COLOURS[2], "D"), "buys": (style.COLOURS[0], "o")}
_DARK_GREEN, _DARK_GREY = "#00674B", "#555555"  # text needs more contrast than a marker


def league_picture(league: League, names: PortfolioNames, *, stands_alone: bool) -> Picture:
    """One that `stands_alone` carries the notes that a card would give around it."""
    notes = _notes(league, names) if stands_alone else []
    title = names.title("portfolio.picture", league)
    return Picture("league", league.labels, title, partial(_draw, league, names, notes))


def _notes(league: League, names: PortfolioNames) -> list[str]:
    notes, words = ModelNotes(names), names.words
    members = (names.portfolio.members[name] for name in league.at)
    said = [*notes.adjustments(), *notes.alerts()]
    if warned := [names.titles[member.name] for member in members if notes.caution(member)]:
        said.append(words("portfolio.have_cautions", models="; ".join(warned)))
    return said + absence_notes(league, names)


def _draw(league: League, names: PortfolioNames, notes: Sequence[str], figure: Figure) -> None:
    words, rows, marks = names.words, league.rows, marks_of(league)
    labels = [
        style.wrapped(f"{mark}{'.' * mark.isdigit()} {names.intervention(row)}", 46, 4)
        for row, mark in zip(rows, marks.values(), strict=True)
    ]
    footer = "\n".join(style.wrapped(note, 120, 4) for note in notes)
    row_height = 0.07 + 0.125 * max(2, *(label.count("\n") + 1 for label in labels))
    figure.set_figheight(1.0 + row_height * len(rows) + 0.13 * len(footer.splitlines()))
    if footer:
        figure.supxlabel(footer, x=0.01, ha="left", size=7.5, color=style.INK)
    gains, ratios = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.08})
    gains.set_yticks(range(len(rows)), labels, size=8)
    gains.set_ylim(len(rows) - 0.5, -0.5)
    _axis(gains, [row.whole.gain for row in rows], names.effect("gains"), words)
    steps = [row.step.ratio for row in rows if row.step and row.status == "buys"]
    _axis(ratios, steps, names.ratio_heading, words)

    for y, row in enumerate(rows):
        gain = noise.number(row.whole.gain, row.whole.gain_error, words, 4).replace("-", "−")
        if row.whole.gain > 0:
            _point(gains, row.whole.gain, y, gain, row)
        else:
            _words(gains, y, gain, style.INK)
        if row.step and row.status == "buys":
            text = words.number(names.ratio(row.step), 4)
            if row.other:
                other = names.mention(marks[row.member, row.other])
                text = words("portfolio.from", ratio=text, other=other)
            _point(ratios, row.step.ratio, y, text, row)
        elif row.step:
            saving = words(
                "portfolio.saving", amount=names.amount(-row.step.cost, row.step.cost_error)
            )
            _words(ratios, y, saving if row.step.cost else f"{names.ratio(row.step)}", _DARK_GREEN)
        else:
            _words(ratios, y, names.standing(row, marks), _DARK_GREY)


def _axis(axes: Axes, values: Sequence[float], title: str, words: Wording) -> None:
    """An axis for the positive values, with room on its right for their numbers."""
    shown = [value for value in values if value > 0]
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", labelsize=8)
    axes.grid(visible=False, axis="y")
    if shown and max(shown) > _WIDEST_LINEAR * min(shown):
        low, high = math.floor(math.log10(min(shown)) - 0.1), math.log10(max(shown))
        axes.set_xscale("log")
        axes.set_xlim(10.0**low, 10 ** (high + 0.45 * (high - low)))
        axes.xaxis.set_major_locator(LogLocator(numticks=4))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: words.number(x)))
        title = words("portfolio.logarithmic", title=title)
    else:
        style.number_axis(axes.xaxis, title, words, ticks=3)
        axes.set_xlim(0, 1.5 * max(shown, default=1))
    if not shown:
        axes.set_xticks([])
    axes.set_xlabel(style.wrapped(title, 28), size=8.5)


def _point(axes: Axes, x: float, y: int, text: str, row: Row) -> None:
    colour, shape = _POINTS.get(row.status, (style.FAINT, "x"))
    axes.plot([axes.get_xlim()[0], x], [y, y], color=colour, linewidth=0.8, linestyle=":")
    axes.plot([x], [y], color=colour, marker=shape, markersize=6, clip_on=False)
    style.words_at(axes, x, y, "\n".join(f" {line}" for line in text.splitlines()), style.INK)


def _words(axes: Axes, y: int, text: str, colour: str) -> None:
    style.words_at(axes, axes.get_xlim()[0], y, style.wrapped(text, 34, 2), colour)
