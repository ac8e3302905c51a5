"""A formula and the definitions behind it, with a node for each value that `explain` can show."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from modelspec import ir
from modelspec.diagnostics import ModelError
from modelspec.functions import BUILTINS
from modelspec.functions.hazards import FAMILIES
from modelspec.functions.primitives import Primitive
from modelspec.functions.registry import NAMING_ARGUMENTS
from modelspec.lower import labels
from modelspec.lower.context import Lowering
from modelspec.lower.scope import Local, ReadContext, Scope
from modelspec.lower.shown import shown_outputs
from modelspec.program import Axis, Node, Program, Strategy, ops
from modelspec.program.axes import SLOT
from modelspec.program.builder import TooLarge
from modelspec.program.curves.reader import STEPPED
from modelspec.program.reach import upstream

_Read = dict[str, Iterable[ir.Formula | None]]

# Like arithmetic, these are shown within their formula. The other curves read whole tables.
_CURVES_IN_LINE = {
    *(f"{name}_curve" for name in FAMILIES),
    *("accelerate", "delay", "join", "mix", "cure", "add_hazards", "cap", "stop", *STEPPED),
}


@dataclass(eq=False, repr=False)
class Term:
    """A formula, or a part of one, with its names resolved."""

    formula: ir.Formula
    discounted: bool
    is_resolved: bool = False  # if not, the fields below may be unfilled
    node: Node | None = None  # for an atom or a whole formula, unless it needs a clock
    operands: list["Term"] = field(default_factory=list)
    definition: "Term | None" = (
        None  # what a name, or a call of the spec's own function, stands for
    )
    # What a result reads: an outcome or an occupancy in each strategy, and any other under "".
    inputs: dict[str, list["Term"]] = field(default_factory=dict)
    indices: dict[Axis, Node] = field(default_factory=dict)  # that a selection's keys give
    names: tuple[str, ...] = ()  # a column's table, or the dimensions of a built-in's `over:`
    by_state: dict[str, Node] = field(default_factory=dict)  # the parts of an `accrued`
    readings: dict[str, Node] = field(default_factory=dict)  # of a curve that is itself explained

    @property
    def is_atom(self) -> bool:
        """Whether it is explained in a step of its own, and stands as one value in its formula."""
        if isinstance(call := self.formula, ir.Call) and call.builtin:
            if call.function in _CURVES_IN_LINE:
                return False
            return not BUILTINS[call.function].compute or bool(BUILTINS[call.function].along)
        return isinstance(self.formula, ir.Name | ir.Field | ir.Select | ir.Call)


class Outline:
    """Makes the terms, those nearest the root first. Any that are past the limit on steps are left
    unresolved."""

    def __init__(self, ctx: Lowering, program: Program, formula: ir.Formula) -> None:
        self.ctx, self.program = ctx, program
        # The names that have a value outside the cycles, if only for one individual.
        lets = (name for name in ctx.spec.lets if program.persons and not ctx.reads[name].clocks)
        self._names = {*program.inputs, *program.curves, *program.persons, *lets}
        self.nodes: list[Node] = []
        self._pending: deque[tuple[Term, Scope, bool]] = deque()
        self._definitions: dict[Hashable, Term] = {}
        self.root = self._term(formula, Scope(), True)
        self.root.node = ctx.value(formula, Scope(), ReadContext(has_individual=True))
        if self.root.node.individual:
            if any(
                isinstance(node.op, ops.OfEveryone | ops.Fold)
                for node in upstream([self.root.node])
            ):
                ctx.value(formula, Scope(), ReadContext())  # which refuses a person beside a result
        elif self.root.node.kind.is_curve:
            self.root.readings = shown_outputs(ctx, ir.formula_text(formula), formula)
        self.nodes += [self.root.node, *self.root.readings.values()]
        with suppress(TooLarge):
            while self._pending:
                with suppress(ModelError):  # such as a discount rate that reads a clock
                    self._resolve(*self._pending.popleft())

    def _term(
        self, formula: ir.Formula, scope: Scope, discounted: bool, *, is_whole: bool = False
    ) -> Term:
        self._pending.append((term := Term(formula, discounted), scope, is_whole))
        return term

    def _resolve(self, term: Term, scope: Scope, is_whole: bool) -> None:
        ctx, formula = self.ctx, term.formula
        reading = ReadContext(discounted=term.discounted, has_individual=True)
        if term.node is None and (is_whole or term.is_atom):
            term.node = ctx.value(formula, scope, reading)
            self.nodes.append(term.node)
        operands = [_formula_of(child) for child in ir.children(formula)]
        match formula:
            case ir.Name(name=name, local=True):
                if isinstance(local := scope.names[name], Local):
                    self._define(term, local, local.formula, local.scope)
            case ir.Name(name=name):
                self._declared(term, name)
            case ir.Field(owner=owner, name=category) if ctx.spec.names_category(formula):
                self._reads(term, self._paid(term, owner.name, category))
                operands = []
            case ir.Field(owner=owner):
                term.names, operands = (scope.stands_for(owner.name),), []
            case ir.Select(base=base, keys=keys):
                whole = ctx.value(base, scope, reading)
                term.indices = labels.indices(ctx, whole, keys, scope, reading)
                self.nodes += term.indices.values()
            case ir.Call(builtin=False, function=name, arguments=arguments):
                assert term.node
                function, key = ctx.spec.functions[name], (term.node.id, ir.formula_text(formula))
                self._define(
                    term, key, function.formula, scope.calling(function.formals, arguments)
                )
                operands = []
            case ir.Call(function=name, arguments=arguments):
                over = (ir.formula_text(a.value) for a in arguments if a.name == "over")
                term.names = tuple(map(scope.stands_for, over))
                operands = [a.value for a in arguments if a.name not in NAMING_ARGUMENTS]
                if name == "accrued":
                    self._split(term, formula, scope, reading)
                if name == "occupancy":
                    self._reads(term, self._moving(formula, scope))
                reading = replace(reading, discounted=reading.discounted and name != "undiscounted")
        term.operands = [self._term(operand, scope, reading.discounted) for operand in operands]
        term.is_resolved = True

    def _define(self, term: Term, key: Hashable, formula: ir.Formula, scope: Scope) -> None:
        if (key, term.discounted) not in self._definitions:
            self._definitions[key, term.discounted] = self._term(formula, scope, term.discounted)
        term.definition = self._definitions[key, term.discounted]

    def _declared(self, term: Term, name: str) -> None:
        spec, read = self.ctx.spec, _Read()
        if name in spec.params:
            if base := spec.params[name].base:
                self._define(term, name, base, Scope())
        elif value := spec.lets.get(name) or spec.indicators.get(name):
            self._define(term, name, value.formula, Scope())
        elif person := spec.persons.get(name):
            given = person.distribution.arguments
            read[""] = [one.value for one in given if one.name not in NAMING_ARGUMENTS]
        elif name in spec.outcomes:
            read = self._paid(term, name, None)
        elif name == "budget_impact" and spec.budget:
            span = spec.budget.span
            without, with_ = (ir.Name(span=span, name=row) for row in ir.BUDGET_ROWS[:2])
            self._define(
                term, name, ir.Binary(span=span, operator="-", left=with_, right=without), Scope()
            )
        elif name in spec.budget_rows and (budget := self.program.budget):
            world = name.removeprefix("budget_")
            roots = [budget.starting, budget.entering, budget.shares[world], budget.totals[name]]
            read[""] = _inputs_read(roots, self.program.undiscounted, self._names)
        elif (decision := spec.decision) and name in ir.DECISION_ROWS and name not in spec.dims:
            threshold = decision.threshold if name == "net_benefit" else None
            read[""] = [decision.cost, decision.effect, threshold]
        self._reads(term, read)

    def _paid(self, term: Term, outcome: str, category: str | None) -> _Read:
        """What each strategy's payoffs of an outcome, or of one category of it, read."""
        program, read = self.program, _Read()
        for strategy in program.strategies if term.discounted else program.undiscounted:
            own = [
                f for f in strategy.flows if f.outcome == outcome and category in (None, f.category)
            ]
            read[strategy.name] = _inputs_read(
                [flow.total for flow in own], [strategy], self._names
            )
        return read

    def _moving(self, occupancy: ir.Call, scope: Scope) -> _Read:
        """What brings people to the states of a population, a chain or a simulation, by strategy."""
        given = next(argument.value for argument in occupancy.arguments if argument.name == "model")
        program, name = self.program, scope.stands_for(ir.formula_text(given))
        roots = defaultdict[str, list[Node]](list)
        for strategy, path, process in program.entries:
            is_plain = not (program.people or program.individuals or process.follows)
            if process.name == name and (process.has_feedback or not is_plain):
                roots[strategy.name] += [path.share, *(state.occupancy for state in process.states)]
        return {
            key: _inputs_read(own, program.strategies, self._names) for key, own in roots.items()
        }

    def _split(self, term: Term, call: ir.Call, scope: Scope, reading: ReadContext) -> None:
        if any(argument.name == "state" for argument in call.arguments):
            return
        for name in dict.fromkeys(s.name for *_, one in self.program.entries for s in one.states):
            text = ir.Text(span=call.span, value=name)
            state = ir.Argument(span=call.span, name="state", value=text)
            own = call.model_copy(update={"arguments": (*call.arguments, state)})
            term.by_state[name] = self.ctx.value(own, scope, reading)
        self.nodes += term.by_state.values()

    def _reads(self, term: Term, read: _Read) -> None:
        term.inputs = {
            key: [self._term(f, Scope(), term.discounted, is_whole=True) for f in formulas if f]
            for key, formulas in read.items()
        }


