"""Which formulas are certain to count the same people as the outcomes do.

They add, select or discount outcomes, or numbers of people in a state. Any factor could be a number
of people, so a product or a quotient is not among them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.program import Program

_KEEP_DIMENSIONS = ("undiscounted", "incremental", "averted")
_OF_AMOUNTS = (*_KEEP_DIMENSIONS, "accrued", "mean", "sum")


@dataclass(frozen=True)
class Coverage:
    """Which groups' people a formula counts."""

    summed: frozenset[str] = frozenset()  # the dimensions whose labels it adds together
    selected: frozenset[tuple[str, str]] = frozenset()  # dimensions, each with its one label

    @property
    def dims(self) -> frozenset[str]:
        return self.summed | {dim for dim, _ in self.selected}


@dataclass(frozen=True)
class _Amount:
    dims: frozenset[str] | None  # that it varies by, where those are known
    coverage: Coverage = Coverage()


def coverage_of(
    formulas: Mapping[str, ir.Formula], spec: ir.Spec, program: Program
) -> dict[str, Coverage]:
    """Of each of the formulas that is certain."""
    found: dict[int, _Amount | None] = {}
    for formula in inputs_first(formulas.values(), lambda whole: _terms(whole, spec), id):
        terms = [found[id(term)] for term in _terms(formula, spec)]
        known = [term for term in terms if term]
        found[id(formula)] = _amount(formula, known, spec, program) if known == terms else None
    return {name: x.coverage for name, formula in formulas.items() if (x := found[id(formula)])}


def _terms(formula: ir.Formula, spec: ir.Spec) -> Sequence[ir.Formula]:
    """The parts of a formula whose scale it may have."""
    match formula:
        case ir.Name(name=name) if value := spec.lets.get(name) or spec.indicators.get(name):
            return [value.formula]
        case ir.Unary(operator="-" | "+", operand=operand) | ir.Select(base=operand):
            return [operand]
        case ir.Binary(operator="+" | "-", left=left, right=right):
            return [left, right]
        case ir.Binary(operator="*", left=left, right=right):
            sides = ((left, right), (right, left))
            return [side for side, other in sides if _is_severity_weight(other, spec)]
        case ir.Conditional(then=then, otherwise=otherwise):
            return [then, otherwise]
        case ir.Call(builtin=True) if formula.function in _OF_AMOUNTS:
            return [argument.value for argument in formula.arguments if argument.name == "x"]
    return []


def _amount(
    formula: ir.Formula, terms: Sequence[_Amount], spec: ir.Spec, program: Program
) -> _Amount | None:
    if isinstance(formula, ir.Name) and formula.name in spec.outcomes:
        return _Amount(frozenset(program.outputs[formula.name].labels))
    if isinstance(formula, ir.Field) and spec.names_category(formula):
        return _Amount(None)
    has_people = program.people is not None
    if isinstance(formula, ir.Call) and formula.builtin and formula.function == "occupancy":
        return _Amount(None) if has_people else None  # or else it is a share
    if len({term.coverage for term in terms}) != 1:
        return None
    first = terms[0]
    match formula:
        case ir.Call(function="sum"):  # amounts per person add up to no such amount
            return _sum(formula, first) if has_people else None
        case ir.Call(function="mean"):  # and a mean of totals is no total
            return None if has_people else first
        case ir.Select() if has_people:
            return _selection(formula, first)
        case ir.Name() | ir.Unary():
            return first
        case ir.Call(function=function) if function in _KEEP_DIMENSIONS:
            return first
        case ir.Binary(operator="+" | "-") if first.dims == terms[1].dims:
            return first
    return _Amount(None, first.coverage)


def _sum(call: ir.Call, amount: _Amount) -> _Amount | None:
    over, keep = (
        frozenset(ir.formula_text(a.value).strip('"') for a in call.arguments if a.name == name)
        for name in ("over", "keep")
    )
    if not over and amount.dims is not None:
        over = amount.dims - keep
    if not over or "strategy" in over or over & amount.coverage.dims:
        return None
    coverage = replace(amount.coverage, summed=amount.coverage.summed | over)
    return _Amount(None if amount.dims is None else amount.dims - over, coverage)


def _selection(select: ir.Select, amount: _Amount) -> _Amount | None:
    """Certain only where each label is written out."""
    selected = set(amount.coverage.selected)
    for key in (key for key in select.keys if key.name != "strategy"):
        if not isinstance(key.value, ir.Text) or key.name in amount.coverage.dims:
            return None
        selected.add((key.name, key.value.value))
    return _Amount(None, replace(amount.coverage, selected=frozenset(selected)))


def _is_severity_weight(formula: ir.Formula, spec: ir.Spec) -> bool:
    while isinstance(formula, ir.Name):
        if not (value := spec.lets.get(formula.name) or spec.indicators.get(formula.name)):
            return False
        formula = value.formula
    return (
        isinstance(formula, ir.Call) and formula.builtin and formula.function == "severity_weight"
    )
