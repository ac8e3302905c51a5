"""What a record means, as a text that is equal for any two ways of writing it.

Every field counts, and so does the order within it, unless it is named here. A field that is added to
the IR is therefore compared without any change to this package.
"""

from typing import Any

from modelspec import ir
from modelspec.arrays import UNIT_YEARS
from modelspec.ir.formulas import innermost_first

_UNORDERED = {
    *("lets", "payoffs", "branches", "states", "whiles", "among", "start", "arrivals"),
    *("entries", "categories", "without", "with_", "sources", "expectations", "data"),
    *("tracks", "assignments"),
}
# In these, only the order of items with the same name matters.
_BY_NAME = {"arguments", "keys", "changes"}


def fields_of(record: ir.Record) -> list[str]:
    """All but those that say where or how it was written."""
    ignored = ("span", "named") if isinstance(record, ir.Argument | ir.Header) else ("span",)
    return [field for field in type(record).model_fields if field not in ignored]


def is_ordered(owner: object, field: str) -> bool:
    if isinstance(owner, ir.Partition) and field == "states":
        return True  # each has those who are under its curve and not under the one before
    return field not in _UNORDERED and field not in _BY_NAME


def meaning(record: ir.Record) -> str:
    return _meanings([record])[id(record)]


def field_meaning(owner: ir.Record, field: str) -> str:
    return _of_field(owner, field, _meanings(_records_in(getattr(owner, field))))


def _records_in(value: Any) -> list[ir.Record]:
    items = value if isinstance(value, tuple) else [value]
    return [item for item in items if isinstance(item, ir.Record)]


def _meanings(records: list[ir.Record]) -> dict[int, str]:
    """By id. Inner records come first, so that a long formula needs no recursion."""
    known = dict[int, str]()
    for record in innermost_first(records):
        if isinstance(record, ir.Number):
            known[id(record)] = _of_number(record)
        else:
            parts = (_of_field(record, field, known) for field in fields_of(record))
            known[id(record)] = f"{type(record).__name__}({', '.join(parts)})"
    return known


def _of_number(number: ir.Number) -> str:
    """Fifteen digits, since 10.8 / 100 and 0.108 differ in the seventeenth."""
    if number.unit in UNIT_YEARS:
        return f"{number.value * UNIT_YEARS[number.unit]:.15g} year"
    if number.unit == "%":
        return f"{number.value / 100:.15g}"
    return f"{number.value:.15g} {number.unit}".strip()


def _of_field(owner: ir.Record, field: str, known: dict[int, str]) -> str:
    def of(value: Any) -> str:
        if isinstance(value, ir.Record):
            return known.get(id(value)) or meaning(value)
        if isinstance(value, dict):
            return f"{{{', '.join(sorted(f'{key!r}: {of(x)}' for key, x in value.items()))}}}"
        return repr(value)

    if not isinstance(items := getattr(owner, field), tuple):
        return of(items)
    if field in _BY_NAME:
        texts = [of(item) for item in sorted(items, key=lambda item: item.name)]
    else:
        texts = list(map(of, items)) if is_ordered(owner, field) else sorted(map(of, items))
    return f"[{', '.join(texts)}]"
