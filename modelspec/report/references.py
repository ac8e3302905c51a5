"""Recognises the formulas that only refer to a column or to an element, or are in one unit."""

import re

from modelspec import ir

_COLUMN = re.compile(r'(\w+)\.(\w+|"[^"]*")')
_KEY = re.compile(r' *(\w+) *: *(?:"([^"\\]*)"|(\d+)) *')
_ELEMENT = re.compile(rf"([\w.]+)\[({_KEY.pattern}(?:,{_KEY.pattern})*)\]")


def column_read(spec: ir.Spec, formula: str) -> tuple[ir.Table, str] | None:
    """The table and the column of a formula such as `t.cost`."""
    match = _COLUMN.fullmatch(formula)
    if not (match and (table := spec.tables.get(match[1]))):
        return None
    found = table.columns_called(match[2].strip('"'))
    return (table, found[0]) if len(found) == 1 else None


def column_behind(spec: ir.Spec, record: ir.Described) -> ir.Described | None:
    """The label and unit of the column that a parameter, a `let` or an indicator just stands for."""
    if not isinstance(record, ir.Param | ir.Value):
        return None
    formula = record.base if isinstance(record, ir.Param) else record.formula
    if not isinstance(formula, ir.Field) or formula.owner.local:
        return None
    found = column_read(spec, ir.formula_text(formula))
    return found[0].titles.get(found[1]) if found else None


def element_read(spec: ir.Spec, formula: str) -> tuple[str, dict[str, str]] | None:
    """The name and the labels in a formula such as `risk[sex: "male"]`."""
    if not (match := _ELEMENT.fullmatch(formula)):
        return None
    labels = {}
    for dim, text, number in _KEY.findall(match[2]):
        dimension = spec.dims[dim].dimension if dim in spec.dims else None
        if not dimension or (at := dimension.find(text or number)) is None:
            return None
        labels[dim] = dimension.labels[at]
    return match[1], labels


def written_unit(spec: ir.Spec, formula: ir.Formula | None) -> str:
    """The `%` or the unit of time in which a value is written, if all its parts have the same.

    A time is in years whatever that is: `by drug ("a": 3 months, "b": 6 months)` has 0.25 and 0.5.
    """
    units, seen, pending = set(), set(), [formula]
    while pending:
        match pending.pop():
            case ir.Number(value=value, unit=unit):
                units |= {unit} if unit or value else set()
            case ir.Name(name=name, local=False) if name in spec.params or name in spec.lets:
                own = spec.params[name].base if name in spec.params else spec.lets[name].formula
                pending += [own] * (name not in seen)
                seen.add(name)
            case ir.Unary(operator="-" | "+", operand=operand) | ir.Select(base=operand):
                pending.append(operand)
            case (
                ir.Binary(operator="+" | "-", left=a, right=b) | ir.Conditional(then=a, otherwise=b)
            ):
                pending += [a, b]
            case ir.Binary(operator="*" | "/", left=own, right=ir.Number(unit="")):
                pending.append(own)
            case ir.Binary(operator="*", left=ir.Number(unit=""), right=own):
                pending.append(own)
            case ir.ByLabel(entries=entries):
                pending += [entry.value for entry in entries]
            case _:
                return ""
    return units.pop() if len(units) == 1 else ""
