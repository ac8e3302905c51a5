"""The numpy code of each operation, for arrays of individuals.

A test's 0 and 1 are kept as booleans, which are several times quicker than numbers.
"""

from collections.abc import Callable, Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.operations import COMPUTE, FUNCTIONS, PRIMITIVES
from modelspec.functions import DISTRIBUTIONS
from modelspec.functions.primitives import Primitive
from modelspec.program import Node, Program, ops

Code = Callable[..., Array]  # of a node's inputs

_TESTS: dict[Primitive, Code] = {
    Primitive.LESS: np.less,
    Primitive.LESS_EQUAL: np.less_equal,
    Primitive.AND: np.logical_and,
    Primitive.OR: np.logical_or,
    Primitive.NOT: np.logical_not,
    Primitive.MULTIPLY: np.multiply,
}


def code_of(node: Node, program: Program) -> Code:
    """`program` has the rank of the individuals' arrays."""
    op = node.op
    if isinstance(op, ops.Apply) and op.primitive in _TESTS:
        return _TESTS[op.primitive]
    if isinstance(op, ops.ZeroFaults):
        return _zero_faults
    code = _of_numbers(op, program)
    return lambda *inputs: code(*[x.astype(float) if x.dtype == bool else x for x in inputs])


def _of_numbers(op: ops.Op, program: Program) -> Code:
    match op:
        case ops.Apply(primitive=primitive):
            return PRIMITIVES[primitive]
        case ops.Call(function=function, constants=constants):
            return lambda *inputs: FUNCTIONS[function](*inputs, *constants)
        case ops.Quantile():
            return lambda number, mean, *arguments: _quantile(op, number, mean, arguments)
        case ops.Pick():
            return lambda weights, number: _pick(op, weights, number)
        case ops.Choose():
            return lambda test, then, otherwise: _choose(op, test, then, otherwise, program)
        case ops.Take(positions=(_,)):
            return lambda source, index: _take(op, source, index, program)
    return lambda *inputs: COMPUTE[type(op)](op, inputs, program)


def is_finite(array: Array) -> bool:
    """It may say no to very large values."""
    return array.dtype == bool or bool(np.isfinite(np.vdot(array, array)))


def _zero_faults(array: Array) -> Array:
    return array if is_finite(array) else np.where(np.isfinite(array), array, 0.0)


def _quantile(op: ops.Quantile, number: Array, mean: Array, arguments: Sequence[Array]) -> Array:
    family = DISTRIBUTIONS[op.family]
    form = family.form(set(op.arguments))
    assert form
    standard = form.standard(mean, *arguments)
    has_spread = np.isfinite(sum(standard))
    return np.where(has_spread, family.quantile(number, *standard), mean)


def _pick(op: ops.Pick, weights: Array, number: Array) -> Array:
    """The last edge is exactly 1, and no number is, so a label with no weight is never picked."""
    running = weights.take(op.order, op.position).cumsum(op.position)
    edges = running / running.take([-1], op.position)
    if edges.size == len(op.order):
        passed = np.searchsorted(edges.ravel(), number, side="right")
    else:
        passed = (edges <= number).sum(op.position, keepdims=True)
    return np.array(op.order, dtype=float).take(passed, mode="clip")


def _choose(op: ops.Choose, test: Array, then: Array, otherwise: Array, program: Program) -> Array:
    """Often the test is the same for everyone, as when it tells the strategies apart."""
    if test.size == 1 and not np.isnan(test):
        return np.broadcast_arrays(then, otherwise)[0 if test.item() else 1]
    return COMPUTE[ops.Choose](op, [test, then, otherwise], program)


def _take(op: ops.Take, source: Array, index: Array, program: Program) -> Array:
    """Most lookups are in a plain list."""
    if source.size == source.shape[op.positions[0]] and is_finite(index):
        return source.ravel().take(index.astype(np.intp))
    return COMPUTE[ops.Take](op, [source, index], program)
