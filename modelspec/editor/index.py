"""Resolves every name in a spec to its declaration, by the compiler's rules of scope.

It works on syntax trees, so it serves for a spec with errors too.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

from modelspec import ir
from modelspec.compiler.bodies import is_attribute
from modelspec.compiler.card import MARK
from modelspec.compiler.keys import KEYS, PLAIN, Takes
from modelspec.compiler.persons import PERSON_DISTRIBUTIONS
from modelspec.diagnostics import ModelError
from modelspec.editor.symbols import EVIDENCE, NAMED, NAMESPACES, Mention, Symbol
from modelspec.functions import BUILTINS, CONSTANTS, DISTRIBUTIONS
from modelspec.functions.likelihoods import LIKELIHOODS
from modelspec.syntax import SourceText, Syntax, parse_piece

# What the language provides, where a spec declares nothing of the name.
FUNCTIONS = {name: Symbol("function", name) for name in BUILTINS}
_DISTRIBUTIONS = {name: Symbol("distribution", name) for name in DISTRIBUTIONS}
_VARIATIONS = {name: Symbol("variation", name) for name in PERSON_DISTRIBUTIONS}
_LIKELIHOODS = {name: Symbol("likelihood", name) for name in LIKELIHOODS}
PROVIDED = {
    name: Symbol(sort, name)
    for sort, names in (
        ("clock", ir.CLOCKS),
        ("constant", CONSTANTS),
        ("result", (*ir.DECISION_ROWS, *ir.BUDGET_ROWS)),
        ("dim", ("strategy", ir.BUDGET_YEAR)),
    )
    for name in names
}
# What these arguments of built-ins name.
NAMING = {"over": "dim", "keep": "dim", "into": "dim", "model": "part", "cov": "table"}


def families_in(keyword: str) -> Mapping[str, Symbol]:
    """What may follow a `~` in a declaration that starts with this keyword."""
    if keyword == "person":
        return _VARIATIONS
    return _LIKELIHOODS if keyword in EVIDENCE else _DISTRIBUTIONS


class Index:
    """The symbols of a spec with its imports, and every mention of them."""

    def __init__(self, declarations: Iterable[Syntax]) -> None:
        self.namespaces: dict[str, dict[str, Symbol]] = defaultdict(dict)
        self.members: dict[Symbol, dict[str, Symbol]] = defaultdict(dict)  # categories and columns
        self.locals: list[Symbol] = []
        self.mentions: list[Mention] = []
        self._declared: dict[int, Symbol] = {}  # by the id of the declaration
        declarations = list(declarations)
        for declaration in declarations:
            self._declare(declaration)
        for column in (column for table in declarations for column in table.all("column")):
            if column.name not in PROVIDED:
                self.namespaces["value"].setdefault(column.name, Symbol("dim", column.name, column))
        for declaration in declarations:
            _Resolver(self, declaration).declaration(declaration)

    def _declare(self, syntax: Syntax) -> None:
        if syntax.rule not in (*NAMED, "state"):
            return
        symbol = self.symbol_of(syntax, syntax.rule)
        self.namespaces[NAMESPACES.get(symbol.sort, symbol.sort)].setdefault(symbol.name, symbol)
        for state in syntax.all("state"):
            self._declare(state)
        for track in syntax.all("track"):  # which a tree may set
            self.namespaces["track"].setdefault(track.name, self.symbol_of(track, "track", syntax))
        for item in symbol.attribute("categories"):
            if item.rule in ("alias", "name"):
                self.members[symbol][item.name] = Symbol("category", item.name, item, symbol)

    def symbol_of(self, declaration: Syntax, sort: str, scope: Syntax | None = None) -> Symbol:
        if id(declaration) not in self._declared:
            symbol = Symbol(sort, declaration.name, declaration, scope=scope)
            self._declared[id(declaration)] = symbol
            self.locals += [symbol] if scope else []
        return self._declared[id(declaration)]

    def find(self, sort: str, name: str) -> Symbol | None:
        """`sort` may be a namespace, such as "value", or one sort within it."""
        namespace = NAMESPACES.get(sort, sort)
        found = self.namespaces[namespace].get(name)
        found = found or (PROVIDED.get(name) if namespace == "value" else None)
        return found if found and sort in (namespace, found.sort) else None

    def all(self, sort: str) -> list[Symbol]:
        """The declared symbols of a sort or a namespace."""
        namespace = NAMESPACES.get(sort, sort)
        return [x for x in self.namespaces[namespace].values() if sort in (namespace, x.sort)]

    def formals(self, callee: Symbol) -> dict[str, Symbol]:
        owner = callee.declaration
        formals = owner.inside("signature") if owner else ()
        return {formal.name: self.symbol_of(formal, "argument", owner) for formal in formals}

    def at(self, file: str, offset: int) -> Mention | None:
        """The name that a cursor is in, or else just after."""
        near = (m for m in self.mentions if m.file == file and m.start <= offset <= m.end)
        return max(near, key=lambda mention: mention.start, default=None)

    def mentions_of(self, symbol: Symbol) -> list[Mention]:
        return [m for m in self.mentions if m.symbol and m.symbol.is_same(symbol)]


@dataclass(frozen=True)
class _Resolver:
    """Adds the mentions within one scope to the index."""

    index: Index
    top: Syntax
    local: Mapping[str, Symbol] = field(default_factory=dict)
    states: Mapping[str, Symbol] = field(default_factory=dict)  # of the enclosing model

    def note(self, syntax: Syntax, symbol: Symbol | None) -> None:
        """`syntax` is a name or a string, or starts with one."""
        token = _token(syntax)
        if token.text and (at := token.written.find(token.text)) >= 0:
            self.note_at(token.start + at, token.text, symbol)

    def note_at(self, start: int, name: str, symbol: Symbol | None) -> None:
        self.index.mentions.append(Mention(self.top.source.file, start, name, symbol, self.top))

    def value(self, name: str) -> Symbol | None:
        return self.local.get(name) or self.index.find("value", name)

    def named(self, sort: str, name: str) -> Symbol | None:
        if sort == "state":
            return self.states.get(name) or self.index.find(sort, name)
        return self.index.find(sort, name)

    def passed(self, sort: str, name: str) -> Symbol | None:
        """A table, a part or a dimension, which may have been passed as an argument."""
        return self.local.get(name) or self.index.find(sort, name)

    def declaration(self, syntax: Syntax) -> None:
        rule, inner = syntax.rule, self
        if rule in (*NAMED, "track"):
            self.note(syntax, self.index.symbol_of(syntax, rule))
        for formal in syntax.inside("signature"):
            self.note(formal, argument := self.index.symbol_of(formal, "argument", syntax))
            inner.formulas(formal.inside("base"))  # which may read the arguments before it
            inner = replace(inner, local={**inner.local, formal.name: argument})
        if rule in ("markov", "partition"):
            states = {s.name: self.index.symbol_of(s, "state") for s in syntax.all("state")}
            replace(inner, states=states).block(syntax, rule)
        elif rule == "scenario":
            self.block(syntax, rule)
        elif rule == "study":
            for item in syntax.all("attribute"):
                (self if item.name == "sizes" else inner).attribute(item, rule)
            inner.formulas(syntax.all("datum"))
        else:
            block = "bands" if rule == "dim" and syntax.find("kind") else rule
            for item in syntax.inside("attributes"):
                self.attribute(item, block)
            inner.formulas(part for part in syntax.parts if part.rule not in _NO_FORMULAS)

    def block(self, block: Syntax, keys: str) -> None:
        lets = {x.name: self.index.symbol_of(x, x.rule, block) for x in block.all("let", "track")}
        inner = replace(self, local={**self.local, **lets})
        for item in block.parts:
            if item.rule == "attribute" or is_attribute(item):
                inner.attribute(item, keys)
            elif item.rule in ("let", "track"):
                inner.declaration(item)
            elif item.rule not in _NO_FORMULAS:
                inner.statement(item)

    def statement(self, syntax: Syntax) -> None:
        parts = syntax.parts
        match syntax.rule:
            case "state":
                self.note(syntax, self.index.symbol_of(syntax, "state"))
            case "change":
                self.note(syntax, self.index.find("param", syntax.name))
            case "assignment":
                self.note(syntax, self.local.get(syntax.name) or self.named("track", syntax.name))
            case "payoff":
                self.note(syntax, outcome := self.index.find("outcome", syntax.name))
                for category in syntax.inside("category"):
                    self.member(outcome, category)
            case "jump" | "move":
                part = None if syntax.name in self.states else self.index.find("part", syntax.name)
                return self.call(syntax, part or self.named("state", syntax.name))
            case "while_":
                states = [p for p in parts if _is_word(p) and p.name in (*self.states, ir.ALIVE)]
                for state in states:
                    self.state(state)
                parts = tuple(part for part in parts if part not in states)
        return self.formulas(parts)

    def attribute(self, item: Syntax, block: str) -> None:
        takes = KEYS[block].others.get(item.name, PLAIN)
        for value in (part for part in item.parts[1:] if part.rule != "language"):
            if value.rule == "string" and block == "card":
                self.prose(value)
            elif value.rule == "string" and item.name == "example":
                for slot in re.finditer(r"\{(?!value\})(\w+)\}", value.written):
                    self.note_at(value.start + slot.start(1), slot[1], self.named("dim", slot[1]))
            else:
                self.attribute_value(value, takes)

    def attribute_value(self, value: Syntax, takes: Takes) -> None:
        if takes.names == "category":
            self.member(self.index.symbol_of(self.top, self.top.rule), value)
        elif takes.names == "part" and value.rule == "call":
            self.call(value, self.index.find("part", value.name))
        elif takes.names == "state" and value.rule == "by_label":
            for entry in value.all("entry"):
                self.state(entry)
                self.formula(entry.parts[1])
        elif takes.is_formula and value.rule == "name" and self.value(value.name):
            self.formula(value)
        elif takes.names and _is_word(value):
            # A table's `optional:` may also name its column of values.
            if (found := self.named(takes.names, value.name)) or takes.names != "dim":
                self.note(value, found)
        elif takes.is_formula or takes.names:
            self.formula(value)
        elif takes.words:
            self.formulas(value.inside("arguments"))  # as in `count: weights(w)`

    def prose(self, string: Syntax) -> None:
        source = string.source
        if '\\"' in string.written:  # the escapes go, and every offset stays
            source = SourceText(source.file, source.text.replace('\\"', ' "'))
        for mark in MARK.finditer(source.text, string.start, string.end):
            for cited in re.finditer(r"\w+", mark["sources"] or ""):
                start = mark.start("sources") + cited.start()
                self.note_at(start, cited[0], self.named("source", cited[0]))
            if mark["formula"] and (formula := _quoted_formula(source, *mark.span("formula"))):
                self.formula(formula)

    def formulas(self, parts: Iterable[Syntax]) -> None:
        for part in parts:
            self.formula(part)

    def formula(self, syntax: Syntax) -> None:
        """Any node that may hold formulas."""
        parts = syntax.parts
        match syntax.rule:
            case "body":
                self.block(syntax, "body")
            case "column":
                self.note(syntax, self.index.find("dim", syntax.name))
            case "name" if syntax.name != "rest":
                found = self.value(syntax.name) or self.named("table", syntax.name)
                self.note(syntax, found or self.named("part", syntax.name))
            case "field" if parts[0].rule == "name":
                owner = self.passed("table", parts[0].name) or self.value(parts[0].name)
                self.note(parts[0], owner)
                self.member(owner, parts[1])
            case "call":
                self.call(syntax, self.index.find("fn", syntax.name) or FUNCTIONS.get(syntax.name))
            case "distribution":
                self.call(syntax, families_in(self.top.rule).get(syntax.name))
            case "selector":
                self.note(syntax, self.passed("dim", syntax.name))
                self.label(syntax.name, parts[1])
            case "by_label":
                self.note(syntax, self.passed("dim", syntax.name))
                for entry in syntax.all("entry"):
                    self.label(syntax.name, entry.parts[0])
                    self.formula(entry.parts[1])
            case "binary" if parts[1].text in ("==", "!="):
                self.label(parts[2].written, parts[0])
                self.label(parts[0].written, parts[2])
            case _:
                self.formulas(parts)

    def label(self, dimension: str, syntax: Syntax) -> None:
        """The labels of `strategy` are declared names. Others are only text."""
        is_text = dimension == "strategy" and syntax.rule in ("string", "STRING")
        if is_text and (found := self.named("strategy", _token(syntax).text)):
            self.note(syntax, found)
        else:
            self.formula(syntax)

    def state(self, word: Syntax) -> None:
        name = _token(word).text
        if (found := self.named("state", name)) or name != ir.ALIVE:
            self.note(word, found)

    def member(self, owner: Symbol | None, syntax: Syntax) -> None:
        name = _token(syntax).text
        if owner and owner.sort == "table":
            column = Symbol("column", name, owner.declaration, owner)
            self.note(syntax, self.index.members[owner].setdefault(name, column))
        elif owner and owner.sort == "outcome":
            self.note(syntax, self.index.members[owner].get(name))

    def call(self, syntax: Syntax, callee: Symbol | None) -> None:
        """A call, a distribution or a jump, with all that follows its name."""
        self.note(syntax, callee)
        formals = self.index.formals(callee) if callee else {}
        is_built_in = callee is not None and callee.declaration is None
        for position, argument in enumerate(syntax.inside("arguments")):
            value, is_named = argument.parts[-1], len(argument.parts) == 2
            if is_named and formals:
                self.note(argument, formals.get(argument.name))
            name = argument.name if is_named else argument_at(syntax.name, position)
            if is_built_in and name in NAMING and value.rule == "name":
                self.note(value, self.passed(NAMING[name], value.name))
            elif is_built_in and name == "state" and self.names_state(syntax.name, value):
                self.state(value)
            else:
                self.formula(value)
        self.formulas(part for part in syntax.parts if part.rule != "arguments")

    def names_state(self, function: str, value: Syntax) -> bool:
        """In `headcount` a state comes before a value of its name, and elsewhere after."""
        if value.rule != "name":
            return value.rule == "string"
        is_state = value.name == ir.ALIVE or self.named("state", value.name) is not None
        return not self.value(value.name) or (function == "headcount" and is_state)


_NO_FORMULAS = ("signature", "attributes", "labels", "kind", "title", "NAME")


def _token(syntax: Syntax) -> Syntax:
    """The token that a node starts with. A label means the same without spaces at its ends."""
    token = syntax.parts[0] if syntax.parts else syntax
    return replace(token, text=token.text.strip()) if token.rule == "STRING" else token


def _is_word(syntax: Syntax) -> bool:
    return syntax.rule in ("name", "string")


@cache
def argument_at(function: str, position: int) -> str:
    """The name of a built-in's argument that is given without one, or ""."""
    if function not in BUILTINS:
        return ""
    signature = BUILTINS[function].signature
    unnamed = signature.names[: signature.positional]
    if position < len(unnamed):
        return unnamed[position]
    return unnamed[-1] if unnamed and unnamed[-1] in signature.repeatable else ""


def _quoted_formula(source: SourceText, start: int, end: int) -> Syntax | None:
    with suppress(ModelError):  # which the compiler reports
        return parse_piece(source, "expr", start, end)
    return None
