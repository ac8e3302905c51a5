"""Runs the part of a model that needs no individuals, since simulating is too slow for every edit."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from modelspec.analysis.base_case import quoted_formulas
from modelspec.analysis.case import Case
from modelspec.analysis.expectations import verdict_on
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.lower import Extras
from modelspec.program import Node, Program, ops
from modelspec.program.reach import downstream
from modelspec.results.base_case import Units
from modelspec.results.request import Request
from modelspec.results.review import Check


class _Unsimulated(Case):
    @cached_property
    def units(self) -> Units:
        """Whom a result counts is found from the results that are left out."""
        return Units()


def run_without_individuals(
    request: Request, scenario: str | None
) -> tuple[Case, Run, dict[int, Check]]:
    """As `run_with_checks`, without the results, checks and warnings that need individuals."""
    spec = request.spec
    own = {i: e for i, e in enumerate(spec.expectations) if e.scenario == scenario}
    quoted = [] if scenario else quoted_formulas(spec)
    whole = Case.of(request, Extras(formulas=quoted, expectations=list(own.values())))
    nodes = whole.program.nodes
    simulated = downstream(nodes, (node.id for node in nodes if node.individual))
    case = _without(whole, simulated)
    run, lowered = case.run(), zip(own, whole.program.expectations, strict=True)
    known = {i: test for i, test in lowered if test.holds.id not in simulated}
    return case, run, {i: verdict_on(own[i], test, run, request.where) for i, test in known.items()}


def _without(case: Case, simulated: set[int]) -> Case:
    """The strategies stay, since the checks of time read their formulas and not their results."""

    def known(values: Mapping[str, Node]) -> dict[str, Node]:
        return {name: node for name, node in values.items() if node.id not in simulated}

    def are_known(nodes: tuple[Node, ...]) -> bool:
        return simulated.isdisjoint(node.id for node in nodes)

    spec, program = case.spec, case.program
    has_targets = all(are_known(own.nodes) for own in program.target_requirements)
    program = replace(
        program,
        inputs=known(program.inputs),
        curves=known(program.curves),
        outputs=known(program.outputs),
        decision={},
        budget=None,
        targets=program.targets if has_targets else {},
        studies={},
        requirements=tuple(own for own in program.requirements if are_known(own.nodes)),
        notices=tuple(own for own in program.notices if own.condition.id not in simulated),
    )
    parts = dict(spec.parts)
    for _, path, process in program.entries:
        tables = (node for own in process.boundaries for node in (own.given, own.used))
        if process.boundaries and not are_known((*tables, path.share, process.timeline.count)):
            # Only individuals could show where its rule acts.
            parts[process.name] = parts[process.name].model_copy(update={"crossing": None})
    indicators = {name: x.model_copy(update={"scale": None}) for name, x in spec.indicators.items()}
    update = {"parts": parts, "indicators": indicators, "decision": None, "budget": None}
    spec = spec.model_copy(update=update if has_targets else {**update, "posterior": None})
    return _Unsimulated(replace(case.request, spec=spec), program, case.formulas)


def constants_of(program: Program) -> list[Array]:
    """All that a simulation starts from, which can stand for its results in a comparison."""
    used = (node.op for node in program.nodes)
    return [
        np.ravel(op.values if isinstance(op, ops.Constant) else op.value)
        for op in used
        if isinstance(op, ops.Constant | ops.Number)
    ]
