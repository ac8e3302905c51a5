"""Two parameters over a grid of their values."""

from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.dsa import calibrated, noise, variations
from modelspec.analysis.dsa.target import TargetFunction, target_functions
from modelspec.diagnostics import Code, error, phrase
from modelspec.results.ratios import along_last
from modelspec.results.request import Request
from modelspec.results.sensitivity import Grid, TwoWay

MAX_STEPS = 200


def two_way(
    request: Request, on: ir.Formula | None, first: ir.Formula, second: ir.Formula, steps: int
) -> TwoWay:
    functions = target_functions(request, on, [first, second])
    if simulator := functions[0].simulator:
        simulator.expect(steps * steps, phrase("to be quicker, lower `--individuals` or `--steps`"))
    grids = [_grid(function, first, second, steps) for function in functions]
    if simulator:
        simulator.finish()
        for grid in grids:
            noise.warn_of_grid(functions[0].case, grid)
    return TwoWay(grids)


def _grid(function: TargetFunction, first: ir.Formula, second: ir.Formula, steps: int) -> Grid:
    case, parts = function.case, np.linspace(0, 1, steps)
    a, b = (
        variations.one_share(variations.named(case, function.run, formula))
        for formula in (first, second)
    )
    if a.name == b.name and ((a.chosen & b.chosen).any() or a.shares is not None):
        message = phrase(
            "`{first}` and `{second}` cannot be set apart", first=a.text, second=b.text
        )
        raise error(Code.REQUEST, second.span, message, phrase("name two separate inputs"))
    for variation in (a, b):
        if not (variation.chosen & (variation.low < variation.high)).any():
            message = phrase("`{name}` has no room to move", name=variation.text)
            raise error(Code.REQUEST, variation.node.span, message, phrase("give it a `range`"))
    calibrated.warn_of_varied(case, function.run, [(x, x.between(parts)) for x in (a, b)])
    given = {a.name: a.set_to(a.between(parts.repeat(steps)))}
    on_top = replace(b, base=given.get(b.name, b.base))
    given[b.name] = on_top.set_to(b.between(np.tile(parts, steps)))
    masks = (
        {a.name: a.chosen | b.chosen}
        if a.name == b.name
        else {d.name: d.chosen for d in (a, b) if d.shares is None}
    )
    found, errors = function(given, masks)
    for failure in list(errors.values())[:1]:
        message = phrase(
            "{count} points of the grid have no result; at one, {message}",
            count=len(errors),
            message=failure.message,
        )
        warning = replace(failure, code=Code.NOT_VARIED.value, message=message)
        case.request.problems.extend([warning])
    function.repairs.warn(given, lambda _: phrase("at some points of the grid"), masks)
    cells, measured = np.arange(steps * steps).reshape(steps, steps), function.noise(given, masks)
    results = along_last(found, cells)
    values = [
        variation.shown(variation.between(parts), function.parallel(variation))
        for variation in (a, b)
    ]
    return Grid(
        function.target,
        [a.input, b.input],
        values,
        results,
        measured and measured.along_last(cells),
    )
