"""Lays out the text of a spec in the one standard way. Only white space changes."""

from modelspec.diagnostics import Problems
from modelspec.syntax.formatting.breaks import with_standard_breaks
from modelspec.syntax.formatting.comparison import require_same_meaning
from modelspec.syntax.formatting.document import Document
from modelspec.syntax.formatting.lines import laid_out

__all__ = ["formatted"]


def formatted(text: str, file: str) -> str:
    """The text in the standard layout. `file` names it in errors, and is not opened.

    The text is taken as it was saved, and keeps its byte order mark, its line endings and the form
    of its accents. A syntax error raises ModelError.
    """
    problems = Problems()
    before = Document(text, file, problems)
    problems.stop_on_errors()

    tokens = with_standard_breaks(before.tokens, before.usual_line_end)
    result = "\ufeff" if text.startswith("\ufeff") else ""
    if tokens:
        result += laid_out(tokens, before) + before.last_line_end
    if result != text:
        require_same_meaning(before, result)
    return result
