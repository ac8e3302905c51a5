"""Each parameter at its two ends, with the others at their base values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis import intervals
from modelspec.analysis.budget import bearing_on
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import alternatives, calibrated, noise, variations
from modelspec.analysis.dsa.target import AtPoints, TargetFunction, target_functions
from modelspec.analysis.dsa.variations import Variation
from modelspec.analysis.shown import shown_elements
from modelspec.arrays import Array
from modelspec.diagnostics import Code, Diagnostic, phrase
from modelspec.program.reach import parameters_behind
from modelspec.results.ratios import along_last
from modelspec.results.request import Request
from modelspec.results.sensitivity import OneWay, Swing, Tornado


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


def one_way(
    request: Request,
    on: ir.Formula | None,
    chosen: Sequence[ir.Formula],
    *,
    increments: bool = False,
) -> OneWay:
    """Varies the `chosen` parameters, or else all that can be and do not say `dsa: false`.

    With `increments`, a decision's extra cost and gain are watched as well as its net benefit.
    """
    functions = target_functions(request, on, chosen, increments=increments)
    case, run = functions[0].case, functions[0].run
    aside = set() if chosen else _only_in_evidence(functions)
    if chosen:
        wholes = [variations.named(case, run, formula) for formula in chosen]
    else:
        offered = alternatives.unchosen(case) | aside
        params = {
            n: param for n, param in case.spec.params.items() if param.dsa and n not in offered
        }
        wholes = [variations.of_whole(case, run, name) for name in variable(case) if name in params]
        for param in (p for p in params.values() if p.name not in case.program.variables):
            message = phrase(
                "`{name}` reads a clock or the discounting, so it is not varied", name=param.name
            )
            request.problems.add(Code.NOT_VARIED, param.span, message, phrase("make it a `let`"))
    tornadoes = [Tornado(function.target, []) for function in functions]
    wholes = alternatives.as_read(case, run, wholes)
    # Those that the user names are few, and may be elements of one parameter, so they run apart.
    simulator = functions[0].simulator
    shared = [{} if chosen or simulator else _in_shared_batches(f, wholes) for f in functions]
    if simulator:
        runs = sum(2 * len(_ends(functions[0], whole)[0]) for whole in wholes)
        remedy = phrase("to be quicker, lower `--individuals`, or choose inputs with `--param`")
        simulator.expect(runs, remedy)
    tried = list[tuple[Variation, Array]]()
    for whole in wholes:
        if whole.basis == "range":
            request.problems.extend(intervals.outside_range(whole.name, run, request.where))
        variations.warn_of_held_elements(case, run, whole)
        found = [
            (tornado, _swings(function, whole, own.get(whole.name)))
            for function, tornado, own in zip(functions, tornadoes, shared, strict=True)
            if chosen or whole.name not in function.unrelated
        ]
        for tornado, swings in found:
            tornado.swings.extend(swings)
        if found and case.program.priors:
            parts, ends, _ = _ends(functions[0], whole)
            tried += [(part, ends) for part in parts]
        if found and not found[-1][1] and (whole.basis == "percent" or chosen):
            message = phrase("`{name}` has no room to move, so it is not varied", name=whole.text)
            request.problems.add(
                Code.NOT_VARIED, whole.node.span, message, phrase("give it a `range`")
            )
    if simulator:
        simulator.finish()
        noise.warn_of_tornadoes(case, tornadoes)
    calibrated.warn_of_varied(case, run, tried)
    behind = parameters_behind(*case.program.outputs.values()) if not chosen else ()
    uncertain = (name for name in case.program.drawn if name in behind)
    in_calibration = aside & parameters_behind(*calibrated.calibration_reads(case.program))
    return OneWay(
        tornadoes,
        tuple(name for name in uncertain if not case.spec.params[name].dsa),
        tuple(name for name in case.spec.params if name in in_calibration),
    )


def _only_in_evidence(functions: Sequence[TargetFunction]) -> set[str]:
    """The parameters that only the targets, the priors or the studies read."""
    program = functions[0].case.program
    read = [*calibrated.calibration_reads(program), *calibrated.studies_read(program)]
    results = [*program.outputs.values(), *(function.node for function in functions)]
    return parameters_behind(*read) - bearing_on(results, program) if read else set()


def _ends(function: TargetFunction, whole: Variation) -> tuple[list[Variation], Array, set[str]]:
    """The parts of a parameter that have room to move, its two ends, and the dimensions along which
    its elements move together."""
    ends, together = whole.between(np.array([0.0, 1.0])), function.parallel(whole)
    # Labels that are not shown stay at their base, so that a failure there costs the others nothing.
    case, axes = function.case, (axis for axis in whole.node.dimensions if axis.name in together)
    ends = np.where(shown_elements(case.program, axes, case.request.where), ends, whole.base)
    moves = np.isfinite(ends) & (ends != whole.base)
    parts = [part for part in variations.by_element(whole, together) if (moves & part.chosen).any()]
    return parts, ends, together


def _points(parts: Sequence[Variation], ends: Array) -> Array:
    return np.concatenate([part.set_to(ends) for part in parts], -1)


def _in_shared_batches(
    function: TargetFunction, wholes: Sequence[Variation]
) -> dict[str, AtPoints]:
    each = {w.name: _ends(function, w) for w in wholes if w.name not in function.unrelated}
    points = {name: _points(parts, ends) for name, (parts, ends, _) in each.items() if parts}
    return function.one_at_a_time(points)


def _swings(function: TargetFunction, whole: Variation, known: AtPoints | None) -> list[Swing]:
    """A swing for each element of a parameter that has room to move, all from one batch."""
    case, (parts, ends, together) = function.case, _ends(function, whole)
    if not parts:
        return []
    values = _points(parts, ends)
    found, errors = known or function({whole.name: values})
    for i in errors:  # alone, since points that fail together all get the first one's message
        failure = function({whole.name: values[..., [i]]})[1].get(0, errors[i])
        case.request.problems.extend([_not_varied(parts[i // 2], failure, is_high=bool(i % 2))])
    function.repairs.warn(
        {whole.name: values}, lambda i: _at_end(parts[i // 2], is_high=bool(i % 2))
    )
    measured = function.noise({whole.name: values})
    return [
        Swing(
            part.input,
            part.shown(ends, together),
            along_last(found, points),
            measured and measured.along_last(points),
        )
        for part, points in zip(parts, np.arange(2 * len(parts)).reshape(-1, 2), strict=True)
    ]


def _at_end(variation: Variation, *, is_high: bool) -> str:
    if is_high:
        return phrase("at the high end of `{name}`", name=variation.text)
    return phrase("at the low end of `{name}`", name=variation.text)


def _not_varied(variation: Variation, failure: Diagnostic, *, is_high: bool) -> Diagnostic:
    name, why = variation.text, failure.message
    if is_high:
        message = phrase("`{name}` has no result at its high end: {why}", name=name, why=why)
    else:
        message = phrase("`{name}` has no result at its low end: {why}", name=name, why=why)
    hint = phrase("give `{name}` a `range` within which the model holds", name=variation.name)
    return replace(failure, code=Code.NOT_VARIED.value, message=message, hint=hint)
