"""A request together with its Program: where every analysis starts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from modelspec import ir
from modelspec.backends.engine import RequirementsFailed, Run, run_base_case
from modelspec.diagnostics import ModelError
from modelspec.lower import Extras, lower
from modelspec.program import AllowedFaults, GraphBuilder, Kind, Node, Program, Requirement
from modelspec.results.base_case import Units
from modelspec.results.request import Request


@dataclass(frozen=True)
class Case:
    request: Request
    program: Program

    @classmethod
    def of(cls, request: Request, extras: Extras | None = None) -> Self:
        extras = replace(extras or Extras(), shown=request.shown)
        return cls(request, lower(request.spec, request.changes, request.problems, extras))

    @property
    def spec(self) -> ir.Spec:
        return self.request.spec

    @property
    def units(self) -> Units:
        if not (decision := self.program.decision):
            return Units()
        currencies, stated = decision["cost"].kind.currencies, self.spec.header.currency
        currency = str(Kind("money", currencies)) if currencies else stated and stated.name
        return Units(currency or "", decision["effect"].kind.name)

    def extended(self, graph: GraphBuilder, nodes: Iterable[Node]) -> Self:
        """With more nodes, which were made by `GraphBuilder.extending` this Program."""
        return replace(self, program=self.program.extended(nodes, graph.texts))

    def run(self, also: Iterable[Requirement] = (), *, check_ranges: bool = True) -> Run:
        """The base case.

        An empty cell, or a change, may leave a parameter with no distribution or range. That matters
        only to the analyses that use those, so they must `also` require them.
        """
        program, problems = self.program, self.request.problems
        spreads = [*program.distribution_requirements]
        spreads += program.range_requirements if check_ranges else ()
        lenient = () if self.request.changes else map(_allowing_gaps, spreads)
        try:
            run = run_base_case(program, [*program.requirements, *lenient, *also])
        except RequirementsFailed as failure:
            problems.extend(failure.diagnostics)
            raise ModelError(problems.found) from None
        problems.extend(run.warnings())
        return run


def _allowing_gaps(requirement: Requirement) -> Requirement:
    if requirement.allowed is AllowedFaults.NONE:
        return replace(requirement, allowed=AllowedFaults.UNDEFINED_OR_ABSENT)
    return requirement
