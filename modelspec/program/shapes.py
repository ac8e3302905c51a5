"""Questions on what a node does, for the checks that read a Program's formulas."""

from collections.abc import Sequence

from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import Process
from modelspec.program.nodes import Node

_SIGNS = {Primitive.ADD: "+", Primitive.SUBTRACT: "-", Primitive.MULTIPLY: "*"}
_CHECKS = ("between", "positive")


def operation(node: Node) -> str:
    """The name or the sign of a node's function, or "" if it is no function."""
    if isinstance(node.op, ops.Apply):
        return _SIGNS.get(node.op.primitive, node.op.primitive.name)
    name = node.op.function if isinstance(node.op, ops.Call | ops.Along) else ""
    return "-" if name == "difference" else name  # which also drops rounding noise


def is_wrapper(node: Node) -> bool:
    """Whether a node only names or checks its input."""
    return (
        isinstance(node.op, ops.Named | ops.ZeroFaults | ops.Undrawn) or operation(node) in _CHECKS
    )


def unwrapped(node: Node) -> Node:
    while is_wrapper(node):
        node = node.inputs[0]
    return node


def is_same(a: Node, b: Node) -> bool:
    """Whether two valid values are sure to be equal, whichever parameters are varied."""

    def core(node: Node) -> int:
        while is_wrapper(node) and getattr(node.op, "role", "") != "param":
            if isinstance(node.op, ops.Undrawn):
                break
            node = node.inputs[0]
        return node.id

    return core(a) == core(b)


def alternatives(node: Node) -> Sequence[Node]:
    """The inputs that a node passes on, picks from or adds up, all of which have its own unit."""
    if isinstance(node.op, ops.Choose):
        return node.inputs[1:]
    if isinstance(node.op, ops.Stack) or operation(node) in (
        "+",
        "-",
        "total",
        "MINIMUM",
        "MAXIMUM",
    ):
        return node.inputs
    if isinstance(node.op, ops.Take) or is_wrapper(node):
        return node.inputs[:1]
    return node.inputs if operation(node) in ("NEGATIVE", "abs", "sum", "min", "max") else ()


def operands(node: Node) -> Sequence[Node]:
    """Its `alternatives`, or the two sides of a product or a quotient."""
    return node.inputs if operation(node) in ("*", "/") else alternatives(node)


def follows_clock(node: Node) -> bool:
    return node.by_cycle or SLOT in node.axes


def written_arrivals(process: Process) -> dict[str, Node]:
    """By state, without the factor by which lowering stops them at the horizon."""
    return {s.name: s.arrivals.inputs[0] for s in process.states if operation(s.arrivals) == "*"}
