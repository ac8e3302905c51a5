"""What may be written at a cursor."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from modelspec import ir
from modelspec.arrays import UNIT_YEARS, label_number
from modelspec.compiler.keys import KEYS
from modelspec.compiler.libraries import libraries
from modelspec.editor.cursor import Cursor, Frame
from modelspec.editor.findings import Findings
from modelspec.editor.index import FUNCTIONS, NAMING, PROVIDED, argument_at, families_in
from modelspec.editor.project import Project
from modelspec.editor.signatures import callee_of, usages_of
from modelspec.editor.symbols import EVIDENCE, NAMED, Symbol
from modelspec.functions.kinds import OUTCOME_KINDS, RANGES
from modelspec.report.wording import languages
from modelspec.syntax.scanner import ALL_DECLARATIONS

_CURRENCIES = ("USD", "EUR", "GBP", "BRL")  # any three capitals will do
_KINDS = {"dim": ("bands",), "state": ("death",), "outcome": (*OUTCOME_KINDS, *_CURRENCIES)}
_UNITS = (*UNIT_YEARS, "cycle")
_BEFORE_OPERAND = ("if", "then", "else", "and", "or", "not", "for", "after", "every", "expect")
_QUOTABLE = ("label", "column", "state")  # the sorts that may stand in a string
_IN_BLOCKS = ("let", "state", "track")  # the keywords that declare there
_EDGES = ("lower", "mid", "upper", "width")


@dataclass(frozen=True)
class Choice:
    label: str
    sort: str  # as of a symbol; or keyword, attribute or label
    text: str = ""  # what is written, if that is not the label
    symbol: Symbol | None = None


def needs_data(cursor: Cursor) -> bool:
    """Whether the choices may be labels or columns, which are known only once tables are read."""
    frame = cursor.frame
    return bool(_dimension_labelled(frame)) or frame.item[-1:] == ["."]


def choices_at(cursor: Cursor, file: str, project: Project, data: Findings) -> list[Choice]:
    found = _Completer(cursor, file, project, data).choices()
    if cursor.in_string:
        found = [Choice(c.label, c.sort, "", c.symbol) for c in found if c.sort in _QUOTABLE]
    return list({choice.label: choice for choice in reversed(found)}.values())[::-1]


def _words(words: Iterable[str]) -> list[Choice]:
    return [Choice(word, "keyword") for word in words]


def _symbols(symbols: Iterable[Symbol], after: str = "") -> list[Choice]:
    return [Choice(x.name, x.sort, x.name + after, x) for x in symbols]


def _dimension_labelled(frame: Frame) -> str:
    """The dimension whose label would stand at the cursor, or ""."""
    if frame.bracket == "(" and frame.head[-2:-1] == ["by"] and not frame.item:
        return frame.head[-1]
    if frame.bracket == "[" and frame.item[1:] == [":"]:
        return frame.item[0]
    return frame.item[-2] if frame.item[1:] and frame.item[-1] in ("==", "!=") else ""


class _Completer:
    def __init__(self, cursor: Cursor, file: str, project: Project, data: Findings) -> None:
        self.cursor, self.file, self.index, self.data = cursor, file, project.index, data
        self.frame, self.gaps = cursor.frame, project.reader.gaps

    def choices(self) -> list[Choice]:
        frame, item = self.frame, self.frame.item
        if self.cursor.in_citation:
            return _symbols(self.index.all("source"))
        match item[-1:]:
            case ["."] if len(item) > 1:
                return self.members(item[-2])
            case ["->"]:
                return self.targets()
            case [last] if re.fullmatch(r"[0-9_]+\.", last):  # a decimal point
                return []
            case ["~"]:
                return _symbols(families_in(self.cursor.keyword).values())
            case ["per"]:
                return _words(_UNITS)
            case ["on"] if "+=" in item:
                return _words(["entry"])
            case ["by"]:
                return (
                    _words(["state"]) if frame.key in ("start", "arrivals") else self.named("dim")
                )
        if dimension := _dimension_labelled(frame):
            return self.labels(dimension) + (self.formula() if item else [])
        if frame.bracket == "[" and not item:
            return _symbols(self.dimensions(), ": ")
        if frame.declares_arguments and "=" not in item:
            return []
        if frame.callee:
            return self.argument()
        return self.formula() if frame.bracket in ("(", "[") else self.statement()

    def targets(self) -> list[Choice]:
        """A strategy has no states. A tree may name those of the models that use it."""
        states, parts = self.named("state"), self.named("part")
        if self.cursor.keyword == "markov":
            return [*states, *parts]
        return [*parts, *states] if self.cursor.keyword == "tree" else parts

    def statement(self) -> list[Choice]:
        item, block = self.frame.item, self.block()
        if not item:
            return self.first_words(block)
        keyword = item[0]
        if self.frame.key and block in KEYS and (found := self.attribute_values(block)) is not None:
            return found
        if block == "study":  # a datum, which has formulas only in its brackets
            return []
        if item == ["import"]:
            return _words(libraries())
        if keyword == "while" and item[-1] in ("while", ","):
            return [*self.named("state"), *_words([ir.ALIVE]), *self.named("let")]
        if item == ["set"] and block == "body":
            return self.tracks()
        if keyword in (*NAMED, *_IN_BLOCKS) and (not block or keyword in _IN_BLOCKS):
            if item[-1] == ":" and keyword not in EVIDENCE:
                return _words(_KINDS.get(keyword, (*RANGES, *_CURRENCIES)))
            if "=" not in item or keyword in ("dim", "table"):
                return []
        is_chance = block == "body" and item[-1] == ":"
        return _words(["rest"] * is_chance) + self.formula()

    def block(self) -> str:
        """Which of `KEYS` the cursor's block has, or "" outside all blocks."""
        head = self.frame.head or [""]
        if self.frame.bracket != "{":
            return ""
        if len(self.cursor.frames) > 2:
            return head[0] if head[0] in ("let", "track") and head[1:2] != [":"] else "body"
        if head[0] == "dim" and head[2:4] == [":", "bands"]:
            return "bands"
        return "body" if head[0] in ("tree", "strategy") else head[0]

    def first_words(self, block: str) -> list[Choice]:
        if not block:
            return _words(ALL_DECLARATIONS)
        if not (keys := KEYS.get(block)):
            return []
        given = {item[0] for item in self.frame.done if item[1:2] == [":"]}
        names = [*keys.others, *keys.texts]
        if self.cursor.frames[1].head[:1] == ["partition"] and self.frame.head[:1] == ["state"]:
            names.append("until")
        found = [Choice(name, "attribute", f"{name}: ") for name in names if name not in given]
        if block in ("markov", "partition"):
            return [
                *found,
                *_words(("state", "let", "while")),
                *_words(["track"] * (block == "markov")),
            ]
        if block == "body":
            cursor = self.cursor
            in_model = cursor.keyword in ("markov", "tree")
            may_set = in_model and cursor.frames[-1].head[:1] != ["while"]
            return [*self.named("outcome"), *_words(["let", *["set"] * may_set]), *found]
        return [*self.named("param"), *found] if block == "scenario" else found

    def attribute_values(self, block: str) -> list[Choice] | None:
        """None if the statement is no attribute, but a branch."""
        keys, key = KEYS[block], self.frame.key
        if not (takes := keys.others.get(key)):
            return [] if key in keys.texts else None
        found = _words(takes.words) + (self.named(takes.names) if takes.names else [])
        return found + (self.formula() if takes.is_formula else [])

    def argument(self) -> list[Choice]:
        frame = self.frame
        if not (callee := callee_of(frame, self.index)):
            return self.formula()
        given = {item[0] for item in frame.done if item[1:2] == [":"]}
        names = (name for usage in usages_of(callee) for name in usage.names if name not in given)
        found = [] if frame.item else [Choice(f"{n}:", "argument", f"{n}: ") for n in names]
        name = frame.key or argument_at(callee.name, len(frame.done))
        if not callee.declaration and name in (*NAMING, "state") and len(frame.item) in (0, 2):
            living = _words([ir.ALIVE] if callee.name == "headcount" else [])
            return [*self.named(NAMING.get(name, name)), *living]
        return found + self.formula()

    def formula(self) -> list[Choice]:
        item = self.frame.item
        last = item[-1] if item else "("
        number = label_number(last)
        if last not in _BEFORE_OPERAND and (last[-1].isalnum() or last[-1] in '_)]"%'):
            units = [unit + "s" * (number != 1) for unit in _UNITS] if number is not None else []
            timing = ["per", "on entry", "every", "for", "after"] if "+=" in item else []
            return _words([*units, *timing, "then", "else", "and", "or"])
        own = [
            *_symbols(self.locals()),
            *(Choice(name, "argument") for name in self.cursor.arguments),
        ]
        blocks = (frame for frame in self.cursor.frames if frame.bracket == "{")
        is_size = any((block.keyword, block.key) == ("study", "sizes") for block in blocks)
        return [
            *([] if is_size else own),
            *_symbols([*self.index.all("value"), *self.index.all("table")]),
            *_symbols([*PROVIDED.values(), *FUNCTIONS.values()]),
            *_words(("if", "not", "by")),
        ]

    def locals(self) -> list[Symbol]:
        """Those in scope at the cursor, the innermost first."""
        return [
            symbol
            for symbol in reversed(self.index.locals)
            if (scope := symbol.scope) and scope.source.file == self.file
            if scope.start < self.cursor.start <= scope.end
        ]

    def tracks(self) -> list[Choice]:
        """What a `set` may change. A tree may set any model's track, by name or as an argument."""
        if self.cursor.keyword == "tree":
            return [*(Choice(x, "argument") for x in self.cursor.arguments), *self.named("track")]
        return _symbols(symbol for symbol in self.locals() if symbol.sort == "track")

    def named(self, sort: str) -> list[Choice]:
        if sort == "dim":
            return _symbols(self.dimensions())
        return self.states() if sort == "state" else _symbols(self.index.all(sort))

    def states(self) -> list[Choice]:
        """Within a model, only its own."""
        keyword, name, *_ = [*self.cursor.frames[0].item, "", ""]
        model = self.index.find("part", name) if keyword in ("markov", "partition") else None
        if not model or not model.declaration:
            return _symbols(self.index.all("state"))
        own = _symbols(self.index.symbol_of(s, "state") for s in model.declaration.all("state"))
        # Those that cannot be read yet, as when the model's brace is still open.
        near = (gap for gap in self.gaps if gap.source.file == self.file)
        texts = (gap.text for gap in near if 0 <= self.cursor.start - gap.start <= len(gap.text))
        return own + [
            Choice(x, "state") for text in texts for x in re.findall(r"\bstate +(\w+)", text)
        ]

    def dimensions(self) -> list[Symbol]:
        implied = [PROVIDED["strategy"]] if self.index.all("strategy") else []
        implied += [PROVIDED[ir.BUDGET_YEAR]] if ir.BUDGET_YEAR in self.data.labels else []
        return [*self.index.all("dim"), *implied]

    def labels(self, dimension: str) -> list[Choice]:
        labels = self.data.labels.get(dimension, [])
        if dimension == "strategy" or (dimension == "state" and not labels):
            labels = [choice.label for choice in self.named(dimension)]
        return [
            Choice(x, "label", x if x.isdecimal() and x[0] != "0" else _quoted(x)) for x in labels
        ]

    def members(self, name: str) -> list[Choice]:
        keys = KEYS.get(self.block())
        if keys and len(self.frame.item) == 2 and name in (*keys.texts, *keys.translated):
            return [Choice(code, "attribute", f"{code}: ") for code in languages()]
        if self.index.find("table", name):
            columns = self.data.columns.get(name, [])
            return [Choice(x, "column", x if x.isidentifier() else _quoted(x)) for x in columns]
        owner = self.index.find("value", name)
        if owner and owner.sort == "dim":
            return _words(_EDGES) if owner.declaration and owner.declaration.find("kind") else []
        return _symbols(self.index.members[owner].values()) if owner else []


def _quoted(text: str) -> str:
    return ir.formula_text(ir.Text.model_construct(value=text))
