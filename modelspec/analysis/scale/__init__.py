"""Finds which results are amounts per person, which are totals, and for how many people."""

from collections.abc import Mapping

from modelspec import ir
from modelspec.analysis.scale.by_hand import pays_for_many
from modelspec.analysis.scale.formulas import coverage_of
from modelspec.analysis.scale.people import PeopleCounter
from modelspec.program import Program
from modelspec.results.request import Request
from modelspec.results.scale import COST, EFFECT, People, Scales


def scales_of(request: Request, program: Program, asked: Mapping[str, ir.Formula]) -> Scales:
    """Of the outcomes, the indicators, the decision and the formulas that were `asked` for."""
    spec, decision = request.spec, request.spec.decision
    if not spec.outcomes or (program.people is None and pays_for_many(spec, program)):
        return {}
    names = (*spec.outcomes, *spec.indicators)
    formulas = {**{name: ir.Name(name=name, span=program.span) for name in names}, **asked}
    nodes = {**program.formulas, **program.outputs}
    decided = {COST: decision.cost, EFFECT: decision.effect} if decision else {}
    covered = coverage_of(formulas | decided, spec, program)
    if decision:
        nodes |= {COST: program.decision["cost"], EFFECT: program.decision["effect"]}
        if COST in covered and covered[COST] == covered.get(EFFECT) and decision.threshold:
            covered["net_benefit"] = covered[COST]
            nodes["net_benefit"] = program.decision["net_benefit"]
    if program.people is None:
        return dict.fromkeys(covered)
    counter, found = PeopleCounter(request, program), dict[str, People]()
    for name, own in covered.items():
        # A result that is spread again over a dimension that it selects from may be pooled over it.
        if name in nodes and dict(own.selected).keys().isdisjoint(nodes[name].labels):
            found[name] = counter.behind(nodes[name], own)
    return found
