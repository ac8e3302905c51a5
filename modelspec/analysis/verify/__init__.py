"""A reviewer's tests of any model: change something, run again, and compare."""

from collections.abc import Callable
from dataclasses import replace

from modelspec.analysis.curves.usage import has_curves
from modelspec.analysis.verify import (
    budgets,
    calibration,
    cohort,
    costs,
    counting,
    crossings,
    cycles,
    deaths,
    discounting,
    extrapolation,
    extremes,
    feedback,
    health,
    individuals,
    inputs,
    lints,
    mortality,
    severity,
)
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged
from modelspec.diagnostics import Code, ModelError
from modelspec.results.request import Request
from modelspec.results.review import Note, Verdict

TESTS: dict[str, Callable[[TestedModel], Verdict]] = {
    test.__name__: test
    for test in (
        cohort.conserved,
        cohort.paths_go_on,
        cohort.dead_stay_dead,
        health.qalys_within_life,
        cohort.alive_at_horizon,
        extremes.full_health,
        costs.zero_costs,
        costs.doubled_costs,
        extremes.no_mortality,
        discounting.zero_discount,
        counting.counting,
        inputs.ranges_valid,
        inputs.inputs_matter,
        inputs.distributions_fit,
        inputs.means_near_base,
        lints.unused,
        cohort.unreachable,
        lints.unsourced,
        lints.price_years,
        lints.negative_totals,
        cycles.time_units,
        cycles.yearly_risks,
        cycles.follows_cycle,
        health.direction,
        health.qalys_have_duration,
        deaths.dead_cost_nothing,
        deaths.everyone_can_die,
        severity.utilities_in_order,
    )
}
# Only a spec that has survival curves gets these.
CURVE_TESTS: dict[str, Callable[[TestedModel], Verdict]] = {
    test.__name__: test
    for test in (crossings.curves_in_order, mortality.general_mortality, extrapolation.beyond_data)
}
# Likewise for a model with feedback, for a budget, and for targets.
FEEDBACK_TESTS: dict[str, Callable[[TestedModel], Verdict]] = {
    "epidemic_cycle": feedback.epidemic_cycle
}
BUDGET_TESTS: dict[str, Callable[[TestedModel], Verdict]] = {
    test.__name__: test
    for test in (
        budgets.budget_unchanged,
        budgets.budget_starters,
        budgets.budget_of_one,
        budgets.budget_horizon,
    )
}
TARGET_TESTS: dict[str, Callable[[TestedModel], Verdict]] = {"calibrated": calibration.calibrated}
INDIVIDUAL_TESTS: dict[str, Callable[[TestedModel], Verdict]] = {
    test.__name__: test for test in (individuals.enough_individuals, individuals.agrees_with_cohort)
}
# These hold for each individual, and run the model again, so a few individuals are enough.
_FOR_EACH = {
    *("full_health", "zero_costs", "doubled_costs", "no_mortality", "zero_discount"),
    *("ranges_valid", "budget_unchanged", "budget_of_one"),
}
# These quote results, which have Monte Carlo error.
_QUOTING = {"alive_at_horizon", "counting", "beyond_data", "budget_horizon"}
_LEAKS = (Code.CHANCE_RANGE.value, Code.CHANCE_SUM.value)


def verify(request: Request) -> dict[str, Verdict]:
    try:
        model = TestedModel(request)
    except ModelError as failure:
        errors = [found for found in failure.diagnostics if found.severity == "error"]
        if any(found.code not in _LEAKS for found in errors):
            raise
        # The engine refuses a model that loses people, which is the first test's finding.
        leaks = judged(fails=[Note.of(found) for found in errors])
        return dict.fromkeys(TESTS, Verdict("not_applicable", [Note("does_not_run")])) | {
            "conserved": leaks
        }
    tests = TESTS | CURVE_TESTS if has_curves(request.spec) else dict(TESTS)
    tests |= FEEDBACK_TESTS if any(one.has_feedback for *_, one in model.program.entries) else {}
    tests |= BUDGET_TESTS if request.spec.budget else {}
    tests |= TARGET_TESTS if request.spec.targets or request.spec.posterior else {}
    if not request.spec.individuals:
        return {name: _outcome(test, model) for name, test in tests.items()}
    found = {name: _of_individuals(name, test, model) for name, test in tests.items()}
    return found | {name: _outcome(test, model) for name, test in INDIVIDUAL_TESTS.items()}


def _of_individuals(
    name: str, test: Callable[[TestedModel], Verdict], model: TestedModel
) -> Verdict:
    """A model that can run as a cohort is tested as one, since that is quick and exact."""
    if model.as_cohort and name not in TARGET_TESTS:
        return _outcome(test, model.as_cohort)
    tested = model.with_fewer if name in _FOR_EACH else model
    verdict = _outcome(test, tested)
    if verdict.status == "not_applicable" or (tested is model and name not in _QUOTING):
        return verdict
    note = tested.note_of_sample("simulated" if tested is model else "on_fewer")
    return replace(verdict, notes=[*verdict.notes, note])


def _outcome(test: Callable[[TestedModel], Verdict], model: TestedModel) -> Verdict:
    try:
        return test(model)
    except ModelError as failure:
        first = next(found for found in failure.diagnostics if found.severity == "error")
        return Verdict("not_applicable", [Note("changed_does_not_run"), Note.of(first)])
