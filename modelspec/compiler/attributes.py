"""Reads and checks the `key: value` attributes of declarations, and compiles kinds."""

import re
import textwrap
from collections.abc import Collection, Iterable
from typing import Any

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.keys import KEYS
from modelspec.diagnostics import Code, Problems, nearest, phrase, quoted
from modelspec.functions.kinds import RANGES, is_currency
from modelspec.syntax import Syntax

_NOUNS = {"source": phrase("source"), "scenario": phrase("scenario"), "dim": phrase("dim")}


def tidied(text: str) -> str:
    """Remove the indentation that a text of several lines has in the file."""
    first, _, others = text.partition("\n")
    return f"{first.strip()}\n{textwrap.dedent(others)}".strip()


class Attributes:
    """The attributes of one block, with a method to read each type of value.

    `block` says which of `KEYS` it allows. A bad attribute is added to `problems`, not raised.
    """

    def __init__(self, items: Iterable[Syntax], formulas: Formulas, block: str) -> None:
        self.formulas, self.problems, self.keys = formulas, formulas.problems, KEYS[block]
        texts, others, translated = self.keys.texts, self.keys.others, self.keys.translated
        self.given: dict[str, Syntax] = {}  # by key, such as "label" or "label.es"
        for item in items:
            language = "".join(part.text for part in item.inside("language"))
            key, span = f"{item.name}.{language}" if language else item.name, item.parts[0].span
            if item.name not in texts and item.name not in others:
                hint = nearest(item.name, [*texts, *others])
                message = phrase("no attribute `{key}` here", key=key)
                self.problems.add(Code.UNKNOWN_ATTRIBUTE, span, message, hint)
            elif language and not (
                item.name in (*texts, *translated) and re.fullmatch("[a-z]{2}", language)
            ):
                hint = phrase(
                    "text is translated under a two-letter language code, as in `label.es`"
                )
                message = phrase("no attribute `{key}` here", key=key)
                self.problems.add(Code.UNKNOWN_ATTRIBUTE, span, message, hint)
            elif self.given.setdefault(key, item) is not item:
                message = phrase("`{key}` is given twice", key=key)
                self.problems.add(Code.DUPLICATE, span, message, phrase("keep one"))

    def refuse(self, syntax: Syntax, message: str, hint: str) -> None:
        """Report a bad value of an attribute."""
        self.problems.add(Code.BAD_ATTRIBUTE, syntax.span, message, hint)

    def values(self, key: str, count: int | None = None) -> list[Syntax]:
        """The attribute's comma-separated values, or an empty list if it is absent.

        If `count` is given, any other number of values is reported and gives an empty list.
        """
        if key not in self.given:
            return []
        values = [part for part in self.given[key].parts[1:] if part.rule != "language"]
        if count is not None and len(values) != count:
            wanted = phrase("one value") if count == 1 else phrase("{count} values", count=count)
            hint = phrase(
                "a comma separates values; write decimals with a point, and thousands with `_`"
            )
            message = phrase(
                "`{key}` takes {wanted}, not {count}", key=key, wanted=wanted, count=len(values)
            )
            self.refuse(values[-1], message, hint)
            return []
        return values

    def one(self, key: str) -> Syntax | None:
        return next(iter(self.values(key, 1)), None)

    def formula(self, key: str) -> ir.Formula | None:
        return self.formulas.formula(value) if (value := self.one(key)) else None

    def choice(self, key: str) -> Any:
        """The attribute's value if it is one of the words that it takes, or else None."""
        if not (value := self.one(key)):
            return None
        choices = self.keys.others[key].words
        if value.rule != "name" or value.name not in choices:
            hint = nearest(value.written, choices)
            message = phrase("`{key}` cannot be `{written}`", key=key, written=value.written)
            self.refuse(value, message, hint)
            return None
        return value.name

    def flag(self, key: str) -> bool:
        return bool(self.choice(key) == "true")

    def number(self, key: str) -> float | None:
        value = self.one(key)
        if value and (value.rule != "number" or len(value.parts) > 1):
            message = phrase("`{key}` takes a plain number", key=key)
            self.refuse(value, message, phrase("for example `{key}: 0`", key=key))
            return None
        return float(value.name) if value else None

    def strings(self, key: str, count: int | None = None) -> list[Syntax]:
        values = self.values(key, count)
        for value in values:
            if value.rule != "string":
                hint = phrase('put it in quotes: `{key}: "..."`', key=key)
                if self.given[key].rule == "branch":
                    hint += phrase(
                        ", or rename the branch, since `{key}` is an attribute in any body", key=key
                    )
                self.refuse(value, phrase("`{key}` takes text", key=key), hint)
        return [value for value in values if value.rule == "string"]

    def names(
        self, key: str, known: Collection[str], count: int | None = None, sort: str = ""
    ) -> tuple[str, ...]:
        """The names that the attribute lists. Any that is not in `known` is reported.

        `sort` is the keyword that declares such names, for messages. It defaults to `key`.
        """
        sort = sort or key
        values = self.values(key, count)
        advice = phrase("declare it with `{keyword} NAME ...`", keyword=sort)
        for value in values:
            if value.rule == "name":
                self.formulas.undeclared.require(value, _NOUNS.get(sort, sort), known, advice)
            else:
                message = phrase("`{key}` takes a name", key=key)
                hint = phrase("declare it with `{keyword} NAME ...`, and give NAME", keyword=sort)
                self.refuse(value, message, hint)
        return tuple(value.name for value in values if value.rule == "name")

    def require(self, owner: Syntax, examples: dict[str, str]) -> bool:
        """Report any key of `examples` that is missing, and return whether all are given."""
        absent = [key for key in examples if key not in self.given]
        if absent:
            span = owner.parts[0].span if owner.name else owner.span
            hint = phrase(
                "add, for example, {examples}",
                examples=quoted(f"{key}: {examples[key]}" for key in absent),
            )
            message = phrase("this needs {keys}", keys=quoted(absent))
            self.problems.add(Code.INCOMPLETE, span, message, hint)
        return not absent

    def described(self, owner: Syntax) -> dict[str, Any]:
        """The fields of `ir.Described` for the declaration `owner`, as keyword arguments."""
        texts = {"label": tidied(title[0].text)} if (title := owner.inside("title")) else {}
        for key in self.given:
            if key.partition(".")[0] in self.keys.texts:
                texts.update((key, tidied(value.name)) for value in self.strings(key, 1))
        return {
            "span": owner.parts[0].span if owner.parts and owner.name else owner.span,
            "name": owner.name if owner.parts else "",
            "texts": texts,
            "sources": self.names("source", self.formulas.names.sources),
            "assumed": self.flag("assumed"),
        }


