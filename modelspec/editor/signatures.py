"""How a function, a part or a distribution is called, and which argument a cursor is at."""

from collections.abc import Iterator
from dataclasses import dataclass

from modelspec.compiler.persons import PERSON_DISTRIBUTIONS
from modelspec.editor.cursor import Frame
from modelspec.editor.index import FUNCTIONS, Index, argument_at, families_in
from modelspec.editor.symbols import Symbol
from modelspec.functions import BUILTINS, DISTRIBUTIONS
from modelspec.functions.likelihoods import LIKELIHOODS


@dataclass(frozen=True)
class Usage:
    """One way to call something."""

    callee: str
    names: tuple[str, ...]
    shown: tuple[str, ...]  # each argument as it is written, such as `[rate:]` or `hr = 1`

    def __str__(self) -> str:
        return f"{self.callee}({', '.join(self.shown)})"

    def places(self) -> Iterator[tuple[int, int]]:
        """The start and end of each argument within that text, in UTF-16 units."""
        start = _length(self.callee) + len("(")
        for text in self.shown:
            yield start, start + _length(text)
            start += _length(text) + len(", ")


def _length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def callee_of(frame: Frame, index: Index) -> Symbol | None:
    before, name = frame.head[-2:-1], frame.callee
    if before == ["~"]:
        return families_in(frame.keyword).get(name)
    if before == ["->"] or frame.head == ["next", ":", name]:
        return index.find("part", name)
    return index.find("fn", name) or FUNCTIONS.get(name)


def usages_of(callee: Symbol) -> list[Usage]:
    name = callee.name
    if callee.declaration:
        formals = callee.declaration.inside("signature")
        shown = tuple(" ".join(formal.written.split()) for formal in formals)
        return [Usage(name, tuple(formal.name for formal in formals), shown)]
    if callee.sort in ("distribution", "variation"):
        family = (PERSON_DISTRIBUTIONS if callee.sort == "variation" else DISTRIBUTIONS)[name]
        written = [(form.arguments, form.usage(name)) for form in family.forms]
    elif callee.sort == "likelihood":
        written = [(LIKELIHOODS[name].arguments, LIKELIHOODS[name].usage(name))]
    else:
        written = [(BUILTINS[name].signature.names, BUILTINS[name].signature.usage(name))]
    return [
        Usage(name, names, tuple(text[len(name) + 1 : -1].split(", "))) for names, text in written
    ]


def in_progress(frame: Frame, callee: Symbol) -> tuple[int, int | None]:
    """Which of its usages fits the arguments so far, and which argument is being written."""
    usages = usages_of(callee)
    named = {item[0] for item in (*frame.done, frame.item) if item[1:2] == [":"]}
    chosen = next((i for i, usage in enumerate(usages) if named <= set(usage.names)), 0)
    names, position = usages[chosen].names, len(frame.done)
    name = frame.key
    if not name and callee.sort == "function" and not named:
        name = argument_at(callee.name, position)
    if not name:
        unnamed = position - len(named)
        name = next((other for other in names[unnamed:] if other not in named), "")
    return chosen, names.index(name) if name in names else None
