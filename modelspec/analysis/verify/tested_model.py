"""The model under test, and variants of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.verify.dependencies import Dependencies
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Problems
from modelspec.lower import Extras
from modelspec.lower.dependence import find_reads
from modelspec.program import GraphBuilder, Node
from modelspec.results.request import Request

_Record = TypeVar("_Record", bound=ir.Record)


def edited(record: _Record, **fields: Any) -> _Record:
    return record.model_copy(update=fields)


def number(record: ir.Record, value: float) -> ir.Number:
    """A number that stands where the record does."""
    return ir.Number(span=record.span, value=value)


class TestedModel(Dependencies):
    def __init__(self, request: Request) -> None:
        # With problems of its own, so that errors which a test reports are not also warnings.
        super().__init__(replace(request, problems=Problems()))
        self.case = Case.of(self.request)
        self.program = self.case.program
        self.base = self.case.run(self.program.distribution_requirements, check_ranges=False)
        request.problems.extend(self.request.problems.found)
        self.graph = GraphBuilder.extending(self.program)
        self.payoffs, self.entries = ir.payoffs_in(*self.bodies), self.program.entries

    def run_with(self, nodes: Iterable[Node]) -> Run:
        """The base case, with these nodes from `graph` too."""
        # A bad range is the finding of one test, and must not stop the others.
        return self.case.extended(self.graph, nodes).run(check_ranges=False)

    @cached_property
    def markovs(self) -> dict[str, ir.Markov]:
        """The Markov models that are entered, as they are written."""
        parts = (self.spec.parts[process.name] for *_, process in self.entries)
        return {part.name: part for part in parts if isinstance(part, ir.Markov)}

    @cached_property
    def undiscounted(self) -> dict[str, Array]:
        """Each outcome, from a case of its own, since this reads some parameters in another way."""
        calls = {}
        for name, outcome in self.spec.outcomes.items():
            span = outcome.span
            argument = ir.Argument(span=span, name="x", value=ir.Name(span=span, name=name))
            calls[name] = ir.Call(
                span=span, function="undiscounted", arguments=(argument,), builtin=True
            )
        case = Case.of(self.request, Extras(formulas=list(calls.values())))
        run, nodes = case.run(check_ranges=False), case.program.formulas
        return {name: run.value(nodes[ir.formula_text(call)]) for name, call in calls.items()}

    def outcomes(self, kind: str) -> list[ir.Outcome]:
        return [outcome for outcome in self.spec.outcomes.values() if outcome.kind.name == kind]

    def main(self, kind: str) -> ir.Outcome | None:
        """The outcome of this kind that the decision rests on, or else the only one."""
        found = self.outcomes(kind)
        if self.spec.decision and len(found) > 1:
            found = [o for o in found if o.name in self.names_behind(self.spec.decision.effect)]
        return found[0] if len(found) == 1 else None

    def variant(
        self,
        edit: Callable[[Any], Any] = lambda record: record,
        changes: Sequence[ir.Change] = (),
        **fields: Any,
    ) -> Run:
        """A run of the model with `edit` applied to each record of its strategies and parts, and
        with these fields of the spec replaced."""
        parts = {name: ir.rewritten(part, edit) for name, part in self.spec.parts.items()}
        strategies = {name: ir.rewritten(one, edit) for name, one in self.spec.strategies.items()}
        spec = self.spec.model_copy(
            update={"parts": parts, "strategies": strategies, "equity": None, **fields}
        )
        request = Request(spec, Problems(), [*self.request.changes, *changes])
        return Case.of(request).run(check_ranges=False)

    @cached_property
    def outcomes_only(self) -> dict[str, Any]:
        """The fields for a variant in which what follows from the outcomes may have no value."""
        spec, reads = self.spec, find_reads(self.spec, self.request.changes)
        lets = {name: let for name, let in spec.lets.items() if not reads[name].results}
        indicators = {name: one for name, one in spec.indicators.items() if not reads[name].results}
        return {"lets": lets | indicators, "indicators": {}, "decision": None}
