"""A file's declarations as an outline, with the states and branches within them."""

from collections.abc import Iterable

from lsprotocol import types

from modelspec.compiler.bodies import is_attribute
from modelspec.editor.documents import Document
from modelspec.editor.project import Project
from modelspec.editor.symbols import NAMED, Symbol
from modelspec.syntax import Syntax

_Kind = types.SymbolKind
_KINDS = {
    "model": _Kind.Module,
    "source": _Kind.File,
    "dim": _Kind.Enum,
    "table": _Kind.Array,
    "param": _Kind.Constant,
    **dict.fromkeys(("person", "let", "track"), _Kind.Variable),
    "fn": _Kind.Function,
    "outcome": _Kind.Property,
    "indicator": _Kind.Property,
    **dict.fromkeys(("tree", "markov", "partition"), _Kind.Class),
    "state": _Kind.EnumMember,
    "branch": _Kind.Field,
    "strategy": _Kind.Method,
    "scenario": _Kind.Event,
    "expect": _Kind.Boolean,
    "target": _Kind.Number,
    "study": _Kind.Struct,
    "datum": _Kind.Field,
    **dict.fromkeys(("decision", "budget", "equity", "card"), _Kind.Object),
}


def outline(file: str, project: Project, document: Document) -> list[types.DocumentSymbol]:
    def entries(items: Iterable[Syntax]) -> list[types.DocumentSymbol]:
        return [entry(item) for item in items if item.rule in _KINDS and not is_attribute(item)]

    def entry(syntax: Syntax) -> types.DocumentSymbol:
        rule, name, detail = syntax.rule, syntax.rule, ""
        start, end = syntax.start, syntax.start + len(rule)
        if rule in (*NAMED, "state", "branch", "track"):
            name, start, end = syntax.name, syntax.parts[0].start, syntax.parts[0].end
            label = Symbol(rule, name, syntax).text("label", project.words.lang)
            detail = f"{rule}: {label}" if label else rule
        elif rule == "datum":
            name, start, end = syntax.name, syntax.parts[0].start, syntax.parts[0].end
            detail = f"~ {syntax.parts[1].name}"
        elif rule in ("model", "expect"):
            detail = " ".join(syntax.parts[0].written.split())
        return types.DocumentSymbol(
            name=name,
            detail=detail,
            kind=_KINDS[rule],
            range=document.range(syntax.start, syntax.end),
            selection_range=document.range(start, end),
            children=entries(
                (*syntax.all("state", "let", "track", "datum"), *syntax.inside("body"))
            ),
        )

    own = (d for d in (*project.declarations, *project.unread) if d.source.file == file)
    return entries(sorted(own, key=lambda declaration: declaration.start))
