"""Refuses to export a model whose individuals are simulated. Neither Excel nor the page can run them."""

from modelspec import ir
from modelspec.diagnostics import Code, Span, error, phrase


def require_cohort(spec: ir.Spec, command: str) -> None:
    if not spec.individuals:
        return
    word, span = _cause(spec)
    message = phrase(
        "`{command}` cannot simulate individuals, which this spec's `{word}` asks for",
        command=command,
        word=word,
    )
    hint = phrase("hand over a card, and the results with `eval -o results.xlsx`")
    if word == "individuals":
        hint = phrase("without `individuals:`, the same model runs as a cohort, and can be written")
    raise error(Code.NOT_SIMULATED, span, message, hint)


def _cause(spec: ir.Spec) -> tuple[str, Span]:
    causes = [("person", person.span) for person in spec.persons.values()]
    markovs = (part for part in spec.parts.values() if isinstance(part, ir.Markov))
    causes += [("track", track.span) for markov in markovs for track in markov.tracks]
    return next(iter(causes), ("individuals", spec.header.span))
