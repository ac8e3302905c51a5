"""Diagnostics as data, and as the text that a person reads."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from modelspec.diagnostics.codes import Code

_EXCERPT_WIDTH = 100


@dataclass(frozen=True, slots=True)
class Span:
    """A stretch of one line of a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int = 1
    length: int = 1
    line_text: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. `where` says which strategy, state, cycle and labels it arose in."""

    code: str
    span: Span | None
    message: str
    hint: str = ""
    where: str = ""

    @property
    def severity(self) -> str:
        return "warning" if self.code.startswith("W") else "error"

    def __str__(self) -> str:
        place = f"{self.span}: " if self.span else ""
        lines = [f"{place}{self.severity} {self.code}: {self.message}"]
        if self.span and self.span.line_text:
            lines += _excerpt(self.span)
        if self.where:
            lines.append(f"  where: {self.where}")
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


def _excerpt(span: Span) -> list[str]:
    first = max(0, span.column - 1 - _EXCERPT_WIDTH * 3 // 4)
    text = "".join(c if c.isprintable() else " " for c in span.line_text[first:][:_EXCERPT_WIDTH])
    before = span.column - 1 - first
    marks = "^" * max(1, min(span.length, len(text) - before))
    gutter = f"  {span.line} | "
    return [gutter + text.rstrip(), "| ".rjust(len(gutter)) + " " * before + marks]


class ModelError(Exception):
    """A model, its data or a request is wrong. `diagnostics` says how."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def error(code: Code, span: Span | None, message: str, hint: str = "") -> ModelError:
    return ModelError([Diagnostic(code.value, span, message, hint)])


class TooManyErrors(Exception):
    """It passes through `Problems.catching`. Its one argument is the ModelError to raise."""


class Problems:
    """Gathers diagnostics, so that one run reports them all, each once; or `most_errors` of them."""

    def __init__(self, most_errors: float = math.inf) -> None:
        self._errors_left = most_errors
        self._found: dict[object, Diagnostic] = {}

    def add(self, code: Code, span: Span | None, message: str, hint: str = "") -> None:
        self.extend([Diagnostic(code.value, span, message, hint)])

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for found in diagnostics:
            if (key := (found.code, found.span, found.message)) not in self._found:
                self._found[key] = found
                self._errors_left -= found.severity == "error"
        if self._errors_left <= 0:
            raise TooManyErrors(ModelError(self.found))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Note an error raised in the block, and go on after it."""
        try:
            yield
        except ModelError as failure:
            self.extend(failure.diagnostics)

    @property
    def found(self) -> tuple[Diagnostic, ...]:
        """In reading order."""

        def place(diagnostic: Diagnostic) -> tuple[str, int, int]:
            span = diagnostic.span or Span("", 0)
            return span.file, span.line, span.column

        return tuple(sorted(self._found.values(), key=place))

    def stop_on_errors(self) -> None:
        if any(found.severity == "error" for found in self._found.values()):
            raise ModelError(self.found)
