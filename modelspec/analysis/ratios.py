"""Finds the values that are cost-effectiveness ratios, and the increments that they are made of.

A ratio alone cannot tell a saving from a loss of health, and the mean of its draws is not the ratio
of the means. So an analysis follows it back to its extra cost and its gain.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.increments import common_comparator
from modelspec.analysis.sampling import Sampling
from modelspec.arrays import LabelledArray
from modelspec.backends.engine import Run
from modelspec.functions.frontier import ICER_OF
from modelspec.functions.primitives import Primitive
from modelspec.program import GraphBuilder, Node, ops
from modelspec.program.reach import upstream
from modelspec.results.noise import Simulated, could_flip, errors_of
from modelspec.results.ratios import Ratios, SimulatedRatios, sliced


class RatioParts(NamedTuple):
    """The nodes behind a ratio, whose value is `numerator / gain`."""

    extra_cost: Node
    gain: Node
    numerator: Node  # the extra cost, times any factor that the ratio was scaled by
    against: Node  # the index of the strategy that both are increments over, or -1 if unknown


def is_icer_of(node: Node) -> bool:
    return isinstance(node.op, ops.Named) and node.op.name == ICER_OF


def ratio_parts(
    graph: GraphBuilder,
    roots: Iterable[Node],
    given: Mapping[int, RatioParts] | None = None,
    *,
    in_draws: bool = False,
) -> dict[int, RatioParts]:
    """By id, the parts of those roots that are ratios, each with all the axes of its root.

    A ratio is a call of `icer_of`, or a node whose parts are `given`. It stays one when it is named,
    selected from, chosen or scaled. `in_draws`, the choice must be the same in every draw.
    """
    roots, found = list(roots), dict(given or {})
    for node in upstream(roots):
        if is_icer_of(node):
            cost, gain = node.inputs[0].inputs
            other = graph.number(common_comparator(cost, gain), node.span)
            found[node.id] = RatioParts(cost, gain, cost, other)
        elif node.id not in found and (parts := _passed_on(graph, node, found, in_draws)):
            found[node.id] = parts
    return {
        root.id: RatioParts(*(graph.spread(part, root.axes) for part in found[root.id]))
        for root in roots
        if root.id in found and not root.by_cycle
    }


def _passed_on(
    graph: GraphBuilder, node: Node, found: Mapping[int, RatioParts], in_draws: bool
) -> RatioParts | None:
    """The parts of a node, if it reads a ratio and is still one."""
    inputs, ratios = node.inputs, [source for source in node.inputs if source.id in found]
    if not ratios:
        return None

    def each_part(changed: range) -> RatioParts | None:
        """The same operation on each part of the inputs at these positions. The others choose among
        them. A plain number is its own numerator, over a gain of 1."""
        choosing = [x for i, x in enumerate(inputs) if i not in changed]
        if any(x.id in found or (in_draws and x.drawn) for x in choosing):
            return None
        unknown = graph.number(-1, node.span)
        own = [found.get(x.id) or RatioParts(graph.one, graph.one, x, unknown) for x in inputs]
        built = []
        for parts in zip(*own, strict=True):
            new = [
                graph.spread(parts[i], x.axes) if i in changed else x for i, x in enumerate(inputs)
            ]
            built.append(graph.node(node.op, new, node.span, axes=node.axes))
        return RatioParts(*built)

    first = found[ratios[0].id]
    match node.op:
        case ops.Named() | ops.Call("between"):
            return first
        case ops.Take():
            return each_part(range(1))
        case ops.Choose():
            return each_part(range(1, 3))
        case ops.Stack():
            return each_part(range(len(inputs)))
        case ops.Apply(Primitive.ADD) if _is_zeros(inputs[1]):  # as `repeat` adds
            return first
        case ops.Apply(Primitive.MULTIPLY) | ops.Call("/") if len(ratios) == 1:
            if isinstance(node.op, ops.Call) and inputs[0].id not in found:
                return None
            scaled = [first.numerator if x.id in found else x for x in inputs]
            return first._replace(numerator=graph.node(node.op, scaled, node.span))
    return None


def _is_zeros(node: Node) -> bool:
    return isinstance(node.op, ops.Constant) and not node.op.values.any()


def labelled(run: Run, node: Node, parts: RatioParts | None) -> LabelledArray:
    """A node's value in a run, with its quadrants if it is a ratio."""
    found = run.labelled(node)
    if parts is None:
        return found
    return Ratios.of(found, run.labelled(parts.extra_cost).values, run.labelled(parts.gain).values)


def _with_errors(sampling: Sampling, node: Node, parts: RatioParts | None) -> LabelledArray:
    found, estimate = labelled(sampling.run, node, parts), sampling.labelled(node)
    if not isinstance(estimate, Simulated):
        return found
    if not (parts and isinstance(found, Ratios)):
        return estimate
    cost, gain = (sampling.labelled(part) for part in (parts.extra_cost, parts.gain))
    flips = [could_flip(part.values, errors_of(part).values) for part in (cost, gain)]
    # A ratio has no error to speak of while its gain could be 0.
    errors = np.where(flips[1], np.nan, estimate.errors)
    unsure = np.asarray(flips[0] | flips[1])
    return SimulatedRatios(
        found.values, found.labels, quadrants=found.quadrants, errors=errors, unsure=unsure
    )


def reported(case: Case, run: Run, nodes: Mapping[str, Node]) -> dict[str, LabelledArray]:
    """The base-case values of some nodes as a report needs them, narrowed to the labels asked for."""
    parts = {}
    if any(map(is_icer_of, case.program.nodes)):
        graph = GraphBuilder.extending(case.program)
        if parts := ratio_parts(graph, nodes.values()):
            added = (node for own in parts.values() for node in own)
            run = run.extended(case.extended(graph, added).program)
    sampling = Sampling(run)
    return {
        name: sliced(_with_errors(sampling, node, parts.get(node.id)), case.request.where)
        for name, node in nodes.items()
    }
