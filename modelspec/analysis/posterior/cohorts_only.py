"""The analyses that weigh a likelihood need a cohort, whose results have no noise."""

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase


def as_cohort(spec: ir.Spec) -> ir.Spec | None:
    """The spec without `individuals:`, or None if it has a `person` or a `track`."""
    header = spec.header.model_copy(update={"individuals": None})
    cohort = spec.model_copy(update={"header": header})
    return None if cohort.individuals else cohort


def require_cohort(spec: ir.Spec, command: str, hint: str) -> None:
    """`hint` is for a spec that cannot run as a cohort."""
    if not spec.individuals:
        return
    message = phrase(
        "`{command}` cannot run a model of simulated individuals, "
        "since it would take their noise for evidence",
        command=command,
    )
    if as_cohort(spec):
        hint = phrase("without `individuals:`, the same model runs as a cohort")
    raise error(Code.NOT_SIMULATED, spec.header.span, message, hint)
