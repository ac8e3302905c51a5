"""Finds where a requirement fails, and follows each invalid value back to where it arose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.frame import Frame
from modelspec.diagnostics import Code, Diagnostic, grouped, joined, phrase
from modelspec.program import AllowedFaults, Axis, Node, Requirement, ops
from modelspec.program.axes import CYCLE, FIRST_DIMENSION, SLOT, STEP, YEAR
from modelspec.program.fault_messages import Point, describe
from modelspec.program.faults import OVERFLOW, Fault


class Place(NamedTuple):
    """What a frame's cycles and slots stand for."""

    cycles_done: int = 0  # before its first
    pools: Sequence[int] | None = None  # the slots at which they start
    first_individual: int | None = None  # if it has an axis of individuals, after the draws


@dataclass(frozen=True)
class Origin:
    """Some elements at which a node is invalid. Each is a row of indices, one for each axis."""

    frame: Frame  # which holds the node's value
    node: Node
    points: Array
    spoiled: Array  # for each of those, the element of the required value that it makes invalid
    role: str  # of the declaration whose formula holds the node

    @property
    def fault(self) -> Fault:
        return self.node.fault or OVERFLOW


@dataclass(frozen=True)
class Violation:
    """A requirement's failure, because of the fault of one node."""

    diagnostic: Diagnostic
    example: int  # the draw that the diagnostic describes
    draws: set[int]  # all those that fail in this way
    node: Node


def _gather(array: Array, points: Array) -> Array:
    """The array's values at these points, as if it were broadcast."""
    index = tuple(points[:, axis] if length > 1 else 0 for axis, length in enumerate(array.shape))
    return np.broadcast_to(array[index], len(points))


def _sources(node: Node) -> Sequence[Node]:
    """The cycles or the individuals that a node gathered are gone, and were checked as they went by."""
    return () if isinstance(node.op, ops.Fold | ops.OfEveryone | ops.Carried) else node.inputs


def _reads(
    op: ops.Op, points: Array, inputs: Sequence[Array]
) -> Iterator[tuple[int, Array, Array | bool]]:
    """What an operation reads to give these points: for each input its number, the points in it,
    and which of them count."""
    match op:
        case ops.Choose():
            taken = _gather(inputs[0], points) != 0
            yield from [(0, points, True), (1, points, taken), (2, points, ~taken)]
        case ops.Stack(position=position):
            yield from ((i, points, points[:, position] == i) for i in range(len(inputs)))
        case ops.Take(positions=positions):
            moved = points.copy()
            for i, position in enumerate(positions, 1):
                yield i, points, True
                moved[:, position] = np.nan_to_num(_gather(inputs[i], points))
            yield 0, moved, True
        case ops.Along(position=position):
            for i, array in enumerate(inputs):
                badness = 1 * np.isnan(array) + ~np.isfinite(array)
                first_invalid = badness.argmax(axis=position, keepdims=True)
                moved = points.copy()
                moved[:, position] = _gather(first_invalid, points)
                yield i, moved, True
        case _:
            yield from ((i, points, True) for i in range(len(inputs)))


def _origins(start: Origin) -> Iterator[Origin]:
    """Each point follows only its first invalid input, so the work is in line with their number.

    NaN goes before infinity, which is a valid cumulative hazard.
    """
    pending = [start]
    while pending:
        at = pending.pop()
        node, left = at.node, np.ones(len(at.points), dtype=bool)
        role = node.op.role if isinstance(node.op, ops.Named) else at.role
        sources, frame = _sources(node), at.frame.source_of(node)
        inputs = [frame.value(source) for source in sources]
        reads = [
            (i, points, read, _gather(inputs[i], points))
            for i, points, read in _reads(node.op, at.points, inputs)
            if not frame.is_finite(sources[i])
        ]
        for is_invalid, (i, points, read, values) in product((np.isnan, np.isinf), reads):
            invalid = left & read & is_invalid(values)
            if invalid.any():
                some = slice(None) if invalid.all() else invalid  # which needs no copy
                pending.append(Origin(frame, sources[i], points[some], at.spoiled[some], role))
                left &= ~invalid
        if left.any():
            yield Origin(frame, node, at.points[left], at.spoiled[left], role)


