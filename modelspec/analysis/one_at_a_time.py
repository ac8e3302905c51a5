"""Varies many parameters, each by itself, in few batches.

Planning a batch and stepping its cohorts take about as long for two points as for hundreds. So the
parameters share batches, in which each is at its base value at all the others' points.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import BatchFunction, Run
from modelspec.diagnostics import Diagnostic
from modelspec.program import Node, Program, ops

_MOST_CELLS = 4_000_000  # a batch's points, times the elements of its parameters and outputs


class Varied(NamedTuple):
    """What a `BatchFunction` gives for one parameter's points."""

    name: str
    outputs: list[Array]
    errors: dict[int, Diagnostic]


def one_at_a_time(
    base: Run, outputs: Sequence[Node], points: Mapping[str, Array]
) -> Iterator[Varied]:
    """Each parameter at its `points`, which lie along the last axis. They come in no set order."""
    for names in _groups(base.program, outputs, points):
        for batch in _batches({name: points[name] for name in names}, outputs):
            yield from _varied(base, outputs, batch)


def _groups(program: Program, outputs: Sequence[Node], names: Iterable[str]) -> list[list[str]]:
    """The parameters that may share a batch.

    None of a group reads another, or it would have to follow that one. All reach the same outputs,
    cohorts and horizons, so none has to wait for the others' work or is given their rounding errors.
    """
    parameters = {program.variables[name].id for name in names}
    depth = defaultdict[int, int](int)  # the parameters in the longest chain that leads to a node
    for node in program.nodes:
        before = max((depth[source.id] for source in node.inputs), default=0)
        depth[node.id] = before + (node.id in parameters)

    costly = (n for n in program.nodes if isinstance(n.op, ops.Cohort | ops.Cycles | ops.Steps))
    marked = {node.id: node for node in (*outputs, *costly)}
    bits = {key: 1 << i for i, key in enumerate(marked)}
    reached = defaultdict(int, bits)
    for node in reversed(program.nodes):
        for source in node.inputs:
            reached[source.id] |= reached[node.id]

    groups = defaultdict(list)
    for name in names:
        key = program.variables[name].id
        groups[reached[key], depth[key]].append(name)
    return list(groups.values())


def _batches(points: Mapping[str, Array], outputs: Sequence[Node]) -> Iterator[dict[str, Array]]:
    in_outputs = sum(math.prod(map(len, node.labels.values())) for node in outputs)
    batch, count, cells = dict[str, Array](), 0, in_outputs
    for name, values in points.items():
        more, elements = values.shape[-1], values[..., 0].size
        if batch and (count + more) * (cells + elements) > _MOST_CELLS:
            yield batch
            batch, count, cells = {}, 0, in_outputs
        batch[name], count, cells = values, count + more, cells + elements
    yield batch


def _varied(base: Run, outputs: Sequence[Node], points: Mapping[str, Array]) -> Iterator[Varied]:
    ends = list(accumulate(values.shape[-1] for values in points.values()))
    starts, given = [0, *ends[:-1]], {}
    for (name, values), start, end in zip(points.items(), starts, ends, strict=True):
        given[name] = np.empty((*values.shape[:-1], ends[-1]))
        given[name][...] = base.value(base.program.variables[name])
        given[name][..., start:end] = values
    found, errors = BatchFunction(base, given, outputs)(given)

    owners = [(name, i) for name, values in points.items() for i in range(values.shape[-1])]
    failed = defaultdict[str, dict[int, Diagnostic]](dict)
    for point, failure in errors.items():
        name, i = owners[point]
        failed[name][i] = failure
    sharing = Counter(failure for own in failed.values() for failure in set(own.values()))
    for name, start, end in zip(points, starts, ends, strict=True):
        if any(sharing[failure] > 1 for failure in failed[name].values()):
            # Points that fail together all get the first one's message, which may be another's.
            yield from _varied(base, outputs, {name: points[name]})
        else:
            yield Varied(name, [values[..., start:end] for values in found], failed[name])
