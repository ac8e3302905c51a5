"""Pictures of where the people are over time: as stacked areas, and state by state."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modelspec import ir
from modelspec.arrays import Array
from modelspec.report.labeller import Labeller
from modelspec.report.paths import path_text
from modelspec.report.picture import Picture
from modelspec.report.plots import style
from modelspec.results.traces import PathTrace

_MOST_PANELS = 12
# Black would hide the hatching, which tells states apart once the colours run out.
_LIVING = [colour for colour in style.COLOURS if colour != "#000000"]
_DEAD = ["#DDDDDD", "#AAAAAA", "#777777"]
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----")
_HAND_OVER: dict[str, Any] = {"color": style.INK, "linewidth": 0.9, "linestyle": ":"}


@dataclass(frozen=True)
class _Course:
    """A path's models end to end. The time of a hand-over comes twice, once for each model."""

    strategy: str
    branch: str  # empty if it stands for all the strategy's paths that have these states
    labels: tuple[tuple[str, str], ...]
    times: Array
    occupancy: dict[str, Array]
    hand_overs: tuple[float, ...]

    def name(self, labeller: Labeller) -> str:
        path = self.branch and path_text(self.strategy, self.branch.split(" > "), labeller)
        return labeller.strategy(self.strategy) + (f": {path}" if path else "")


def _course(path: PathTrace) -> _Course:
    times = [model.times if model.elapsed is None else model.elapsed for model in path.models]
    occupancy = {
        state: np.concatenate([m.occupancy.get(state, 0 * m.times) for m in path.models])
        for state in dict.fromkeys(state for model in path.models for state in model.occupancy)
    }
    branch, hand_overs = path.path * path.branched, tuple(float(own[0]) for own in times[1:])
    labels = tuple(path.labels.items())
    return _Course(path.strategy, branch, labels, np.concatenate(times), occupancy, hand_overs)


def _pooled(courses: Iterable[_Course]) -> Iterator[_Course]:
    """Add up the courses of a strategy that have the same labels, states and times."""
    groups = defaultdict(list)
    for one in courses:
        groups[one.strategy, one.labels, tuple(one.occupancy), one.times.tobytes()].append(one)
    for first, *others in groups.values():
        sums = {s: sum((one.occupancy[s] for one in others), x) for s, x in first.occupancy.items()}
        yield replace(first, occupancy=sums, branch="" if others else first.branch)


def _has_anyone(path: PathTrace) -> bool:
    return any(held.any() for model in path.models for held in model.occupancy.values())


def trace_pictures(paths: Sequence[PathTrace], labeller: Labeller) -> list[Picture]:
    """Pictures of the traces for each set of labels, with at most `_MOST_PANELS` in each."""
    groups = defaultdict(list)
    for course in _pooled(map(_course, filter(_has_anyone, paths))):
        groups[course.labels].append(course)
    # In a stack, the infected would be a sliver beside the well, and a growing pile of the dead.
    by_state = any(m.arrivals or m.has_feedback for path in paths for m in path.models)
    shares = "noise.plot_trace" if labeller.spec.individuals else "plot.trace"
    stacked = labeller.words("plot.trace_people" if labeller.spec.header.people else shares)
    if any(model.has_own_horizons for path in paths for model in path.models):
        stacked = labeller.words("noise.plot_horizons", title=stacked)
    pictures = []
    for labels, courses in groups.items():
        at = dict(labels)
        title = labeller.with_labels(stacked, at)
        for i in range(0, len(courses), _MOST_PANELS):
            draw = partial(_draw_stacks, courses[i : i + _MOST_PANELS], labeller)
            pictures.append(Picture("trace", at, title, draw))
        used = {state for one in courses for state, held in one.occupancy.items() if held.any()}
        states = [state for state in _looks(courses, labeller.spec) if by_state and state in used]
        title = labeller.with_labels(labeller.words("plot.states"), at)
        for i in range(0, len(states), _MOST_PANELS):
            draw = partial(_draw_states, states[i : i + _MOST_PANELS], courses, labeller)
            pictures.append(Picture("states", at, title, draw))
    return pictures


