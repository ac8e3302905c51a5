"""A request together with its Program: where every analysis starts."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from modelspec import ir
from modelspec.analysis import crossings, headcounts, intervals
from modelspec.analysis.scale import declares_scale, scales_of
from modelspec.analysis.shown import warnings_shown
from modelspec.analysis.timing import Timing
from modelspec.backends.engine import RequirementsFailed, Run, run_base_case
from modelspec.backends.engine.frame import Frame
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, ModelError
from modelspec.lower import Extras, lower
from modelspec.program import AllowedFaults, GraphBuilder, Kind, Node, Program, Requirement
from modelspec.results.base_case import Units
from modelspec.results.request import Request
from modelspec.results.scale import varying


@dataclass(frozen=True)
class Case:
    request: Request
    program: Program
    formulas: Sequence[ir.Formula] = ()  # that the analysis has had lowered too

    @classmethod
    def of(cls, request: Request, extras: Extras | None = None) -> Self:
        extras = replace(extras or Extras(), shown=request.shown)
        program = lower(request.spec, request.changes, request.problems, extras)
        return cls(request, program, extras.formulas)

    @property
    def spec(self) -> ir.Spec:
        return self.request.spec

    @cached_property
    def units(self) -> Units:
        """Ask for them only once the base case has run without errors."""
        asked = {**self.request.shown, **{ir.formula_text(f): f for f in self.formulas}}
        scales = scales_of(self.request, self.program, asked)
        if not (decision := self.program.decision):
            return Units(scales=scales)
        effect = decision["effect"].kind.name
        if effect in ("qaly", "") and _is_weighted_by_severity(self.spec):
            effect = "weighted_qaly"
        return Units(self.currency_of(decision["cost"]), effect, scales)

    def currency_of(self, amount: Node) -> str:
        """Its own currency, or else the model's, or ""."""
        currencies, stated = amount.kind.currencies, self.spec.header.currency
        return str(Kind("money", currencies)) if currencies else stated.name if stated else ""

    def units_varying(self, parameters: Collection[str]) -> Units:
        """For an analysis that draws or varies these parameters."""
        return replace(self.units, scales=varying(self.units.scales, parameters))

    def extended(self, graph: GraphBuilder, nodes: Iterable[Node]) -> Self:
        """With more nodes, which were made by `GraphBuilder.extending` this Program."""
        return replace(self, program=self.program.extended(nodes, graph.texts))

    def run(
        self,
        also: Iterable[Requirement] = (),
        *,
        check_ranges: bool = True,
        check_intervals: bool = True,
    ) -> Run:
        """The base case.

        An empty cell, or a change, may leave a parameter with no distribution or range. That matters
        only to the analyses that use those, so they must `also` require them.

        Comparing distributions with their intervals and base values needs scipy, which is slow to
        import. Without `check_intervals`, it is done only for those that a change brings.
        """
        program, problems = self.program, self.request.problems
        lenient = map(_allowing_gaps, self._spreads_to_check(check_ranges))
        # A change may leave a target or a study with no value, as a shorter horizon does.
        also = [*also, *(() if self.request.changes else program.evidence_requirements)]
        try:
            run = run_base_case(program, [*program.requirements, *lenient, *also])
        except RequirementsFailed as failure:
            problems.extend([*failure.diagnostics, *_doubtful_changes(program)])
            raise ModelError(problems.found) from None
        timing = Timing(self.spec, run)
        # Where both doubt one formula, the checks of time know more about it.
        timed = {(warning.code, warning.span) for warning in timing.warnings}
        notices = warnings_shown(run, self.request.where)
        problems.extend([*(w for w in notices if (w.code, w.span) not in timed), *timing.warnings])
        problems.extend(headcounts.warnings(timing.formulas))
        problems.extend(crossings.warnings(self.spec, run, self.request.where))
        for name, found in program.drawn.items():
            is_checked = check_intervals or any(part.is_brought for part in found.parts)
            if is_checked and name in program.inputs:
                problems.extend(intervals.warnings(name, run, self.request))
        if declares_scale(self.spec):  # which is checked against its formula
            scales_of(self.request, program, {})
        if program.targets or self.spec.posterior:
            from modelspec.analysis.posterior import in_use  # which needs scipy

            problems.extend(in_use.warnings(self.request, run))
        return run

    def bare_run(self) -> Run:
        """The base case alone, with no warnings, for a variant of a model that has had them."""
        return run_base_case(self.program, self.program.requirements)

    def _spreads_to_check(self, check_ranges: bool) -> list[Requirement]:
        """Those of the spec as it is written, or else of the distributions that changes bring."""
        program = self.program
        if not self.request.changes:
            ranges = program.range_requirements if check_ranges else ()
            return [*program.distribution_requirements, *ranges]
        parts = (part for found in program.distributions.values() for part in found.parts)
        brought = {part.valid for part in parts if part.is_brought and check_ranges}
        return [r for r in program.distribution_requirements if r.value in brought]


def _is_weighted_by_severity(spec: ir.Spec) -> bool:
    """Whether the decision's effect reads `severity_weight`."""
    values: dict[str, ir.Record] = {**spec.params, **spec.lets, **spec.indicators, **spec.functions}

    def read(record: ir.Record) -> list[ir.Record]:
        return [values[name] for name in ir.names_used([record]) if name in values]

    effect: list[ir.Record] = [spec.decision.effect] if spec.decision else []
    records = inputs_first(effect, read, id)
    calls = (part for one in records for part in ir.descendants(one) if isinstance(part, ir.Call))
    return any(call.builtin and call.function == "severity_weight" for call in calls)


def _doubtful_changes(program: Program) -> list[Diagnostic]:
    """The warnings on changes, for a run that has failed. One of them may say why it did."""
    notices = (n for n in program.notices if n.warning.code == Code.DOUBTFUL_CHANGE.value)
    frame = Frame(program)  # parameters read no results, so this needs no cycles
    with np.errstate(all="ignore"):
        return [n.warning for n in notices if (frame.value(n.condition) == 1).any()]


def _allowing_gaps(requirement: Requirement) -> Requirement:
    if requirement.allowed is AllowedFaults.NONE:
        return replace(requirement, allowed=AllowedFaults.UNDEFINED_OR_ABSENT)
    return requirement
