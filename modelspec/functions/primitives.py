"""The primitive operations, and the means to write any elementwise function with them alone.

Built-ins are defined once, as numpy source. Calling that source on symbols instead of arrays records
the primitives that it uses, so a back end that implements the primitives can run every built-in.
The source must therefore not branch on its arguments' values, except through `np.where`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


class Primitive(Enum):
    """Floating-point arithmetic as in IEEE 754, under numpy's and scipy's names.

    A test gives 1 or 0, and a condition holds if it is not 0. MINIMUM and MAXIMUM pass NaN on.
    """

    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    DIVIDE = "divide"
    POWER = "power"
    NEGATIVE = "negative"
    ABSOLUTE = "absolute"
    SIGN = "sign"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"
    FLOOR = "floor"
    RINT = "rint"  # the nearest whole number, with halves going to the even one
    SQRT = "sqrt"
    EXP = "exp"
    EXPM1 = "expm1"
    LOG = "log"
    LOG1P = "log1p"
    LOG10 = "log10"
    NORMAL_CDF = "ndtr"
    LOG_NORMAL_CDF = "log_ndtr"
    LOG_GAMMA = "gammaln"
    GAMMA_CDF = (
        "gammainc"  # the regularised lower incomplete gamma function, of a shape and a limit
    )
    GAMMA_TAIL = "gammaincc"  # and the upper
    EQUAL = "equal"
    LESS = "less"
    LESS_EQUAL = "less_equal"
    IS_NAN = "isnan"
    IS_FINITE = "isfinite"
    AND = "logical_and"
    OR = "logical_or"
    NOT = "logical_not"
    WHERE = "where"  # the second operand where the first holds, and else the third


@dataclass(frozen=True)
class Instruction:
    """One primitive in a function's definition. An operand is a constant if it is a float. If it
    is an int, it counts through the function's arguments and then through the earlier instructions.
    """

    primitive: Primitive
    operands: tuple[int | float, ...]


def in_primitives(function: Callable[..., Any], arity: int) -> list[Instruction]:
    """The definition of a function of `arity` arguments. The last instruction gives its result."""
    recorded: list[Instruction] = []
    result = function(*(_Symbol(i, arity, recorded) for i in range(arity)))
    if result.number != arity + len(recorded) - 1 or not recorded:
        np.multiply(result, 1.0)
    return recorded


_SPELLINGS = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "invert": "logical_not"}
_MIRRORED = {"greater": Primitive.LESS, "greater_equal": Primitive.LESS_EQUAL}


class _Symbol(NDArrayOperatorsMixin):
    """Stands in for an array, and records what numpy is asked to do with it."""

    def __init__(self, number: int, arity: int, recorded: list[Instruction]) -> None:
        self.number, self._arity, self._recorded = number, arity, recorded

    def _record(self, primitive: Primitive, operands: Sequence[Any]) -> "_Symbol":
        numbered = tuple(x.number if isinstance(x, _Symbol) else float(x) for x in operands)
        self._recorded.append(Instruction(primitive, numbered))
        return _Symbol(self._arity + len(self._recorded) - 1, self._arity, self._recorded)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **_: Any) -> Any:
        name = ufunc.__name__
        if name in _MIRRORED:
            return self._record(_MIRRORED[name], operands[::-1])
        if name == "not_equal":
            return self._record(Primitive.NOT, [self._record(Primitive.EQUAL, operands)])
        return self._record(Primitive(_SPELLINGS.get(name, name)), operands)

    def __array_function__(
        self, function: Callable[..., Any], types: Any, operands: Sequence[Any], _: Any
    ) -> Any:
        if function is np.clip:
            value, low, high = operands
            return np.minimum(np.maximum(value, low), high)
        return self._record(Primitive(function.__name__), operands)

    def __bool__(self) -> bool:
        raise TypeError("an elementwise function may branch only through np.where")

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("an elementwise function may not convert its arguments")
