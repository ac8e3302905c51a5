"""Warnings that come and go with a reader's inputs, as conditions that a page can work out."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from modelspec import ir
from modelspec.analysis.crossings import ruled_curves, what_is_done
from modelspec.analysis.dsa.calibrated import Fit
from modelspec.backends.engine.frame import Frame
from modelspec.diagnostics import Code, Diagnostic, phrase
from modelspec.functions.checks import SHARES_SLACK
from modelspec.functions.curves import CROSSING_TOLERANCE
from modelspec.functions.primitives import Primitive
from modelspec.program import GraphBuilder, Program, ops
from modelspec.program.builder import shape
from modelspec.program.curves.steps import up_to
from modelspec.program.nodes import Notice
from modelspec.program.reach import parameters_behind


def live_notices(spec: ir.Spec, program: Program, graph: GraphBuilder, fit: Fit) -> list[Notice]:
    """The Program's own, and those that the engine finds by other means."""
    others = (_repairs(spec, program, graph), _shares(program, graph), _new_cycles(program, graph))
    return [*program.notices, *chain(*others), *_off_fit(program, graph, fit)]


def settled(warnings: Iterable[Diagnostic], program: Program) -> list[Diagnostic]:
    """The warnings that are not among the live ones."""
    live = {notice.warning for notice in program.notices}
    return [w for w in warnings if w not in live and w.code != Code.CURVES_REPAIRED.value]


def _repairs(spec: ir.Spec, program: Program, graph: GraphBuilder) -> Iterator[Notice]:
    for pair, uses in ruled_curves(spec, program).items():
        warning = Diagnostic(Code.CURVES_REPAIRED.value, pair.span, what_is_done(pair))
        for use in uses:
            gap, count = (
                graph.operate(use.boundary.given, "-", use.boundary.used),
                use.timeline.count,
            )
            acts = graph.apply(Primitive.LESS, graph.number(CROSSING_TOLERANCE, pair.span), gap)
            is_within = graph.operate(up_to(graph, count), "<=", count)
            has_anyone = graph.operate(graph.product(use.path.share, use.people), "!=", 0)
            yield Notice(graph.product(acts, is_within, has_anyone), warning)


def _shares(program: Program, graph: GraphBuilder) -> Iterator[Notice]:
    """As after `--set`, the other shares of a `dirichlet` make no room for a changed one."""
    for name, distribution in {**program.distributions, **program.priors}.items():
        if (axis := distribution.shares) and (node := program.variables.get(name)):
            after, before = (graph.reduce("sum", x, [axis]) for x in (node, node.inputs[0]))
            slack = graph.number(SHARES_SLACK, node.span)
            kept = (graph.call("within", after, whole, slack) for whole in (before, graph.one))
            message = phrase(
                "after this change the shares of `{name}` do not sum to 1 over `{dimension}`",
                name=name,
                dimension=axis.name,
            )
            warning = Diagnostic(Code.DOUBTFUL_CHANGE.value, node.span, message)
            yield Notice(graph.operate(graph.total(*kept), "==", 0), warning)


def _off_fit(program: Program, graph: GraphBuilder, fit: Fit) -> Iterator[Notice]:
    for name, elements in fit.rests_on.items():
        if node := program.variables.get(name):
            marks = np.broadcast_to(elements, shape(node.axes, program.rank)).astype(float)
            marked = graph.node(ops.Constant(marks), (), node.span, axes=node.axes)
            message = phrase(
                "the calibration rests on `{name}`, and is not fitted again after this change, "
                "so the model may no longer meet its targets",
                name=name,
            )
            warning = Diagnostic(Code.STALE_CALIBRATION.value, node.span, message)
            yield Notice(graph.product(marked, graph.operate(node, "!=", node.inputs[0])), warning)


def _new_cycles(program: Program, graph: GraphBuilder) -> Iterator[Notice]:
    """The checks of time were made for the authors' length of cycle, and a page cannot repeat them."""
    lengths = {own.timeline.cycle_length.id: own for *_, own in program.entries}
    for process in lengths.values():
        if parameters_behind(length := process.timeline.cycle_length):
            usual = ops.Constant(Frame(program).value(length))
            differs = graph.operate(
                length, "!=", graph.node(usual, (), length.span, axes=length.axes)
            )
            message = phrase(
                "the cycles of `{name}` have a new length, "
                "and a chance or a payoff for one cycle may not follow it",
                name=process.name,
            )
            yield Notice(differs, Diagnostic(Code.DOUBTFUL_CHANGE.value, length.span, message))
