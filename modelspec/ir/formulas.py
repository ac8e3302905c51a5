"""Formulas as they were written, with every name known to exist."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import pydantic

from modelspec.arrays import as_label, label_number
from modelspec.depth import inputs_first
from modelspec.ir.base import Record

_Record = TypeVar("_Record", bound=Record)

CLOCKS = ("cycle", "time", "elapsed", "cycle_length", "state_cycle", "state_time")
DECISION_ROWS = ("status", "icer", "net_benefit")  # the results that a `decision` adds


class Number(Record):
    type: Literal["number"] = "number"
    value: float
    unit: Literal["", "%", "year", "month", "week", "day", "cycle"] = ""


class Text(Record):
    type: Literal["text"] = "text"
    value: str


class Name(Record):
    """A reference to something by its name."""

    type: Literal["name"] = "name"
    name: str
    local: bool = False  # whether it is an argument or a local `let`, and not a global name


class Field(Record):
    """A table's column, an edge of a dimension's bands, or a category of an outcome."""

    type: Literal["field"] = "field"
    owner: Name
    name: str


class Unary(Record):
    type: Literal["unary"] = "unary"
    operator: str
    operand: "Formula"


class Binary(Record):
    type: Literal["binary"] = "binary"
    operator: str
    left: "Formula"
    right: "Formula"


class Conditional(Record):
    type: Literal["if"] = "if"
    test: "Formula"
    then: "Formula"
    otherwise: "Formula"


class Argument(Record):
    """An argument of a call, or a key of a selection."""

    name: str  # the parameter that it was matched to, or the key's dimension
    value: "Formula"
    named: bool = True  # whether the author wrote the name


class Call(Record):
    type: Literal["call"] = "call"
    function: str
    arguments: tuple[Argument, ...]
    builtin: bool


class Select(Record):
    """A selection from an array, such as `cost[sex: "male"]`."""

    type: Literal["select"] = "select"
    base: "Formula"
    keys: tuple[Argument, ...]


class Entry(Record):
    """One label of a `ByLabel`, with its value."""

    label: str
    value: "Formula"


class ByLabel(Record):
    """An array written label by label, such as `by sex ("male": 1, "female": 2)`."""

    type: Literal["by"] = "by"
    dimension: str
    entries: tuple[Entry, ...]


Formula: TypeAlias = Annotated[
    Number | Text | Name | Field | Unary | Binary | Conditional | Call | Select | ByLabel,
    pydantic.Field(discriminator="type"),
]


def children(record: Record) -> list[Record]:
    """The records directly within `record`, in order."""
    found = []
    for value in record.__dict__.values():
        items = value if isinstance(value, tuple) else [value]
        found += [item for item in items if isinstance(item, Record)]
    return found


def descendants(record: Record) -> Iterator[Record]:
    """Yield `record` and all the records within it, each before its children."""
    pending = [record]
    while pending:
        yield (record := pending.pop())
        pending += reversed(children(record))


def names_used(records: Iterable[Record], local: bool = False) -> Iterator[str]:
    """The global values and functions that the records use, or with `local` the local names.

    The `t` of `t.column` is not among them: a table may share its name with a value.
    """
    for record in records:
        found = list(descendants(record))
        owners = {id(field.owner) for field in found if isinstance(field, Field)}
        for part in found:
            if isinstance(part, Name) and part.local == local and id(part) not in owners:
                yield part.name
            elif isinstance(part, Call) and not part.builtin and not local:
                yield part.function


def innermost_first(records: Iterable[Record]) -> list[Record]:
    """These records and all those within them, each after its children."""
    return inputs_first(records, children, id)


def mapped(record: _Record, edit: Callable[[Any], Any]) -> _Record:
    """A copy of `record` with `edit` applied to each of its direct children."""

    def inner(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(inner, value))
        return edit(value) if isinstance(value, Record) else value

    return record.model_copy(update={k: inner(v) for k, v in record.__dict__.items()})


def rewritten(record: _Record, edit: Callable[[Any], Any]) -> _Record:
    """A copy of `record` with `edit` applied to it and all its descendants, innermost first."""
    done: dict[int, Any] = {}
    for inner in innermost_first([record]):
        done[id(inner)] = edit(mapped(inner, lambda child: done[id(child)]))
    return done[id(record)]


_BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_COMPARISON, _SIGN, _ATOM = 4, 7, 9
_NAME = re.compile(r"[^\W\d]\w*")
# The compiler refuses `1 / 2 months` and `x[age: 10 - 14]` as likely slips, so these get brackets.
_DURATION = re.compile(r"[\d.]+ (?:year|month|week|day|cycle)")
_BAND = re.compile(r"^([\d.]+) - ([\d.]+)$")


def formula_text(formula: Formula, within: int = 0) -> str:
    """Write a formula as source text.

    `within` is the precedence that its context needs. A formula with a lower one is bracketed.
    """
    binding = _ATOM
    match formula:
        case Number(value=value, unit=unit):
            plural = "" if value == 1 else "s"
            text = as_label(value) + (unit if unit in ("", "%") else f" {unit}{plural}")
        case Text(value=label):
            text = _quoted(label)
        case Name(name=name):
            text = name
        case Field(owner=owner, name=name):
            text = f"{owner.name}.{name if _NAME.fullmatch(name) else _quoted(name)}"
        case Unary(operator=operator, operand=operand):
            binding, sign = (_BINDING["not"], "not ") if operator == "not" else (_SIGN, operator)
            text = sign + formula_text(operand, binding + 1)
        case Binary(operator=operator, left=left, right=right):
            binding = _BINDING.get(operator, _COMPARISON)
            groups_left = binding not in (_COMPARISON, _BINDING["^"])
            first = formula_text(left, binding if groups_left else binding + 1)
            second = formula_text(right, binding + 1)
            if operator == "/" and first[-1].isdigit() and _DURATION.match(second):
                second = f"({second})"
            text = f"{first} {operator} {second}"
        case Conditional(test=test, then=then, otherwise=otherwise):
            binding = 0
            text = f"if {formula_text(test)} then {formula_text(then)} "
            text += f"else {formula_text(otherwise)}"
        case Call(function=function, arguments=arguments):
            text = f"{function}({arguments_text(arguments)})"
        case Select(base=base, keys=keys):
            text = f"{formula_text(base, _ATOM)}{keys_text(keys)}"
        case ByLabel(dimension=dimension, entries=entries):
            pairs = (f"{label_text(e.label)}: {formula_text(e.value)}" for e in entries)
            text = f"by {dimension} ({', '.join(pairs)})"
    return f"({text})" if binding < within else text


def arguments_text(arguments: tuple[Argument, ...]) -> str:
    return ", ".join((f"{a.name}: " if a.named else "") + formula_text(a.value) for a in arguments)


def keys_text(keys: tuple[Argument, ...]) -> str:
    """Write the keys of a selection, with their square brackets."""
    texts = ((key.name, formula_text(key.value)) for key in keys)
    pairs = (f"{name}: " + _BAND.sub(r"(\1) - (\2)", text) for name, text in texts)
    return f"[{', '.join(pairs)}]"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def label_text(label: str) -> str:
    """Write a label as source text. A plain number needs no quotes, but `-1` and `01` do."""
    number = label_number(label)
    is_plain = number is not None and as_label(abs(number)) == label
    return label if is_plain else _quoted(label)
