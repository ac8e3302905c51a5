"""Immutable records whose fields are checked against their annotations, and their form as JSON.

Every command defines all the IR's classes, so a class must cost little to define. These share their
methods, where a dataclass compiles its own and a validation library builds a schema.
"""

import dataclasses
import math
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from numbers import Integral, Real
from types import UnionType
from typing import (
    Any,
    Literal,
    Self,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

from modelspec.diagnostics import Span

# What may be given for each plain type. numpy's scalars are among them.
_ACCEPTED: dict[type, type] = {float: Real, int: Integral, str: str}


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Frozen:
    """A record. Its fields are its class's annotations, and they are given by keyword."""

    def __init__(self, **given: Any) -> None:
        vars(self).update(_checked_fields(type(self), given))

    def edited(self, **fields: Any) -> Self:
        """A copy in which some fields are replaced. They are taken as they are."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **fields)
        return copy

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(name)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


@cache
def field_types(record: type) -> dict[str, Any]:
    """The annotation of each field of a class of records, with those that it inherits first."""
    return get_type_hints(record)


def _checked_fields(record: type, given: dict[str, Any]) -> dict[str, Any]:
    """All the fields in order, with the defaults of those that are not given."""
    types, found = field_types(record), {}
    if unknown := given.keys() - types:
        raise TypeError(f"{record.__name__} has no field {min(unknown)}")
    for name, annotation in types.items():
        if name not in given and not hasattr(record, name):
            raise TypeError(f"{record.__name__} needs the field {name}")
        found[name] = _checked(annotation, given[name] if name in given else getattr(record, name))
    return found


def _checked(annotation: Any, value: Any) -> Any:
    """The value as exactly this type: a list becomes a tuple, and a dict of fields a record."""
    if type(value) is annotation:
        return value
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        if type(value) in arguments:
            return value
        for option in arguments:
            with suppress(TypeError):
                return _checked(option, value)
    elif origin is Literal:
        if value in arguments:
            return arguments[arguments.index(value)]
    elif origin is tuple:
        if isinstance(value, Iterable) and not isinstance(value, str | dict):
            return _checked_items(arguments, tuple(value))
    elif origin is dict:
        if isinstance(value, dict):
            keys, values = arguments
            return {_checked(keys, key): _checked(values, item) for key, item in value.items()}
    elif annotation in _ACCEPTED:
        if isinstance(value, _ACCEPTED[annotation]):
            return annotation(value)
    elif isinstance(value, annotation):
        return value
    elif isinstance(value, dict) and issubclass(annotation, Frozen):
        return annotation(**value)
    elif isinstance(value, dict) and dataclasses.is_dataclass(annotation):
        return _from_fields(annotation, value)
    raise TypeError(f"expected {annotation}, not {type(value).__name__}")


def _from_fields(record: Any, given: dict[str, Any]) -> Any:
    types = field_types(record)
    return record(**{name: _checked(types[name], value) for name, value in given.items()})


def _checked_items(annotations: tuple[Any, ...], items: tuple[Any, ...]) -> tuple[Any, ...]:
    if annotations[-1] is not Ellipsis:
        return tuple(_checked(*pair) for pair in zip(annotations, items, strict=True))
    each = annotations[0]
    options = get_args(each) if isinstance(each, UnionType) else [each]
    if set(map(type, items)).issubset(options):  # quick, for a column of a million rows
        return items
    return tuple(_checked(each, item) for item in items)


def as_json(value: Any) -> Any:
    """A record as dicts, lists and plain values. A number that is not finite becomes None."""
    match value:
        case float():
            return value if math.isfinite(value) else None
        case tuple():
            return list(map(as_json, value))
        case dict():
            return {key: as_json(item) for key, item in value.items()}
        case Frozen():
            fields = {name: as_json(field) for name, field in vars(value).items()}
            if isinstance(vars(value).get("span"), Span):
                del fields["span"]["line_text"]
            return fields
        case _ if dataclasses.is_dataclass(value):
            return {f.name: as_json(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return value
