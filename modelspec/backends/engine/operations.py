"""The numpy code of each operation. Those that step through cycles are run by `sweep.py`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import renewal, sojourns, tables
from modelspec.backends.engine.convolution import convolve
from modelspec.functions import ALONG, ELEMENTWISE, checks, fitting, operators
from modelspec.functions.primitives import Primitive
from modelspec.program import Program, ops
from modelspec.program.axes import SLOT, STEP


def _as_numbers(test: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *operands: test(*operands).astype(float)


def _from_scipy(name: str) -> Callable[..., Array]:
    def compute(*operands: Array) -> Array:
        from scipy import special  # only now, since importing it is slow

        return getattr(special, name)(*operands)

    return compute


PRIMITIVES: dict[Primitive, Callable[..., Array]] = {
    Primitive.ADD: np.add,
    Primitive.SUBTRACT: np.subtract,
    Primitive.MULTIPLY: np.multiply,
    Primitive.DIVIDE: np.divide,
    Primitive.POWER: np.power,
    Primitive.NEGATIVE: np.negative,
    Primitive.ABSOLUTE: np.absolute,
    Primitive.SIGN: np.sign,
    Primitive.MINIMUM: np.minimum,
    Primitive.MAXIMUM: np.maximum,
    Primitive.FLOOR: np.floor,
    Primitive.RINT: np.rint,
    Primitive.SQRT: np.sqrt,
    Primitive.EXP: np.exp,
    Primitive.EXPM1: np.expm1,
    Primitive.LOG: np.log,
    Primitive.LOG1P: np.log1p,
    Primitive.LOG10: np.log10,
    Primitive.NORMAL_CDF: _from_scipy("ndtr"),
    Primitive.LOG_NORMAL_CDF: _from_scipy("log_ndtr"),
    Primitive.LOG_GAMMA: _from_scipy("gammaln"),
    Primitive.GAMMA_CDF: _from_scipy("gammainc"),
    Primitive.GAMMA_TAIL: _from_scipy("gammaincc"),
    Primitive.EQUAL: _as_numbers(np.equal),
    Primitive.LESS: _as_numbers(np.less),
    Primitive.LESS_EQUAL: _as_numbers(np.less_equal),
    Primitive.IS_NAN: _as_numbers(np.isnan),
    Primitive.IS_FINITE: _as_numbers(np.isfinite),
    Primitive.AND: _as_numbers(np.logical_and),
    Primitive.OR: _as_numbers(np.logical_or),
    Primitive.NOT: _as_numbers(np.logical_not),
    Primitive.WHERE: np.where,
}


# These give what the functions' own sources give, but first look whether there is anything to do.


def _divide(a: Array, b: Array) -> Array:
    return a / b if b.all() else operators.divide(a, b)


def _between(x: Array, low: float, high: float) -> Array:
    is_inside = (low == -np.inf or x.min() >= low) and (high == np.inf or x.max() <= high)
    return x if is_inside else checks.between(x, low, high)


def _positive(x: Array) -> Array:
    return x if x.min() > 0 else checks.positive(x)


def _rest(*chances: Array) -> Array:
    left = 1 - operators.total(*chances)
    return left if left.min() > checks.ROUNDING else checks.rest(*chances)


FUNCTIONS: dict[str, Callable[..., Array]] = {
    **ELEMENTWISE,
    "/": _divide,
    "between": _between,
    "positive": _positive,
    "rest": _rest,
    "at_most": tables.at_most,
    "survival_of": tables.survival_of,
    "rise": tables.rise,
    "blended": tables.blended,
    "loglogistic_cumulative": tables.loglogistic_cumulative,
    "lognormal_cumulative": tables.lognormal_cumulative,
}


def _along(op: ops.Along, inputs: Sequence[Array], _: Program) -> Array:
    if op == ops.Along("cumsum", STEP.position):
        return tables.running_sum(inputs[0])
    if op == ops.Along("sum", SLOT.position):  # a product of matrices is several times quicker
        cycles, slots, *others = inputs[0].shape
        return (np.ones(slots) @ inputs[0].reshape(cycles, slots, -1)).reshape(cycles, 1, *others)
    result = ALONG[op.function](*inputs, axis=op.position)
    return result if result.ndim == inputs[0].ndim else np.expand_dims(result, op.position)


def _choose(op: ops.Choose, inputs: Sequence[Array], _: Program) -> Array:
    test, then, otherwise = inputs
    chosen = np.where(test != 0, then, otherwise)
    return np.where(np.isnan(test), np.nan, chosen) if np.isnan(test).any() else chosen


def _locate(op: ops.Locate, inputs: Sequence[Array], program: Program) -> Array:
    if not op.by_text:
        return op.dimension.locate(inputs[0])
    codes, spread = np.unique(inputs[0], return_inverse=True)
    found = [None if np.isnan(c) else op.dimension.find(program.texts[int(c)]) for c in codes]
    return np.array(found, dtype=float)[spread].reshape(inputs[0].shape)


def _take(op: ops.Take, inputs: Sequence[Array], _: Program) -> Array:
    source, *indices = inputs
    if all(index.size == 1 and not np.isnan(index) for index in indices):
        for position, index in zip(op.positions, indices, strict=True):
            source = source.take([int(index.item())], position)
        return source
    if op.positions == (STEP.position,) and (found := tables.entries(source, *indices)) is not None:
        return found
    whole: list[Array] = list(np.indices(source.shape, sparse=True))
    for position, index in zip(op.positions, indices, strict=True):
        whole[position] = np.nan_to_num(index).astype(np.intp)
    return np.where(np.isnan(sum(indices)), np.nan, source[tuple(whole)])


def _slots(op: ops.Slots, inputs: Sequence[Array], program: Program) -> Array:
    return np.arange(1.0, inputs[0].max() + 2).reshape(1, -1, *[1] * (program.rank - 2))


def _steps(op: ops.Steps, inputs: Sequence[Array], program: Program) -> Array:
    lengths = [-1 if position == op.position else 1 for position in range(program.rank)]
    return np.arange(max(inputs[0].max(), 0) + 1).reshape(lengths)


COMPUTE: dict[type[ops.Op], Callable[[Any, Sequence[Array], Program], Array]] = {
    ops.Number: lambda op, _, program: np.full([1] * program.rank, op.value),
    ops.Constant: lambda op, *_: op.values,
    ops.Apply: lambda op, inputs, _: PRIMITIVES[op.primitive](*inputs),
    ops.Call: lambda op, inputs, _: FUNCTIONS[op.function](*inputs, *op.constants),
    ops.Along: _along,
    ops.Named: lambda op, inputs, _: inputs[0],
    ops.Undrawn: lambda op, inputs, _: inputs[0],  # a plan for draws leaves it to the base run
    ops.FittedMean: lambda op, inputs, _: fitting.mean(op.family, *inputs),
    ops.ZeroFaults: lambda op, inputs, _: np.where(np.isfinite(inputs[0]), inputs[0], 0.0),
    ops.Headcount: lambda op, inputs, _: operators.total(*inputs),
    ops.Convolve: lambda op, inputs, _: convolve(*inputs),
    ops.Choose: _choose,
    ops.Stack: lambda op, inputs, _: np.concatenate(np.broadcast_arrays(*inputs), op.position),
    ops.Locate: _locate,
    ops.Take: _take,
    ops.Slots: _slots,
    ops.Steps: _steps,
    ops.Curve: lambda op, _, program: np.zeros([1] * program.rank),
    ops.CurveReading: lambda op, inputs, _: inputs[0],
    # The engine's own operations, for timelines whose cycles are all computed at once.
    sojourns.Previous: lambda op, inputs, _: sojourns.previous(*inputs),
    sojourns.Survival: lambda op, inputs, _: sojourns.survival(*inputs),
    sojourns.Stayers: lambda op, inputs, _: sojourns.stayers(*inputs),
    sojourns.SumOfTerms: lambda op, inputs, _: sojourns.sum_of_terms(*inputs),
    renewal.Renewal: lambda op, inputs, _: renewal.renewal(op, inputs),
    renewal.MovedTo: lambda op, inputs, _: inputs[0][:, op.state : op.state + 1],
}
