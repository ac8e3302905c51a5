"""What a page can do with each parameter: offer texts for it, vary it, and draw it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import variations
from modelspec.analysis.dsa.one_way import variable
from modelspec.analysis.interactive import limits
from modelspec.analysis.psa.draws import simulate
from modelspec.analysis.psa.sampler import Sampler
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.backends.engine.frame import Frame
from modelspec.diagnostics import ModelError, joined, phrase
from modelspec.program import Axis, GraphBuilder, Node, Program, ops
from modelspec.program.builder import shape
from modelspec.program.reach import parallel_axes, parameters_behind
from modelspec.program.shapes import operation


@dataclass(frozen=True)
class Varied:
    """How the one-way analysis varies a parameter."""

    apart: list[Axis]  # along which its elements are varied one by one
    parallel: list[Axis]  # along which each element bears only on the results at its own label
    shares: int | None  # the position of an axis along which the others make room
    interval: tuple[Array, Array] | None  # its ends, if they come from its distribution


def varied(case: Case, run: Run, editable: Program, picked: Collection[str]) -> dict[str, Varied]:
    roots = [*editable.outputs.values(), *editable.decision.values()]
    readers = [(root, parameters_behind(root)) for root in roots]
    in_curves = parameters_behind(*(node for node in editable.nodes if node.kind.is_curve))
    found = {}
    for name in (name for name in variable(case) if case.spec.params[name].dsa):
        whole, node = variations.of_whole(case, run, name), editable.variables[name]
        own = {a for a in node.dimensions if a.name in picked and a.position != whole.shares}
        for root, behind in readers:
            if own and name in behind:
                own &= parallel_axes(node, root)
        together = [axis.name for axis in own]
        apart = variations.axes_apart(whole, together)
        # One parameter may hold the coefficients of many curves, of which only a few are read.
        if name in in_curves:
            apart = [axis for axis in whole.node.dimensions if axis.name not in together]
        is_interval = whole.basis in ("interval", "draws")
        interval = (whole.low, whole.high) if is_interval else None
        found[name] = Varied(apart, sorted(own, key=lambda a: a.position), whole.shares, interval)
    return found


def draws(case: Case, run: Run, count: int, seed: int) -> dict[str, Array]:
    """Those of `psa` with this seed. It is run too, so that a draw which fails is an error now."""
    program = case.program
    if not program.drawn:
        return {}
    names = [name for name in program.drawn if name in program.inputs]
    nodes = [program.inputs[name] for name in names]
    limits.refuse_many_draws(count, sum(math.prod(map(len, x.labels.values())) for x in nodes))
    try:
        sampler = Sampler(program, seed, run)
        simulate(sampler, count, 1, None, lambda _: None)
    except ModelError as failure:
        way_out = phrase("or write the page without uncertainty, with `--draws 0`")
        hinted = (replace(x, hint=joined("; ", [x.hint, way_out])) for x in failure.diagnostics)
        raise ModelError(hinted) from None
    each = zip(names, nodes, sampler.gathered(nodes, count), strict=True)
    return {name: _with_all_axes(node, values, program.rank) for name, node, values in each}


def _with_all_axes(node: Node, values: Array, rank: int) -> Array:
    """From the node's dimensions in their order of declaration, and then the draws."""
    own = node.dimensions
    order = sorted(range(len(own)), key=lambda i: own[i].position)
    return values.transpose([*order, len(own)]).reshape(*shape(node.axes, rank)[:-1], -1)


def text_options(spec: ir.Spec, program: Program, graph: GraphBuilder) -> dict[str, list[int]]:
    """For each parameter that holds text, the texts that the model looks it up among, compares it
    with or gives it."""
    found = defaultdict[str, dict[str, None]](dict)
    holders: dict[int, set[str]] = {}  # by id, the parameters that a node may be a copy of
    for node in program.nodes:
        sources = set[str]().union(*(holders.get(x.id, ()) for x in node.inputs))
        for name, text in _texts_met(node, sources, holders, program):
            found[name][text] = None
        if node.kind.is_text:
            holders[node.id] = sources
            if isinstance(node.op, ops.Named) and node.op.role == "param":
                sources.add(node.op.name)
    options, frame = {}, Frame(program)
    changes = [change for own in spec.scenarios.values() for change in own.changes]
    for name in (name for name in program.variables if program.inputs[name].kind.is_text):
        formulas = [spec.params[name].base, *(x.formula for x in changes if x.name == name)]
        texts = [*found[name], *(x.value for x in formulas if isinstance(x, ir.Text))]
        held = frame.value(program.variables[name])
        texts += [program.texts[int(code)] for code in np.unique(held[np.isfinite(held)])]
        options[name] = list(dict.fromkeys(map(graph.code, texts)))
    return options


def _texts_met(
    node: Node, sources: set[str], holders: dict[int, set[str]], program: Program
) -> Iterator[tuple[str, str]]:
    if isinstance(node.op, ops.Locate):
        yield from ((name, label) for name in sources for label in node.op.dimension.labels)
    elif sources and operation(node) in ("==", "!="):
        for own, other in (node.inputs, node.inputs[::-1]):
            texts = other.kind.labels
            if isinstance(other.op, ops.Number):
                texts = (program.texts[int(other.op.value)],)
            yield from ((name, text) for name in holders.get(own.id, ()) for text in texts)
