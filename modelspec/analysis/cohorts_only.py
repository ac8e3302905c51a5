"""Refuses what only a cohort can do.

Neither Excel nor the page can run individuals, and an analysis that weighs a likelihood would take
their noise for evidence.
"""

from modelspec import ir
from modelspec.diagnostics import Code, Span, error, phrase

HAND_OVER = phrase("hand over a card, and the results with `eval -o results.xlsx`")


def as_cohort(spec: ir.Spec) -> ir.Spec | None:
    """The spec without `individuals:`, or None if it has a `person` or a `track`."""
    header = spec.header.model_copy(update={"individuals": None})
    cohort = spec.model_copy(update={"header": header})
    return None if cohort.individuals else cohort


def require_cohort(spec: ir.Spec, command: str, hint: str) -> None:
    """`hint` is for a spec that cannot run as a cohort."""
    if not spec.individuals:
        return
    word, span = _cause(spec)
    message = phrase(
        "`{command}` cannot simulate individuals, which this spec's `{word}` asks for",
        command=command,
        word=word,
    )
    if as_cohort(spec):
        hint = phrase("without `individuals:`, the same model runs as a cohort")
    raise error(Code.NOT_SIMULATED, span, message, hint)


def _cause(spec: ir.Spec) -> tuple[str, Span]:
    causes = [("person", person.span) for person in spec.persons.values()]
    causes += [("track", track.span) for track in spec.tracks]
    return next(iter(causes), ("individuals", spec.header.span))
