"""The lengths of time that are written on a dose."""

from collections.abc import Sequence

from modelspec.depth import inputs_first
from modelspec.program import Flow, Node, Occasion, ops
from modelspec.program.shapes import follows_clock, operation


def _settings(flow: Flow) -> list[Node]:
    """What a dose's weight reads besides the clocks."""

    def inputs(node: Node) -> Sequence[Node]:
        is_clock = node.kind.name == "years" or isinstance(node.op, ops.Carried)
        return node.inputs if follows_clock(node) and not is_clock else ()

    tests = inputs_first([flow.weight], inputs, id) if flow.occasion is Occasion.DOSE else []
    return [node.inputs[1] for node in tests if operation(node) in ("mod", "<")]


def interval(flow: Flow) -> Node | None:
    """What follows `every`, unless that is the cycle's own length."""
    return next((node.inputs[0] for node in _settings(flow) if operation(node) == "whole"), None)


def has_end(flow: Flow) -> bool:
    """Whether it is a dose with a `for`."""
    return any(operation(node) != "whole" for node in _settings(flow))


def durations(flow: Flow) -> list[Node]:
    """Its `interval`, and what follows `for`."""
    return [node.inputs[0] if operation(node) == "whole" else node for node in _settings(flow)]
