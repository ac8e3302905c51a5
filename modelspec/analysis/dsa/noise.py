"""Warns where the noise of simulated individuals could mislead the reader of a tornado, a grid or
a search."""

from collections.abc import Sequence

import numpy as np

from modelspec.analysis.case import Case
from modelspec.arrays import Array, LabelledArray, narrowed
from modelspec.diagnostics import Code, grouped, phrase, quoted
from modelspec.results.noise import could_flip
from modelspec.results.sensitivity import Grid, Search, Swing, Target, Tornado

# A bar that the noise could not take past this share of the widest is short, whatever its direction.
_SHORT = 0.1


def warn(case: Case, message: str) -> None:
    hint = phrase("simulate more with `--individuals`; four times as many halve the error")
    span = (case.spec.decision or case.spec.header).span
    case.request.problems.add(Code.NOISY, span, message, hint)


def _is_shown(case: Case, target: Target, flags: Array) -> bool:
    """Whether any of the elements that are asked for is flagged."""
    array = LabelledArray(np.asarray(flags), target.base.labels)
    return bool(narrowed(array, case.request.where).values.any())


def _warn_of_base(case: Case, targets: Sequence[Target]) -> None:
    for target in targets:
        if target.noise and _is_shown(case, target, target.noise.is_unsure):
            if target.is_net_benefit:
                warn(case, phrase("chance could change the decision in the base case"))
            else:
                warn(case, phrase("chance could flip `{name}` in the base case", name=target.name))


def warn_of_tornadoes(case: Case, tornadoes: Sequence[Tornado]) -> None:
    shown = [one for one in tornadoes if one.target.measure != "aside"]
    _warn_of_base(case, [one.target for one in shown])
    decisions, ratios, faint = dict[str, None](), dict[str, None](), dict[str, None]()
    for tornado in shown:
        target = tornado.target
        widest = np.max([_reach(target, swing) for swing in tornado.swings], 0, initial=0)
        for swing in tornado.swings:
            assert swing.noise and target.noise
            # Where the base case is in doubt itself, so is every end that stays near it.
            is_new = swing.noise.is_unsure.any(-1) & ~target.noise.is_unsure
            if _is_shown(case, target, is_new):
                (decisions if target.is_net_benefit else ratios)[swing.input.text] = None
            reach = _reach(target, swing) + 2 * np.nan_to_num(swing.noise.change_errors).max(-1)
            if _is_shown(case, target, swing.is_faint(target) & (reach > _SHORT * widest)):
                faint[swing.input.text] = None
    if decisions:
        message = phrase(
            "at an end of {names}, chance could change the decision", names=quoted([*decisions])
        )
        warn(case, message)
    if ratios:
        message = phrase(
            "at an end of {names}, chance could flip the ratio", names=quoted([*ratios])
        )
        warn(case, message)
    if faint:
        message = phrase(
            "the bars of {names} are within the noise, so their lengths and directions mean little",
            names=quoted([*faint]),
        )
        warn(case, message)


def _reach(target: Target, swing: Swing) -> Array:
    """The farthest that the result moves from its base."""
    changes = swing.results.values - target.base.values[..., None]
    return np.asarray(np.abs(np.nan_to_num(changes)).max(-1))


def warn_of_searches(case: Case, name: str, searches: Sequence[Search]) -> None:
    if any(could_flip(c.value - one.base, c.error) for one in searches for c in one.crossings):
        message = phrase(
            "the base value of `{name}` is within two Monte Carlo errors of its break-even value, "
            "so it may lie on either side",
            name=name,
        )
        warn(case, message)
    if any(one.doubts for one in searches):
        message = phrase(
            "at some values of `{name}` the answer is within the noise, "
            "so a break-even value may have been missed",
            name=name,
        )
        warn(case, message)


def warn_of_grid(case: Case, grid: Grid) -> None:
    assert grid.noise
    flags = narrowed(LabelledArray(grid.noise.is_unsure, grid.results.labels), case.request.where)
    cells = flags.values.reshape(-1, flags.values.shape[-1] ** 2).any(0)
    count, total = grouped(int(cells.sum())), grouped(cells.size)
    if not cells.any() or grid.target.measure == "aside":
        return
    if grid.target.is_net_benefit:
        message = phrase(
            "at {count} of the grid's {total} points, chance could change the decision",
            count=count,
            total=total,
        )
    else:
        message = phrase(
            "at {count} of the grid's {total} points, chance could flip the ratio",
            count=count,
            total=total,
        )
    warn(case, message)
