"""Gathers the uses of names that are not declared, so that each name gives one error."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

from modelspec.diagnostics import Code, Diagnostic, Problems, Span, listed, nearest, phrase
from modelspec.syntax import Syntax


@dataclass(frozen=True)
class _Use:
    span: Span
    message: str
    hint: Callable[[], str]  # the search for a like name is slow, so only a reported use makes it


class Undeclared:
    """Declarations are not compiled in the order of their lines, so the uses wait for `report`."""

    def __init__(self) -> None:
        self._uses: dict[str, list[_Use]] = defaultdict(list)

    def __contains__(self, name: str) -> bool:
        return name in self._uses

    def add(self, name: str, span: Span, message: str, hint: Callable[[], str]) -> None:
        self._uses[name].append(_Use(span, message, hint))

    def require(self, token: Syntax, sort: str, known: Collection[str], otherwise: str = "") -> str:
        """Return the name in `token`, and note it if it is not in `known`.

        `sort` says in the message what was expected, and `otherwise` is the hint if no known name
        is close.
        """
        if (name := token.name) not in known:
            message = phrase("there is no {sort} `{name}`", sort=sort, name=name)
            self.add(name, token.span, message, lambda: nearest(name, sorted(known), otherwise))
        return name

    def report(self, problems: Problems) -> None:
        """Add an error at the first use of each name, which lists the lines of the others."""
        for uses in self._uses.values():
            first, *others = sorted(uses, key=lambda u: (u.span.file, u.span.line, u.span.column))
            where = _other_lines(first.span, [use.span for use in others])
            code = Code.UNKNOWN_NAME.value
            problems.extend([Diagnostic(code, first.span, first.message, first.hint(), where)])


def _other_lines(first: Span, others: list[Span]) -> str:
    lines = dict.fromkeys(
        str(span.line)
        if span.file == first.file
        else phrase("{line} of {file}", line=span.line, file=span.file)
        for span in others
        if (span.file, span.line) != (first.file, first.line)
    )
    if len(lines) > 1:
        return phrase("here, and on lines {lines}", lines=listed(lines))
    return phrase("here, and on line {line}", line=listed(lines)) if lines else ""
