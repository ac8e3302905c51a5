"""Pictures of fitted survival curves beside what was observed."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelspec.arrays import Array
from modelspec.functions.fitted_families import FITTED_FAMILIES
from modelspec.report.fitting.labels import family_label, with_arm
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.report.wording import Wording
from modelspec.results.fitting import Fits, FittedCurve, Observed

_IN_A_PANEL = 8  # curves, which is as many as there are colours
_OBSERVED = "#555555"


def fit_pictures(found: Fits, words: Wording) -> list[Picture]:
    kinds = {"survival": _survival, "extrapolation": _extrapolation, "hazard": _hazard}
    pictures = [
        Picture(
            kind,
            {"arm": arm} if arm else {},
            with_arm(words(f"fit.plot_{kind}"), found, arm),
            partial(_panels, draw, found, arm, words),
        )
        for kind, draw in kinds.items()
        for arm in found.observed
    ]
    draw_all = partial(_log_cumulative_hazard, found, words)
    title = words("fit.plot_log_cumulative_hazard")
    return [*pictures, Picture("log_cumulative_hazard", {}, title, draw_all)]


def _groups(found: Fits) -> Iterator[list[str]]:
    """The families of each panel. They keep their places and colours in every arm."""
    twin = "weibull_ph" if "weibull" in found.families else None  # the same curve
    families = [family for family in found.families if family != twin]
    for is_spline in (False, True):
        names = [f for f in families if bool(FITTED_FAMILIES[f].scale) == is_spline]
        yield from (names[i : i + _IN_A_PANEL] for i in range(0, len(names), _IN_A_PANEL))


class _Panel:
    """One set of axes, and the entries of its legend."""

    def __init__(
        self, axes: Axes, found: Fits, arm: str, families: list[str], words: Wording
    ) -> None:
        self.axes, self.grid, self.seen, self.words = axes, found.grid, found.observed[arm], words
        curves = found.curves(arm)
        self.curves = {i: (f, curves[f]) for i, f in enumerate(families) if f in curves}
        self.entries: dict[str, Any] = {}

    def plot_fits(self, values: Callable[[FittedCurve], Array], start: float | None = None) -> None:
        """Draw each family's `values`, from `start` at time 0 if that is given."""
        for i, (family, curve) in self.curves.items():
            x, y = self.grid, values(curve)
            if start is not None:
                x, y = np.append(0, x), np.append(start, y)
            line: dict[str, Any] = style.line(i) | {"linewidth": 1.4}
            (self.entries[family_label(family, self.words)],) = self.axes.plot(x, y, **line)

    def mark_end_of_data(self) -> None:
        line = self.axes.axvline(
            self.seen.follow_up, color=style.FAINT, linewidth=0.8, linestyle=":"
        )
        self.entries[self.words("fit.data_end")] = line


def _panels(
    draw: Callable[[_Panel], None], found: Fits, arm: str, words: Wording, figure: Figure
) -> None:
    """The parametric families above the splines, since so many curves cannot be told apart in one."""
    groups = list(_groups(found))
    figure.set_size_inches(style.WIDTH + 1.5, 0.5 + 3.9 * len(groups))
    figure.set_layout_engine("constrained", hspace=0.08)
    for axes, families in zip(
        figure.subplots(len(groups), squeeze=False)[:, 0], groups, strict=True
    ):
        axes.set_title(
            words("fit.splines" if FITTED_FAMILIES[families[0]].scale else "fit.parametric")
        )
        style.number_axis(axes.xaxis, words("trace.time"), words, ticks=10)
        draw(panel := _Panel(axes, found, arm, families, words))
        names = [style.wrapped(name, 26) for name in panel.entries]
        axes.legend(
            panel.entries.values(),
            names,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            handlelength=3,
        )


def _curves_over_steps(panel: _Panel, end: float) -> None:
    axes, seen, words = panel.axes, panel.seen, panel.words
    times = np.append(seen.steps, seen.follow_up)
    shares = np.nan_to_num([seen.lower, seen.survival, seen.upper])  # 0 has no limits
    lower, survival, upper = (np.append(y, y[-1]) for y in shares)
    band = axes.fill_between(times, lower, upper, step="post", color="#DDDDDD", linewidth=0)
    (steps,) = axes.step(times, survival, where="post", color=_OBSERVED, linewidth=1.1, zorder=3)
    panel.entries[words("fit.km_band")] = (band, steps)
    panel.plot_fits(lambda curve: np.exp(-curve.cumulative_hazard), start=1)
    axes.set(xlim=(0, end), ylim=(0, 1.02))
    style.number_axis(axes.yaxis, words("fit.survival"), words, percent=True)


def _survival(panel: _Panel) -> None:
    axes, seen, words = panel.axes, panel.seen, panel.words
    _curves_over_steps(panel, seen.follow_up)
    ticks = np.array([tick for tick in axes.get_xticks() if 0 <= tick <= seen.follow_up])
    below = axes.secondary_xaxis(-0.19)
    below.set_xticks(ticks, words.numbers(seen.at_risk(ticks).tolist()))
    below.set_xlabel(words("fit.at_risk"))
    below.tick_params(length=0)
    below.spines["bottom"].set_visible(False)


def _extrapolation(panel: _Panel) -> None:
    _curves_over_steps(panel, panel.grid[-1])
    panel.mark_end_of_data()


def _hazard(panel: _Panel) -> None:
    axes, seen, words = panel.axes, panel.seen, panel.words
    observed = axes.stairs(seen.hazard, seen.edges, color="#DDDDDD", fill=True)
    panel.entries[words("fit.observed_hazard")] = observed
    panel.plot_fits(lambda curve: curve.hazard)
    panel.mark_end_of_data()
    # A hazard that soars near time 0, or beyond the data, would flatten all the others.
    end = min(panel.grid[-1], 2 * seen.follow_up)
    axes.set(xlim=(0, end), ylim=(0, 1.6 * seen.hazard.max()))
    style.number_axis(axes.yaxis, words("fit.hazard"), words)


def _log_steps(seen: Observed) -> tuple[Array, Array]:
    kept = (seen.survival > 0) & (seen.survival < 1)
    return np.log(seen.steps[kept]), np.log(-np.log(seen.survival[kept]))


def _log_cumulative_hazard(found: Fits, words: Wording, figure: Figure) -> None:
    """A Weibull is a straight line here, and proportional hazards are parallel."""
    axes, handles = figure.subplots(), []
    for i, seen in enumerate(found.observed.values()):
        handles += axes.step(*_log_steps(seen), where="post", **style.line(i))
    style.number_axis(axes.xaxis, words("fit.ln_time"), words)
    style.number_axis(axes.yaxis, words("fit.ln_cumulative"), words)
    style.legend(figure, handles, [with_arm("Kaplan-Meier", found, arm) for arm in found.observed])
