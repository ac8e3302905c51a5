"""Whether a formula gives an amount per person, as the outcomes do."""

from modelspec import ir

_KEEP_THE_SCALE = ("undiscounted", "incremental", "averted", "mean")


def is_per_person(formula: ir.Formula, spec: ir.Spec) -> bool:
    """True only where that is certain: the formula adds, selects or averages outcomes.

    Any factor could be a number of people, so a product is not known to be per person.
    """
    pending, seen = [formula], set[str]()
    while pending:
        match pending.pop():
            case ir.Name(name=name) if name in spec.outcomes or name in seen:
                pass
            case ir.Name(name=name) if value := spec.lets.get(name) or spec.indicators.get(name):
                seen.add(name)
                pending.append(value.formula)
            case ir.Unary(operator="-" | "+", operand=operand) | ir.Select(base=operand):
                pending.append(operand)
            case ir.Binary(operator="+" | "-", left=left, right=right):
                pending += [left, right]
            case ir.Conditional(then=then, otherwise=otherwise):
                pending += [then, otherwise]
            case ir.Call(builtin=True) as call if call.function in _KEEP_THE_SCALE:
                pending += [argument.value for argument in call.arguments if argument.name == "x"]
            case _:
                return False
    return True
