"""The parameters, and the elements of parameters, that belong to curves which are not chosen.

A text parameter chooses among curves during lowering, so no result reads the others' coefficients.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.variations import Variation
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.program import Node, Program, ops
from modelspec.program.reach import parameters_behind, upstream
from modelspec.program.shapes import follows_clock, is_wrapper


def _results(program: Program) -> list[Node]:
    return [*program.outputs.values(), *program.decision.values(), *program.formulas.values()]


def unchosen(case: Case) -> set[str]:
    """The parameters that no result reads, but that a text parameter could bring in."""
    spec, program = case.spec, case.program
    if not any(node.kind.is_curve for node in program.nodes):
        return set()
    texts = {n for n in spec.params if n in program.inputs and program.inputs[n].kind.is_text}
    definitions = {**spec.params, **spec.lets, **spec.indicators, **spec.functions}
    records = [*definitions.values(), *spec.parts.values(), *spec.strategies.values()]
    choosers = (record for record in records if not texts.isdisjoint(ir.names_used([record])))

    def read(name: str) -> Iterator[str]:
        return ir.names_used([definitions[name]] if name in definitions else [])

    offered = set(inputs_first(ir.names_used(choosers), read, str)) & spec.params.keys()
    return offered - texts - parameters_behind(*_results(program))


def as_read(case: Case, run: Run, wholes: Iterable[Variation]) -> list[Variation]:
    """With each curve's coefficients narrowed to the elements that some result reads. One parameter
    may hold those of many families."""
    nodes = upstream(_results(case.program))
    in_curves = parameters_behind(*(node for node in nodes if node.kind.is_curve))
    return [_narrowed(case, run, nodes, w) if w.name in in_curves else w for w in wholes]


def _narrowed(case: Case, run: Run, nodes: list[Node], whole: Variation) -> Variation:
    own, read = {case.program.variables[whole.name].id}, np.zeros_like(whole.chosen)
    for node in (node for node in nodes if any(source.id in own for source in node.inputs)):
        if is_wrapper(node):
            own.add(node.id)
        else:
            read = read | _elements_read(node, own, run, whole.chosen.shape)
    return replace(whole, chosen=whole.chosen & read) if (whole.chosen & read).any() else whole


def _elements_read(reader: Node, own: set[int], run: Run, shape: tuple[int, ...]) -> Array:
    """All of them, unless the reader selects at labels that are the same for everyone, and that no
    analysis can change."""
    read, indices = np.ones(shape, bool), reader.inputs[1:]
    if not isinstance(reader.op, ops.Take) or any(index.id in own for index in indices):
        return read
    for position, index in zip(reader.op.positions, indices, strict=True):
        behind = (run.program.inputs.get(name) for name in parameters_behind(index))
        is_settled = not index.individual and not follows_clock(index)
        if is_settled and all(node and node.kind.is_text for node in behind):
            along = np.indices(shape, sparse=True)[position]
            read = read & np.isin(along, run.value(index))
    return read
