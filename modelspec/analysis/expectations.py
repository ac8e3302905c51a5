"""Runs a spec's `expect` lines, and every scenario."""

from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.base_case import quoted_formulas
from modelspec.analysis.case import Case
from modelspec.analysis.sampling import Sampling
from modelspec.analysis.scenarios import in_scenario, under
from modelspec.arrays import narrowed
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, Diagnostic, Problems, figure, listed, phrase
from modelspec.lower import Extras
from modelspec.program.program import Expectation
from modelspec.results.noise import errors_of
from modelspec.results.ratios import sliced
from modelspec.results.request import Request, Where
from modelspec.results.review import Check


def check(request: Request) -> list[Check]:
    """One check for each of the spec's expectations, in their order."""
    found = dict[int, Check]()
    for scenario in (None, *request.spec.scenarios):
        with under(request, scenario) as changed:
            found |= run_with_checks(changed, scenario)[2]
    request.problems.stop_on_errors()
    return [found[i] for i in sorted(found)]


def run_with_checks(request: Request, scenario: str | None) -> tuple[Case, Run, dict[int, Check]]:
    """The run of a request that is `under` a scenario, and that scenario's checks by their index."""
    spec = request.spec
    own = {i: e for i, e in enumerate(spec.expectations) if e.scenario == scenario}
    quoted = [] if scenario else quoted_formulas(spec)
    case = Case.of(request, Extras(formulas=quoted, expectations=list(own.values())))
    run, lowered = case.run(), zip(own, case.program.expectations, strict=True)
    return case, run, {i: verdict_on(own[i], test, run, request.where) for i, test in lowered}


def as_written(request: Request) -> Request:
    """The request for the checks: with no changes, and only the scenarios that a check is of."""
    spec = request.spec
    checked = {expectation.scenario for expectation in spec.expectations}
    scenarios = {name: scenario for name, scenario in spec.scenarios.items() if name in checked}
    spec = spec.model_copy(update={"scenarios": scenarios})
    return replace(request, spec=spec, changes=(), shown={})


def failed_checks(spec: ir.Spec) -> int:
    """How many `expect` lines fail. They are of the model as it is written, at every label."""
    if not spec.expectations:
        return 0
    return sum(not found.passed for found in check(as_written(Request(spec, Problems()))))


def verdict_on(written: ir.Expectation, lowered: Expectation, run: Run, shown: Where) -> Check:
    text, scenario = ir.formula_text(written.test), written.scenario
    text += f" +- {ir.formula_text(written.tolerance)}" if written.tolerance else ""
    holds = narrowed(run.labelled(lowered.holds), shown)
    failing = [(i, at) for i, (at, value) in enumerate(holds.items()) if not abs(value) > 0]
    if not failing:
        return Check(text, scenario, None)
    arrays = [sliced(Sampling(run).labelled(side), shown) for side in lowered.sides]
    errors = [errors_of(array).values.flat[failing[0][0]] for array in arrays]
    sides = [_worded(x.values.flat[failing[0][0]], e) for x, e in zip(arrays, errors, strict=True)]
    message = phrase("this does not hold")
    if sides:
        message = phrase(
            "this does not hold: the left side is {left}, and the right is {right}",
            left=sides[0],
            right=sides[1],
        )
    labels = [
        ", ".join(f'{dim} "{label}"' for dim, label in zip(holds.dims, at, strict=True))
        for _, at in failing
    ]
    where = labels[0] + (
        phrase(" (and for {labels})", labels=listed(labels[1:])) if labels[1:] else ""
    )
    hint = _hint(written)
    if any(errors):
        hint = phrase(
            "chance often moves a simulated value by two Monte Carlo errors, "
            "so allow a tolerance of about four, or simulate more individuals"
        )
    failure = Diagnostic(Code.EXPECTATION.value, written.span, message, hint, where)
    return Check(text, scenario, in_scenario(failure, scenario) if scenario else failure)


def _hint(expectation: ir.Expectation) -> str:
    test, tolerance = expectation.test, expectation.tolerance
    if isinstance(tolerance, ir.Number) and tolerance.unit == "%":
        return phrase("a tolerance is absolute, so `1%` is 0.01; multiply it by the expected value")
    if not tolerance and isinstance(test, ir.Binary) and test.operator == "==":
        return phrase("if the figure is rounded, add a tolerance such as `+- 0.005`")
    return expectation.text("label") or phrase("check the inputs, the model, and the figure")


def _worded(value: float | str, error: float) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if error > 0:
        error = float(f"{error:.2g}")
        return phrase(
            "{value} (Monte Carlo error {error})", value=figure(value), error=figure(error)
        )
    return phrase("undefined") if np.isnan(value) else figure(value)
