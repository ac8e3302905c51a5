"""Pictures of where the cohort is over time, as stacked areas."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from modelspec import ir
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.traces import PathTrace

_MOST_PANELS = 12
# Black would hide the hatching, which tells states apart once the colours run out.
_LIVING = [colour for colour in style.COLOURS if colour != "#000000"]
_DEAD = ["#DDDDDD", "#AAAAAA", "#777777"]
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----")


def _pooled(paths: Iterable[PathTrace]) -> Iterator[PathTrace]:
    """Add up the traces of a strategy's paths that have the same labels, states and times."""
    groups = defaultdict(list)
    for path in paths:
        groups[
            path.strategy, tuple(path.labels.items()), tuple(path.occupancy), path.times.tobytes()
        ].append(path)
    for first, *others in groups.values():
        shares = {
            s: sum((path.occupancy[s] for path in others), x) for s, x in first.occupancy.items()
        }
        yield replace(first, occupancy=shares, branched=first.branched and not others)


def trace_pictures(paths: Sequence[PathTrace], labeller: Labeller) -> list[Picture]:
    """Pictures of the traces for each set of labels, with at most `_MOST_PANELS` in each."""
    groups: dict[tuple[tuple[str, str], ...], list[PathTrace]] = {}
    for path in _pooled(path for path in paths if path.occupancy and path.chance):
        groups.setdefault(tuple(path.labels.items()), []).append(path)
    return [
        Picture(
            "trace",
            dict(at),
            labeller.with_labels(labeller.words("plot.trace"), dict(at)),
            partial(_trace, some, labeller),
        )
        for at, group in groups.items()
        for some in (group[i : i + _MOST_PANELS] for i in range(0, len(group), _MOST_PANELS))
    ]


def _looks(paths: Sequence[PathTrace], spec: ir.Spec) -> dict[str, dict[str, Any]]:
    """How each state is filled, from the bottom of the stack up. The dead are grey, and on top, so
    that the upper edge of the colours is the share who are alive."""
    models = [part for part in spec.parts.values() if isinstance(part, ir.CohortModel)]
    living = {state.name for model in models for state in model.states if not state.death}
    states = list(dict.fromkeys(state for path in paths for state in path.occupancy))
    looks = {}
    for colours, is_living in ((_LIVING, True), (_DEAD, False)):
        for i, state in enumerate(state for state in states if (state in living) == is_living):
            turn, place = divmod(i, len(colours))
            looks[state] = {"facecolor": colours[place], "hatch": _HATCHES[turn % len(_HATCHES)]}
    return looks


def _trace(paths: Sequence[PathTrace], labeller: Labeller, figure: Figure) -> None:
    """Draw state occupancy over time, with a panel for each path."""
    words, looks, handles = labeller.words, _looks(paths, labeller.spec), {}
    top = max(sum(shares[0] for shares in path.occupancy.values()) for path in paths)
    for i, (path, axes) in enumerate(zip(paths, style.panels(figure, len(paths)), strict=True)):
        below = np.zeros_like(path.times)
        for state in (state for state in looks if state in path.occupancy):
            above = below + path.occupancy[state]
            handles[state] = axes.fill_between(
                path.times, below, above, edgecolor="white", linewidth=0.3, **looks[state]
            )
            below = above
        name = f": {path.path}" if path.branched else ""
        axes.set_title(style.wrapped(labeller.strategy(path.strategy) + name))
        axes.set_ylim(0, top)
        axes.margins(x=0)
        style.number_axis(axes.xaxis, words("trace.time"), words)
        style.number_axis(axes.yaxis, words("plot.share") * (i % 2 == 0), words, True, 5)
    style.legend(figure, [handles[state] for state in looks], list(map(labeller.state, looks)))
