"""Compares two records field by field, down to the statements that differ."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from modelspec import ir
from modelspec.analysis.diff.meaning import field_meaning, fields_of, is_ordered, meaning
from modelspec.analysis.diff.written import FORMULAS, heading, written
from modelspec.results.diff import Edit

_PROSE = {"texts", "titles", "authors", "language", "citation"}
_EVIDENCE = {"sources", "assumed"}  # which is part of an input, and otherwise goes with the texts
_SHOWN_WHOLE = (
    *(ir.Payoff, ir.Assignment, ir.Change, ir.Share, ir.MarketShare),
    *(ir.Formal, ir.Prose, ir.Datum),
)
_MAY_BE_REST = "chance"

Pair = tuple[ir.Record | None, ir.Record | None]


def edits_of(
    old: ir.Record | None, new: ir.Record | None, at: Edit, skip: Collection[str] = ()
) -> Iterator[Edit]:
    """`at` says where the two records stand. The caller compares the fields in `skip` itself."""
    if not old or not new or type(old) is not type(new) or isinstance(old, _SHOWN_WHOLE):
        if not old or not new or meaning(old) != meaning(new):
            yield whole(old, new, at)
        return
    for field in fields_of(old):
        if field not in skip and field_meaning(old, field) != field_meaning(new, field):
            yield from _of_field(old, new, field, at)


def whole(old: Any, new: Any, at: Edit) -> Edit:
    """One value in place of another. Either is None, or empty, if its version lacks it."""
    has_old, has_new = (value not in (None, ()) for value in (old, new))
    return replace(
        at,
        action="changed" if has_old and has_new else "added" if has_new else "removed",
        old=written(old) if has_old else None,
        new=written(new) if has_new else None,
        old_span=_first(old).span if isinstance(_first(old), ir.Record) else at.old_span,
        new_span=_first(new).span if isinstance(_first(new), ir.Record) else at.new_span,
    )


def _first(value: Any) -> Any:
    return value[0] if isinstance(value, tuple) and value else value


def _of_field(old: ir.Record, new: ir.Record, field: str, at: Edit) -> Iterator[Edit]:
    before, after = getattr(old, field), getattr(new, field)
    if field in _PROSE or (field in _EVIDENCE and at.section == "structure"):
        at = replace(at, section="texts")
    here = replace(at, attribute=field.rstrip("_"), old_span=old.span, new_span=new.span)
    if isinstance(before, ir.Body):
        yield from edits_of(before, after, at, skip=["name"])
    elif isinstance(before, dict):
        yield from _of_entries(before, after, here)
    elif _are_statements(before) and _are_statements(after):
        yield from _of_statements(before, after, here, is_ordered(old, field))
    elif field == _MAY_BE_REST:
        yield whole(before or "rest", after or "rest", here)
    else:
        yield whole(before, after, here)


def _are_statements(value: Any) -> bool:
    return isinstance(value, tuple) and all(
        isinstance(item, ir.Record) and not isinstance(item, FORMULAS) for item in value
    )


def _of_entries(old: dict[str, Any], new: dict[str, Any], at: Edit) -> Iterator[Edit]:
    for key in old | new:
        before, after = old.get(key), new.get(key)
        if isinstance(known := before or after, ir.Described):  # the title of a label or a column
            blank = known.model_copy(update={"texts": {}})
            yield from edits_of(before or blank, after or blank, replace(at, within=(key,)))
        elif at.attribute == "texts" and _words(before) != _words(after):
            yield whole(_words(before), _words(after), replace(at, attribute=key))
        elif at.attribute != "texts" and before != after:
            yield whole(before, after, replace(at, within=(*at.within, key)))


def _words(text: str | None) -> str | None:
    """How a text is broken into lines is layout."""
    return None if text is None else " ".join(text.split())


def _of_statements(
    old: Sequence[ir.Record], new: Sequence[ir.Record], at: Edit, ordered: bool
) -> Iterator[Edit]:
    """The two lists are known to differ, so if no statement does, their order must."""
    pairs = paired(old, new)
    for before, after in pairs:
        if before and after and not isinstance(before, _SHOWN_WHOLE):
            title = heading(after, "track" if at.attribute == "tracks" else "let")
            inner = replace(at, within=(*at.within, title), attribute="")
            yield from edits_of(before, after, inner)
        else:
            yield whole(before, after, at)
    first, second = ([heading(record) for record in own] for own in (old, new))
    if (ordered and is_reordered(first, second)) or _has_reordered_changes(old, new) or not pairs:
        yield whole(tuple(first), tuple(second), replace(at, attribute="order"))


def _has_reordered_changes(old: Sequence[ir.Record], new: Sequence[ir.Record]) -> bool:
    """A scenario's later change to a parameter builds on its earlier one."""

    def changes_to(name: str, records: Sequence[ir.Record]) -> list[str]:
        return [heading(r) for r in records if isinstance(r, ir.Change) and r.name == name]

    names = {record.name for record in old if isinstance(record, ir.Change)}
    return any(is_reordered(changes_to(name, old), changes_to(name, new)) for name in names)


def is_reordered(old: Sequence[str], new: Sequence[str]) -> bool:
    """Whether what both have comes in another order."""
    both = set(old) & set(new)
    return [x for x in old if x in both] != [x for x in new if x in both]


def paired(old: Sequence[ir.Record], new: Sequence[ir.Record]) -> list[Pair]:
    """The statements that differ, each with the other version's of the same heading, if any."""
    left, added = [(meaning(record), record) for record in old], []
    for record in new:
        if not _take(left, meaning(record)):
            added.append(record)
    left = [(heading(record), record) for _, record in left]
    pairs: list[Pair] = [(_take(left, heading(record)), record) for record in added]
    return pairs + [(record, None) for _, record in left]


def _take(records: list[tuple[str, ir.Record]], key: str) -> ir.Record | None:
    """Remove and return the first record with this key."""
    index = next((i for i, (own, _) in enumerate(records) if own == key), None)
    return None if index is None else records.pop(index)[1]
