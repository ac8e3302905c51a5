"""Lays a calibration's draws out on the axes of the parameters that they are for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.arrays import Array
from modelspec.diagnostics import Code, ModelError, phrase
from modelspec.lower.context import Lowering
from modelspec.program import Node
from modelspec.program.builder import shape


@dataclass(frozen=True)
class Calibrated:
    """What a calibration gives for one parameter."""

    best_fit: Node
    draws: Array  # with all the Program's axes, and NaN at any elements that are not calibrated
    elements: Node | None  # 1 at those that are calibrated, unless all are


def check_posterior(ctx: Lowering) -> None:
    """Only now is a file that could not be read an error, since `calibrate` does without it."""
    spec = ctx.spec
    if spec.posterior_errors:
        raise ModelError([*ctx.problems.found, *spec.posterior_errors])
    for name in spec.posterior.parameters if spec.posterior else ():
        changes = [change for change in ctx.changes if change.name == name]
        stating = [*changes[: changes_in_prior(ctx, name, changes)], spec.params.get(name)]
        if not any(one and one.distribution for one in stating):
            why = phrase("`{name}` is no parameter with a distribution", name=name)
            _warn_of_unused(ctx, why)


def changes_in_prior(ctx: Lowering, name: str, changes: Sequence[ir.Change]) -> int:
    """How many of a parameter's first changes are those that the calibration was made with."""
    made_with = ctx.spec.posterior.changes_to(name) if ctx.spec.posterior else []
    return len(made_with) if [*map(ir.change_text, changes[: len(made_with)])] == made_with else 0


def calibrated(ctx: Lowering, param: ir.Param, declared: Node) -> Calibrated | None:
    """None if the calibration has nothing for this parameter."""
    posterior, graph = ctx.spec.posterior, ctx.graph
    columns = [c for c in posterior.columns if c.name == param.name] if posterior else []
    if not (posterior and columns):
        return None
    rows = np.full((*shape(declared.axes, graph.rank)[:-1], len(columns[0].values)), np.nan)
    for column in columns:
        if (at := _place(column, declared, graph.rank)) is None:
            why = phrase("there is no element `{name}`", name=column.text)
            _warn_of_unused(ctx, why)
        else:
            rows[at] = column.values
    if not (given := ~np.isnan(rows[..., :1])).any():
        return None

    def constant(values: Array) -> Node:
        axes = sorted(declared.axes, key=lambda axis: axis.position)
        return graph.array(values.ravel(), axes, param.span)

    best_fit, draws = constant(np.nan_to_num(rows[..., :1])), rows[..., posterior.peaks :]
    if given.all():
        return Calibrated(replace(best_fit, kind=declared.kind), draws, None)
    elements = constant(given)
    mixed = graph.choose(elements, best_fit, declared)
    return Calibrated(replace(mixed, kind=declared.kind), draws, elements)


def _place(column: ir.PosteriorColumn, declared: Node, rank: int) -> tuple[int, ...] | None:
    """The index of the column's element, if the parameter has such an element."""
    if declared.by_cycle or column.keys.keys() != declared.labels.keys():
        return None
    at = [0] * (rank - 1)
    for axis in declared.dimensions:
        if column.keys[axis.name] not in axis.labels:
            return None
        at[axis.position] = axis.labels.index(column.keys[axis.name])
    return tuple(at)


def _warn_of_unused(ctx: Lowering, why: str) -> None:
    written = ctx.spec.header.calibration
    assert written
    message = phrase(
        "{file} was made for another model: {why}, so its draws are left out",
        file=written.value,
        why=why,
    )
    hint = phrase("run `modelspec calibrate` again")
    ctx.problems.add(Code.STALE_CALIBRATION, written.span, message, hint)