def _is_allowed(origin: Origin, requirement: Requirement) -> bool:
    undefined = origin.fault.code is Code.DIVISION and origin.role == "indicator"
    match requirement.allowed:
        case AllowedFaults.NONE:
            return False
        case AllowedFaults.UNDEFINED:
            return undefined
        case AllowedFaults.UNDEFINED_OR_ABSENT:
            return undefined or origin.fault.code is Code.ABSENT
        case AllowedFaults.INHERITED:
            own = origin.node.id == requirement.value.id
            return not own and origin.fault.code is not Code.DISTRIBUTION


def violations(frame: Frame, requirement: Requirement, place: Place) -> list[Violation]:
    """One for each node at which an invalid value arises that affects some people."""
    value = frame.value(requirement.value)
    held = (frame.value(share) != 0 for share in requirement.shares)
    points = np.argwhere(reduce(np.logical_and, held, ~np.isfinite(value)))
    if not len(points):
        return []
    draw = -1 if place.first_individual is None else -2
    origins = _origins(Origin(frame, requirement.value, points, points, "indicator"))
    return [
        Violation(
            _diagnostic(origin, requirement, place),
            int(origin.spoiled[0, draw]),
            set(np.unique(origin.spoiled[:, draw]).tolist()),
            origin.node,
        )
        for origin in origins
        if not _is_allowed(origin, requirement)
    ]


def _diagnostic(origin: Origin, requirement: Requirement, place: Place) -> Diagnostic:
    node, fault, first = origin.node, origin.fault, origin.points[:1]
    sources, frame = _sources(node), origin.frame
    values = [_gather(frame.value(source), first).item() for source in sources]
    message, hint = describe(Point(node, first[0].tolist(), values, frame.program.texts))
    # The labels of the people concerned, and any others that the invalid value has.
    concerned = {a.position: a for n in requirement.nodes for a in n.axes}
    at = {
        axis: int(first[0, axis.position])
        for axis in node.axes - {STEP}
        if axis.position not in concerned
    }
    at |= {axis: int(origin.spoiled[0, axis.position]) for axis in concerned.values()}
    labels = [
        _label(axis, at[axis], place, requirement.by_cohort)
        for axis in sorted(at, key=lambda axis: axis.order)
    ]
    if place.first_individual is not None:
        number = place.first_individual + int(origin.spoiled[0, -1]) + 1
        labels.append(phrase("individual {number}", number=number))
    where = joined(", ", filter(None, [requirement.where, *labels]))
    where += _others(origin, list(concerned.values()))
    return Diagnostic(fault.code.value, node.span, message, hint, where)


def _label(axis: Axis, index: int, place: Place, by_cohort: bool) -> str:
    if axis is CYCLE:
        return phrase("cycle {cycle}", cycle=place.cycles_done + index + 1)
    if axis is STEP and by_cohort:
        return phrase("cohort {cohort}", cohort=index + 1)
    if axis is STEP:  # of a partition's table
        return phrase("the end of cycle {cycle}", cycle=index) if index else phrase("time 0")
    if axis is SLOT and place.pools:
        first, *later = place.pools[index:]
        if not later:
            return phrase("state_cycle {first} or later", first=first + 1)
        if later[0] > first + 1:
            return phrase("state_cycle {first} to {last}", first=first + 1, last=later[0])
        return f"{axis.name} {first + 1}"
    if axis in (SLOT, YEAR):
        return f"{axis.name} {index + (axis is SLOT)}"
    return f'{axis.name} "{axis.labels[index]}"'


def _others(origin: Origin, axes: Sequence[Axis]) -> str:
    named = [axis.position for axis in axes if axis.position >= FIRST_DIMENSION]
    more = len(np.unique(origin.spoiled[:, named], axis=0)) - 1 if named else 0
    return phrase(" (and {count} more)", count=grouped(more)) if more else ""
