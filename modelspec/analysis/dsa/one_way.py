"""Each parameter at its two ends, with the others at their base values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import variations
from modelspec.analysis.dsa.target import TargetFunction
from modelspec.analysis.dsa.variations import Variation
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Code, Diagnostic
from modelspec.results.request import Request
from modelspec.results.sensitivity import (
    OneWay,
    Swing,
)


def variable(case: Case) -> list[str]:
    """The parameters that are quantities: not text or switches, and the same at all times."""

    def is_switch(param: ir.Param) -> bool:
        return isinstance(param.base, ir.Name) and param.base.name in ("true", "false")

    return [
        name
        for name, param in case.spec.params.items()
        if name in case.program.variables and not case.program.inputs[name].kind.is_text
        if param.range or not is_switch(param)
    ]


def one_way(request: Request, on: ir.Formula | None, chosen: Sequence[ir.Formula]) -> OneWay:
    """Varies the `chosen` parameters, or else all that can be varied."""
    function = TargetFunction(request, on, chosen)
    case, run, swings = function.case, function.run, []
    for name in (
        () if chosen else (name for name in case.spec.params if name not in case.program.variables)
    ):
        message = f"`{name}` reads a clock or the discounting, so it is not varied"
        request.problems.add(
            Code.NOT_VARIED, case.spec.params[name].span, message, "make it a `let`"
        )
    wholes = [variations.named(case, run, formula) for formula in chosen] or [
        variations.of_whole(case, run, name) for name in variable(case)
    ]
    for whole in wholes:
        ends, together = whole.between(np.array([0.0, 1.0])), function.parallel(whole)
        moves = np.isfinite(ends) & (ends != whole.base)
        parts = [
            variation
            for variation in variations.by_element(whole, together)
            if (moves & variation.chosen).any()
        ]
        if not parts:
            if whole.basis == "percent" or chosen:
                message = f"`{whole.text}` has no room to move, so it is not varied"
                request.problems.add(Code.NOT_VARIED, whole.node.span, message, "give it a `range`")
            continue
        found, errors = function(
            {whole.name: np.concatenate([variation.set_to(ends) for variation in parts], -1)}
        )
        request.problems.extend(_not_varied(parts[i // 2], i % 2, d) for i, d in errors.items())
        for i, variation in enumerate(parts):
            results = LabelledArray(found[..., 2 * i : 2 * i + 2], function.node.labels)
            swings.append(Swing(variation.input, variation.shown(ends, together), results))
    return OneWay(function.target, swings)


def _not_varied(variation: Variation, end: int, failure: Diagnostic) -> Diagnostic:
    message = (
        f"`{variation.text}` has no result at its {('low', 'high')[end]} end: {failure.message}"
    )
    hint = f"give `{variation.name}` a `range` within which the model holds"
    return replace(failure, code=Code.NOT_VARIED.value, message=message, hint=hint)
