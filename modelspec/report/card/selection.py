"""What a card shows of a spec when `--where` narrows it."""

from modelspec import ir
from modelspec.results.request import Request, Where


def all_labels(spec: ir.Spec, dim: str) -> list[str]:
    """A dimension's labels in order. Tables may each have their own bands of it."""
    declared = spec.dims[dim].dimension
    used = [d for table in spec.tables.values() for d in table.dimensions if d.name == dim]
    dimensions = [declared] if declared else used
    return list(dict.fromkeys(label for dimension in dimensions for label in dimension.labels))


def labels_shown(spec: ir.Spec, where: Where, dim: str) -> list[str]:
    """The labels of a dimension that the card shows, in the dimension's order."""
    order = {label: i for i, label in enumerate(all_labels(spec, dim))}
    return sorted(where.get(dim, order), key=lambda label: order.get(label, len(order)))


def strategies_shown(request: Request) -> list[ir.Strategy]:
    """The chosen strategies, and those that a decision or `--compare` sets them against."""
    spec = request.spec
    names = {*request.where.get("strategy", spec.strategies), *(request.compare or ())}
    names |= {spec.comparator} if spec.decision else set()
    return [strategy for name, strategy in spec.strategies.items() if name in names]


def parts_shown(request: Request) -> list[ir.Tree | ir.Markov]:
    """Every tree and Markov model, or if strategies are chosen, those that they enter."""
    spec = request.spec
    if "strategy" not in request.where:
        return list(spec.parts.values())
    pending, entered = list[ir.Record](strategies_shown(request)), set[str]()
    while pending:
        jumps = (record for record in ir.descendants(pending.pop()) if isinstance(record, ir.Jump))
        targets = {jump.target for jump in jumps if not jump.to_state} & spec.parts.keys()
        pending += [spec.parts[name] for name in targets - entered]
        entered |= targets
    return [part for name, part in spec.parts.items() if name in entered]
