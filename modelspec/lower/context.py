"""The state of one lowering, which is passed to every part of it as `ctx`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from modelspec import ir
from modelspec.diagnostics import Code, Diagnostic, Problems, Span, error, nearest, phrase
from modelspec.lower import kinds
from modelspec.lower.dependence import Reads
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import (
    AllowedFaults,
    Axis,
    Distribution,
    GraphBuilder,
    Node,
    Requirement,
    Strategy,
)
from modelspec.program.budget import Budget
from modelspec.program.builder import is_valid_constant
from modelspec.program.curves import selection
from modelspec.program.nodes import Notice


@dataclass(eq=False)
class Lowering:
    """One spec, with `changes` made to its parameters in order, on its way to a Program."""

    spec: ir.Spec
    changes: Sequence[ir.Change]
    problems: Problems
    graph: GraphBuilder
    reads: Mapping[str, Reads]  # of each declared value
    # Formulas hold calls and names, which hold formulas. Passing this in keeps imports one way.
    lower_formula: Callable[["Lowering", ir.Formula, Scope, ReadContext], Node]
    # Whether it only looks for a cohort's dimensions, which a `headcount` may not all have yet.
    is_trial: bool = False
    # Those that a reader may choose among. Each one's changes come after `changes`.
    scenarios: Sequence[ir.Scenario] = ()

    # What is gathered for the Program.
    requirements: list[Requirement] = field(default_factory=list)
    notices: dict[tuple[int, Diagnostic], Notice] = field(default_factory=dict)
    distributions: dict[str, Distribution] = field(default_factory=dict)
    priors: dict[str, Distribution] = field(default_factory=dict)
    strategies: dict[bool, tuple[Strategy, ...]] = field(default_factory=dict)  # by `discounted`
    budget: Budget | None = None
    # Each parameter's `Named` nodes, by id. It has several if its value depends on where it is read.
    parameters: dict[str, dict[int, Node]] = field(default_factory=lambda: defaultdict(dict))

    # What is kept so that it is lowered only once.
    values: dict[tuple[str, ReadContext], Node | tuple[Diagnostic, ...]] = field(
        default_factory=dict
    )
    columns: dict[tuple[str, str], Node] = field(default_factory=dict)
    forces: dict[tuple[int, int | None], Node | None] = field(default_factory=dict)  # of discount
    tables_behind: dict[Axis, dict[int, frozenset[str]]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    @cached_property
    def spec_has_headcount(self) -> bool:
        """Whether any formula calls `headcount`. If none does, a cohort is built more simply."""
        spec = self.spec
        groups = (spec.parts, spec.strategies, spec.lets, spec.params, spec.functions)
        records: list[ir.Record] = [record for group in groups for record in group.values()]
        records += [*self.changes, *self.scenarios]
        calls = (
            part for one in records for part in ir.descendants(one) if isinstance(part, ir.Call)
        )
        return any(call.builtin and call.function == "headcount" for call in calls)

    def for_trial(self) -> "Lowering":
        """A lowering into the same graph, whose problems and requirements count for nothing."""
        given = self.spec, self.changes, Problems(), self.graph, self.reads, self.lower_formula
        return Lowering(*given, is_trial=True, scenarios=self.scenarios)

    def value(self, formula: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
        """A formula that may give a number, text or a survival curve."""
        return self.lower_formula(self, formula, scope, reading)

    def formula(self, formula: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
        """A formula that must not give a curve."""
        node = self.lower_formula(self, formula, scope, reading)
        kinds.refuse_curve(node.kind, formula.span)
        return node

    def number(self, formula: ir.Formula, scope: Scope, reading: ReadContext) -> Node:
        """A formula that must give a number."""
        node = self.lower_formula(self, formula, scope, reading)
        kinds.require_number(node.kind, formula.span)
        return node

    def top_level(self, formula: ir.Formula) -> Node:
        """A formula that stands outside every declaration."""
        return self.formula(formula, Scope(), ReadContext())

    def axis(self, name: str, span: Span) -> Axis:
        if name not in self.spec.dims:
            hint = nearest(name, self.spec.dims)
            message = phrase("there is no dimension `{name}`", name=name)
            raise error(Code.UNKNOWN_NAME, span, message, hint)
        if dimension := self.spec.dims[name].dimension:
            return self.graph.axis(dimension)
        message = phrase(
            "the tables have different bands of `{name}`, so it has no labels of its own", name=name
        )
        hint = phrase(
            'declare them, as in `dim {name}: bands = "0-4", "5+"`, or use two dimensions',
            name=name,
        )
        raise error(Code.BANDS, span, message, hint)

    def for_strategy(self, node: Node, reading: ReadContext) -> Node:
        """Inside a strategy, a value that varies by `strategy` is that strategy's element."""
        if reading.strategy is None or (axis := node.axis("strategy")) is None:
            return node
        return self.select(node, {axis: self.graph.number(reading.strategy, node.span)}, node.span)

    def select(self, node: Node, indices: dict[Axis, Node], span: Span) -> Node:
        if node.kind.is_curve:
            return selection.select(self.graph, node, indices, span)
        return self.graph.take(node, indices, span)

    def require(
        self,
        value: Node,
        where: str = "",
        shares: Iterable[Node] = (),
        allowed: AllowedFaults = AllowedFaults.NONE,
    ) -> None:
        if not is_valid_constant(value):
            self.requirements.append(Requirement(value, where, tuple(shares), allowed))

    def checked(self, value: Node, where: str, shares: Iterable[Node]) -> Node:
        """The value, which must be valid where it affects people. Elsewhere an invalid one is 0."""
        self.require(value, where, shares)
        return self.graph.zero_faults(value)

    def notice(self, condition: Node, code: Code, span: Span, message: str, hint: str) -> None:
        """Give a warning if the condition turns out to hold. It is read once, after the run, so one
        that changes with the cycles gives none."""
        warning = Diagnostic(code.value, span, message, hint)
        if not condition.by_cycle:
            if condition.individual:
                condition = self.graph.greatest(self.graph.zero_faults(condition))
            self.notices[condition.id, warning] = Notice(condition, warning)
