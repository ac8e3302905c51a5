"""Every function that a Program can call, by name: the built-ins, and those that lowering adds."""

from collections.abc import Callable

import numpy as np

from modelspec.arrays import Array
from modelspec.functions import (  # noqa: F401 (importing them fills BUILTINS)
    burden,
    checks,
    curves,
    dimensions,
    dosing,
    equity,
    frontier,
    maths,
    operators,
    risks,
    shortfall,
    survival,
    timing,
)
from modelspec.functions.distributions import DISTRIBUTIONS
from modelspec.functions.registry import BUILTINS

# Element by element. Each can be written in primitives.
ELEMENTWISE: dict[str, Callable[..., Array]] = {
    "/": operators.divide,
    "^": operators.power,
    **operators.COMPARISONS,
    "total": operators.total,
    "difference": frontier.difference,
    "stream_value": timing.stream_value,
    "between": checks.between,
    "positive": checks.positive,
    "whole": checks.whole,
    "whole_up_to": checks.whole_up_to,
    "whole_count": checks.whole_count,
    "at_most": checks.at_most,
    "rest": checks.rest,
    "sum_of_one": checks.sum_of_one,
    "one_if": checks.one_if,
    "within": checks.within,
    **curves.ELEMENTWISE,
    **{
        form.function_name(family, role): function
        for family in DISTRIBUTIONS
        for form in DISTRIBUTIONS[family].forms
        for role, function in (("valid", form.valid), ("mean", form.mean))
        if function
    },
    **{b.name: b.compute for b in BUILTINS.values() if b.compute and not b.along},
}

# Of whole lines along one axis. A back end implements each by itself.
ALONG: dict[str, Callable[..., Array]] = {
    "sum": np.sum,
    "min": np.min,
    "max": np.max,
    "sum_before": timing.sum_before,
    "rises": curves.rises,
    "merged": curves.merged,
    "status": frontier.status,
    "icer": frontier.icer,
    **{b.name: b.compute for b in BUILTINS.values() if b.compute and b.along},
}