def compile_kind(
    syntax: Syntax | None, problems: Problems, allowed: Collection[str] = RANGES
) -> ir.Kind | None:
    """Compile a kind, such as `qaly`, `USD`, `USD 2023` or a quotient of two currencies.

    A kind that is neither a currency nor in `allowed` is reported, and gives None.
    """
    if syntax is None:
        return None
    name, second = syntax.name, syntax.parts[-1]
    span = syntax.source.span(syntax.parts[0].start, second.end)
    if len(syntax.parts) == 1 and (name in allowed or is_currency(name)):
        return ir.Kind(span=span, name=name)
    if is_currency(name) and is_currency(second.text):
        return ir.Kind(span=span, name=name, per=second.text)
    if is_currency(name) and re.fullmatch(r"[12]\d{3}", second.text):
        return ir.Kind(span=span, name=name, year=int(second.text))
    usual = phrase(
        "use a currency such as `USD` or `USD 2023`{others}",
        others="".join(f", `{k}`" for k in allowed),
    )
    hint = usual if name in allowed else nearest(name, allowed, usual)
    written = syntax.source.text[syntax.parts[0].start : second.end]
    message = phrase("`{written}` is not a kind that can stand here", written=written)
    problems.add(Code.UNKNOWN_KIND, span, message, hint)
    return None