def _looks(courses: Sequence[_Course], spec: ir.Spec) -> dict[str, dict[str, Any]]:
    """How each state is filled, from the bottom of the stack up. The dead are grey, and on top, so
    that the upper edge of the colours is those who are alive."""
    models = [part for part in spec.parts.values() if isinstance(part, ir.CohortModel)]
    living = {state.name for model in models for state in model.states if not state.death}
    states = list(dict.fromkeys(state for course in courses for state in course.occupancy))
    looks = {}
    for colours, is_living in ((_LIVING, True), (_DEAD, False)):
        for i, state in enumerate(state for state in states if (state in living) == is_living):
            turn, place = divmod(i, len(colours))
            looks[state] = {"facecolor": colours[place], "hatch": _HATCHES[turn % len(_HATCHES)]}
    return looks


def _finish(
    axes: Axes, courses: Sequence[_Course], labeller: Labeller, *, is_left: bool
) -> dict[str, Any]:
    """Label a panel's axes and mark its hand-overs. Gives the legend's entry for any mark."""
    words, is_share = labeller.words, not labeller.spec.header.people
    axes.margins(x=0)
    style.number_axis(axes.xaxis, words("trace.time"), words)
    share = "noise.plot_share" if labeller.spec.individuals else "plot.share"
    title = words(share if is_share else "plot.people") * is_left
    style.number_axis(axes.yaxis, title, words, is_share, 5)
    times = sorted({time for course in courses for time in course.hand_overs})
    return {words("plot.hand_over"): axes.axvline(time, **_HAND_OVER) for time in times}


def _draw_stacks(courses: Sequence[_Course], labeller: Labeller, figure: Figure) -> None:
    """A panel for each course, all on one scale."""
    looks, handles, marks = _looks(courses, labeller.spec), {}, dict[str, Any]()
    top = max(np.sum(list(course.occupancy.values()), axis=0).max() for course in courses)
    panels = style.panels(figure, len(courses))
    for i, (course, axes) in enumerate(zip(courses, panels, strict=True)):
        below = np.zeros_like(course.times)
        for state in (state for state in looks if state in course.occupancy):
            above = below + course.occupancy[state]
            handles[state] = axes.fill_between(
                course.times, below, above, edgecolor="white", linewidth=0.3, **looks[state]
            )
            below = above
        axes.set_title(style.wrapped(course.name(labeller)))
        axes.set_ylim(0, top)
        marks |= _finish(axes, [course], labeller, is_left=i % 2 == 0)
    names = [*map(labeller.state, looks), *marks]
    style.legend(figure, [*(handles[state] for state in looks), *marks.values()], names)


def _draw_states(
    states: Sequence[str], courses: Sequence[_Course], labeller: Labeller, figure: Figure
) -> None:
    """A panel for each state, on its own scale, with a line for each course."""
    strategies, handles, marks = list(labeller.spec.strategies), {}, dict[str, Any]()
    # Where it can, each strategy has the same colour in every picture.
    series = [strategies.index(course.strategy) for course in courses]
    series = series if len(set(series)) == len(series) else list(range(len(series)))
    panels = style.panels(figure, len(states))
    for i, (state, axes) in enumerate(zip(states, panels, strict=True)):
        for j, course in zip(series, courses, strict=True):
            if state in course.occupancy:
                (line,) = axes.plot(course.times, course.occupancy[state], **style.line(j))
                handles[j] = line, course.name(labeller)
        axes.set_title(style.wrapped(labeller.state(state)))
        axes.set_ylim(0, 1.08 * axes.dataLim.ymax or 1)
        marks |= _finish(axes, courses, labeller, is_left=i % 2 == 0)
    lines, names = zip(*(handles[j] for j in sorted(handles)), strict=True)
    style.legend(figure, [*lines, *marks.values()], [*names, *marks])
