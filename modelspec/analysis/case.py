"""A spec with some changes made, expanded and checked, ready to run."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np

from modelspec import ir
from modelspec.diagnostics import Code, ModelError, Problems, figure
from modelspec.engine import Breached, Plan, Run
from modelspec.graph import Expander, Node, checks, decision, equity, ops
from modelspec.graph.nodes import Excuse, Fault, Requirement
from modelspec.graph.scope import Setting
from modelspec.graph.values import needs_clock

Where: TypeAlias = Mapping[str, Collection[str]]

DECISION_ROWS = ("status", "icer", "net_benefit")

_BACKWARDS = Fault(
    Code.OUT_OF_RANGE,
    lambda point: f"this range ends {figure(-point.values[0])} below where it starts",
    "write the lower end first",
)


@dataclass(frozen=True)
class Request:
    """What every analysis is given. `where` narrows what is shown, never what is computed."""

    spec: ir.Spec
    problems: Problems
    changes: Sequence[ir.Change] = ()
    shown: Mapping[str, ir.Formula] = field(default_factory=dict)
    where: Where = field(default_factory=dict)
    replaced: Collection[str] = ()  # the tables that were read from other files
    inputs: Collection[Path] = ()  # the files that no output may replace


class Case:
    """`results` are what `eval` prints. `inputs` are the declared values that need no clock."""

    def __init__(self, request: Request) -> None:
        self.request, self.spec, self.problems = request, request.spec, request.problems
        self.x = Expander(request.spec, request.changes, request.problems)
        self.graph = self.x.graph
        self.inputs: dict[str, Node] = {}
        self.results: dict[str, Node] = {}
        self.decision: dict[str, Node] = {}
        self.ranges: dict[str, tuple[Node, Node]] = {}
        self._expand_inputs()
        self._expand_results()

    def _read(self, declaration: ir.Described) -> Node:
        return self.x.values.read(declaration.name, declaration.span, Setting())

    def _expand_inputs(self) -> None:
        for declaration in (*self.spec.params.values(), *self.spec.lets.values()):
            try:
                self.inputs[declaration.name] = self._read(declaration)
            except ModelError as failure:
                if not needs_clock(failure):
                    self.problems.extend(failure.diagnostics)
        for name, param in self.spec.params.items():
            with self.problems.catching():
                if name in self.inputs and (ends := self.x.values.range(param)):
                    self.ranges[name] = ends

    def _wherever_given(self, node: Node, value: Node, excuse: Excuse) -> Requirement:
        return Requirement(node, "", (self.graph.apply(np.isfinite, value),), excuse)

    def distributions_exist(self, excuse: Excuse = Excuse.NOTHING) -> list[Requirement]:
        found = []
        for uncertainty in self.x.values.uncertain.values():
            if valid := uncertainty.valid:
                found.append(Requirement(valid, "", excuse=Excuse.INHERITED))
                found.append(self._wherever_given(valid, uncertainty.base, excuse))
        return found

    def ranges_rise(self, excuse: Excuse = Excuse.NOTHING) -> list[Requirement]:
        graph, rising, found = self.graph, ops.Apply(checks.between, (0, float("inf"))), []
        for name, (low, high) in self.ranges.items():
            width = graph.node(rising, [graph.operate(high, "-", low)], low.span, fault=_BACKWARDS)
            found += [
                self._wherever_given(n, self.inputs[name], excuse) for n in (low, high, width)
            ]
        return found

    def can_vary(self, name: str) -> bool:
        """Whether a parameter is one array wherever it is read."""
        return name in self.inputs and len(self.x.values.marks[name]) == 1

    def _expand_results(self) -> None:
        spec, catching = self.spec, self.problems.catching
        with catching():
            self.x.strategies.courses()
        for outcome in spec.outcomes.values():
            with catching():
                self.results[outcome.name] = self._read(outcome)
                self.graph.require(self.results[outcome.name], f"outcome `{outcome.name}`")
        with catching():
            self.decision = decision.expand(self.x)
            self.results |= {n: self.decision[n] for n in DECISION_ROWS if n in self.decision}
        for name, indicator in spec.indicators.items():
            with catching():
                self.results[name] = self._read(indicator)
                self.graph.require(
                    self.results[name], f"indicator `{name}`", excuse=Excuse.UNDEFINED
                )
        if spec.equity and set(spec.equity.names) <= set(self.results):
            with catching():
                equity.check(spec.equity, self.results)
        for name, formula in self.request.shown.items():
            with catching():
                self.results.setdefault(name, self.shown(formula))

    def shown(self, formula: ir.Formula) -> Node:
        """A value to look at, which may have gaps where its table has."""
        node = self.x.top(formula)
        self.graph.require(node, "", excuse=Excuse.UNDEFINED_OR_ABSENT)
        return node

    @property
    def roots(self) -> list[Node]:
        return [*self.results.values(), *self.decision.values()]

    def run(
        self, others: Iterable[Node] = (), also: Sequence[Requirement] = (), *, ranges: bool = True
    ) -> Run:
        """The base case. An empty cell, or a change, may leave a parameter with no spread. That
        matters only to the analyses that use spreads, and they `also` require them."""
        self.problems.stop_on_errors()
        lenient = Excuse.UNDEFINED_OR_ABSENT
        spreads = self.distributions_exist(lenient) + (self.ranges_rise(lenient) if ranges else [])
        required = [*self.graph.requirements, *(() if self.request.changes else spreads), *also]
        try:
            run = Run(Plan(self.graph, [*self.roots, *others], required))
        except Breached as failure:
            self.problems.extend(failure.diagnostics)
            raise ModelError(self.problems.found) from None
        self.problems.extend(run.warnings())
        return run
