"""Tells from a Program which strategy a value is an increment over."""

from modelspec.functions.primitives import Primitive
from modelspec.program import Node, ops
from modelspec.program.reach import upstream


def common_comparator(*increments: Node) -> int:
    """The index of the one strategy that all these values are differences from, or else -1."""
    over: dict[int, int] = {}
    for node in upstream(increments):
        inputs = node.inputs
        varying = [x for x in inputs if x.id in over or x.axis("strategy")]
        known = {over.get(x.id, -1) for x in varying}
        match node.op:
            case ops.Call("difference") | ops.Apply(Primitive.SUBTRACT) if known == {-1}:
                over[node.id] = max(_taken_from(*inputs), _taken_from(*reversed(inputs)))
                continue
            case ops.Call("total" | "difference") | ops.Apply(Primitive.ADD | Primitive.SUBTRACT):
                is_linear = len(varying) == len(inputs)
            case ops.Apply(Primitive.MULTIPLY):
                is_linear = len(varying) == 1
            case ops.Along("sum"):
                is_linear = bool(node.axis("strategy")) == bool(inputs[0].axis("strategy"))
            case ops.Choose():  # as `mean` leaves out what has no weight
                is_linear = varying == [inputs[1]] and inputs[2].op == ops.Number(0)
            case (
                ops.Named() | ops.Take() | ops.Apply(Primitive.NEGATIVE) | ops.Call("between" | "/")
            ):
                is_linear = varying == [inputs[0]]
            case _:
                is_linear = False
        if is_linear and len(known) == 1:
            over[node.id] = known.pop()
    found = {over.get(node.id, -1) for node in increments}
    return found.pop() if len(found) == 1 else -1


def _taken_from(whole: Node, part: Node) -> int:
    """The index of the strategy whose element of `whole` is `part`, or else -1."""
    axis = whole.axis("strategy")
    if not axis or part.op != ops.Take((axis.position,)) or part.inputs[0].id != whole.id:
        return -1
    index = part.inputs[1].op
    return int(index.value) if isinstance(index, ops.Number) else -1
