"""Checks that a spec says the same after it is laid out as it did before."""

from itertools import zip_longest

from modelspec.diagnostics import Code, ModelError, Problems, Span, error, phrase
from modelspec.syntax.formatting.document import Document
from modelspec.syntax.formatting.spacing import kept_as_written
from modelspec.syntax.tree import Syntax, descendants


def require_same_meaning(before: Document, text: str) -> None:
    """Raise an error unless the text has the trees, the tokens and the comments of `before`."""
    problems = Problems()
    after = Document(text, before.source.file, problems)
    for old, new in zip_longest(before.declarations, after.declarations):
        if not old or not new or _shape(old) != _shape(new):
            raise _changed(before, old.span if old else None)
    if problems.found or _written(before) != _written(after):
        raise _changed(before, None)


def _shape(declaration: Syntax) -> list[tuple[str, str, int]]:
    """A tree without its offsets."""
    return [(node.rule, node.text, len(node.parts)) for node in descendants([declaration])]


def _written(document: Document) -> tuple[list[str], ...]:
    """All that must stay letter for letter. Comments are apart, since a `{` may pass one."""
    return (
        [token.saved for token in document.tokens if not token.is_comment],
        [token.saved for token in document.tokens if token.is_comment],
        [formula.written for formula in kept_as_written(document)],
    )


def _changed(document: Document, span: Span | None) -> ModelError:
    message = phrase(
        "{file} is left as it is, since it would be read differently once formatted",
        file=document.source.file,
    )
    hint = phrase("look for an invisible character, or for a comma at the end of a line")
    return error(Code.SYNTAX, span, message, hint)
