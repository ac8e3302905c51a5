"""Follows the confidential parameters to all that depends on them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from modelspec.analysis.base_case import described_formulas
from modelspec.analysis.case import Case
from modelspec.analysis.secrets.calibration import secret_inputs
from modelspec.analysis.secrets.inputs import SecretInputs
from modelspec.analysis.secrets.reach import Reach
from modelspec.lower import Extras
from modelspec.results.secrets import Secrets

__all__ = ["find_secrets", "secret_inputs"]


def find_secrets(
    inputs: SecretInputs, scenarios: Iterable[str], *, with_checks: bool
) -> Secrets | None:
    """In the base case and these scenarios. None if no input is confidential.

    Only redaction needs the checks, and following those lowers the spec again.
    """
    if not inputs.names:
        return None
    request, spec, dependents = inputs.request, inputs.spec, {}
    for name in (None, *scenarios):
        changes = [*(spec.scenarios[name].changes if name else ()), *request.changes]
        extras = None if name else described_formulas(spec)
        program = Case.of(replace(request, changes=changes), extras).program
        dependents[name] = Reach(program, inputs).dependents()
    checks = set(_dependent_checks(inputs) if with_checks else ())
    return Secrets(inputs.names, inputs.tables, dependents, checks)


def _dependent_checks(inputs: SecretInputs) -> Iterator[int]:
    """Checks run on the spec as it is written, whatever the card changes."""
    spec = inputs.request.spec
    for scenario in {expectation.scenario for expectation in spec.expectations}:
        own = {i: one for i, one in enumerate(spec.expectations) if one.scenario == scenario}
        request = replace(
            inputs.request, changes=spec.scenarios[scenario].changes if scenario else ()
        )
        program = Case.of(request, Extras(expectations=[*own.values()])).program
        reach = Reach(program, inputs)
        lowered = zip(own, program.expectations, strict=True)
        yield from (i for i, expectation in lowered if reach.any([expectation.holds]))
