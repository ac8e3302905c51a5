"""Which elements of an array bear on what is shown, when `where` narrows a report."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Diagnostic
from modelspec.program import Axis, Node, Program
from modelspec.program.reach import positions_read, upstream
from modelspec.results.request import Where


def shown_elements(program: Program, axes: Iterable[Axis], where: Where) -> Array:
    """True at the labels of these axes that are shown. It has all the Program's axes."""
    shown = np.ones([1] * program.rank, bool)
    for axis in (axis for axis in axes if axis.name in where):
        shape = [-1 if position == axis.position else 1 for position in range(program.rank)]
        shown = shown & np.reshape([label in where[axis.name] for label in axis.labels], shape)
    return shown


def to_warn_of(at: Array, node: Node, program: Program, where: Where) -> Array:
    """Of the elements `at` which something is wrong with a node, those to warn of.

    They are those that are shown, or failing that, any that a sum or a selection could bring in.
    """
    own = at & shown_elements(program, node.dimensions, where)
    if own.any() or not at.any():
        return own
    mixed = _mixed_positions(program)
    return at & shown_elements(
        program, (a for a in node.dimensions if a.position not in mixed), where
    )


def warnings_shown(run: Run, where: Where) -> list[Diagnostic]:
    """The run's warnings. One that arises only at labels which are not shown names one of those."""
    if not where:
        return run.warnings()
    program, own, others = run.program, [], []
    for notice in program.notices:
        node, warning = notice.condition, notice.warning
        at = to_warn_of(run.value(node) == 1, node, program, where)
        if (at & shown_elements(program, node.dimensions, where)).any():
            own.append(warning)
        elif at.any():
            first, axes = np.argwhere(at)[0], (a for a in node.dimensions if a.name in where)
            labels = (f'{axis.name} "{axis.labels[first[axis.position]]}"' for axis in axes)
            others.append(replace(warning, where=", ".join(labels)))
    return own + others  # of two that differ only in `where`, the first is kept


def _mixed_positions(program: Program) -> set[int]:
    """The axes along which some reported value reads other labels than its own."""
    groups, mixed = (
        (program.outputs, program.decision, program.inputs, program.formulas),
        set[int](),
    )
    for node in upstream(node for group in groups for node in group.values()):
        mixed.update(positions_read(node.op))
    return mixed
