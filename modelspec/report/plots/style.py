"""The style that all pictures share: colour-blind-safe colours, fonts and number formats."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from modelspec.arrays import Array
from modelspec.report.picture import Picture
from modelspec.report.wording import Wording

# Okabe and Ito's palette. Series also differ in dash or marker, for print.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#F0E442")
INK, FAINT = "#222222", "#888888"
MOST_SCATTERED = 2_000  # the most draws that a scatter plot shows
WIDTH = 7.0  # inches
_DRAWING_LOCK = threading.Lock()  # matplotlib's settings belong to the whole process
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvPX"
_SETTINGS: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "text.parse_math": False,  # a `$` in a label is money
    "svg.hashsalt": "modelspec",  # the same picture gives the same bytes
}


def colour(i: int) -> str:
    return COLOURS[i % len(COLOURS)]


def line(i: int) -> dict[str, Any]:
    """The matplotlib settings for the line of series `i`."""
    return {"color": colour(i), "linestyle": _DASHES[i % len(_DASHES)], "linewidth": 1.8}


def marker(i: int) -> dict[str, Any]:
    """The matplotlib settings for the points of series `i`."""
    return {"color": colour(i), "marker": _MARKERS[i % len(_MARKERS)], "linestyle": ""}


def wrapped(text: str, width: int = 38, lines: int = 3) -> str:
    """Wrap a text to at most so many lines, with spaces in place of unprintable characters."""
    return textwrap.fill(
        "".join(c if c.isprintable() or c == "\xa0" else " " for c in text), width, max_lines=lines
    )


class _TickFormatter(Formatter):
    """Writes an axis's ticks in the number format of the report's language."""

    def __init__(self, words: Wording, percent: bool) -> None:
        self.words, self.percent = words, percent

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        noise = 1e-10 * max(map(abs, values), default=0)
        ticks = [0 if abs(x) < noise else float(f"{x:.12g}") for x in values]
        if self.percent:
            return [self.words.percent(x) for x in ticks]
        return [text.replace("-", "−") for text in self.words.numbers(ticks, 8)]


def number_axis(
    axis: Axis, title: str, words: Wording, percent: bool = False, ticks: int = 6
) -> None:
    """Give a numeric axis its title, and ticks at round numbers in the report's language."""
    axis.set_label_text(wrapped(title, 55))
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(_TickFormatter(words, percent))


def panels(figure: Figure, count: int) -> list[Axes]:
    """So many sets of axes, two to a row, in a figure that is made tall enough for them."""
    columns = min(count, 2)
    figure.set_figheight(1.5 + 2.3 * (rows := math.ceil(count / columns)))
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Add a legend under the picture, and make the figure taller if the legend is long.

    The names are set after the legend is made, since matplotlib would drop one that starts with
    `_`.
    """
    texts = [wrapped(name, 38 if len(names) > 1 else 80) for name in names]
    longest = max(len(row) for text in texts for row in text.splitlines() or [""])
    columns = max(1, min(len(texts), 95 // (longest + 8)))
    rows = math.ceil(sum(text.count("\n") + 1.4 for text in texts) / columns)
    figure.set_figheight(figure.get_figheight() + 0.15 * max(0, rows - 4))
    made = figure.legend(handles, ["-"] * len(texts), loc="outside lower center", ncols=columns)
    for label, text in zip(made.get_texts(), texts, strict=True):
        label.set_text(text)


def scatter(axes: Axes, x: Array, y: Array, i: int) -> None:
    """Plot the first `MOST_SCATTERED` draws as faint points, in the style of series `i`."""
    x, y = x[:MOST_SCATTERED], y[:MOST_SCATTERED]
    axes.plot(x, y, **marker(i), markersize=2.5, alpha=0.35, mew=0, rasterized=True)


def words_at(axes: Axes, x: float, y: float, text: str, colour: str, left: bool = False) -> None:
    """Write words beside a point, where a bar would otherwise begin."""
    offset, side = (-4, "right") if left else (4, "left")
    settings: dict[str, Any] = {"ha": side, "va": "center", "size": 8, "color": colour}
    axes.annotate(text, (x, y), (offset, 0), textcoords="offset points", **settings)


def zero_lines(axes: Axes) -> None:
    axes.axhline(0, color=FAINT, linewidth=0.8)
    axes.axvline(0, color=FAINT, linewidth=0.8)


def rendered(picture: Picture, format: str) -> bytes:
    """Draw a picture as `svg` or `png`, ignoring the user's own matplotlib settings."""
    with _DRAWING_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.simplefilter("ignore", UserWarning)  # a missing glyph, or labels that crowd
        figure, file = Figure((WIDTH, 4.6), layout="constrained"), io.BytesIO()
        figure.suptitle(wrapped(picture.title, 76, 5), fontsize=10.5, fontweight="bold")
        picture.draw(figure)
        metadata = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
        figure.savefig(file, format=format, dpi=300 if format == "png" else 150, metadata=metadata)
    return file.getvalue()