def _formula_of(record: ir.Record) -> Any:
    return record.value if isinstance(record, ir.Argument | ir.Entry) else record


def _inputs_read(
    roots: list[Node], strategies: Iterable[Strategy], names: set[str]
) -> Iterator[ir.Formula]:
    """The named values, the named curves and the columns that these strategies' nodes read directly."""
    processes = (
        one for strategy in strategies for path in strategy.paths for one in path.processes
    )
    tables = {
        own.used.id: [own.curve, *(one.curve for one in process.boundaries if one.state)]
        for process in processes
        for own in process.boundaries
    }
    pending, seen = roots[::-1], set[int]()
    while pending:
        if (node := pending.pop()).id in seen:
            continue
        seen.add(node.id)
        if isinstance(op := node.op, ops.Named) and op.name in names:
            yield ir.Name(span=node.span, name=op.name)
        elif isinstance(op, ops.Constant) and op.column:
            table = ir.Name(span=node.span, name=op.column.table)
            yield ir.Field(span=node.span, owner=table, name=op.column.name)
        elif node.id in tables:  # a partition's curve is held under those of its later states
            pending += tables[node.id][::-1]
        elif isinstance(op, ops.CurveReading):
            pending += node.inputs[:0:-1]
        elif isinstance(op, ops.Total):
            pending += sorted(_factors(node), key=_factor_order)[::-1]
        else:
            pending += node.inputs[::-1]


def _factors(total: Node) -> Iterator[Node]:
    pending = list(total.inputs[::-1])
    while pending:
        node = pending.pop()
        is_product = node.op in (ops.Apply(Primitive.MULTIPLY), ops.ZeroFaults())
        if is_product and (node.by_cycle or SLOT in node.axes):
            pending += node.inputs[::-1]
        else:
            yield node


def _factor_order(factor: Node) -> tuple[bool, bool, int]:
    """The steps' numbers are part of the output, so this order must stay: the discounting and other
    undrawn schedules, then what is drawn, and last what is the same in every cycle."""
    if not factor.by_cycle:
        return True, False, 0
    return False, factor.drawn, len(factor.axes)
