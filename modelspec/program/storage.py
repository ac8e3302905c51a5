"""A Program as JSON, for a back end that does not run in Python.

Each record is an object of its fields. A node, and anything that nodes share, is written once, in a
table, and is elsewhere its index in that table. A number that is not finite is "nan", "inf" or "-inf".
The layout follows the records, so it is no format to keep: only the same version reads it back.
A message is written as its English text, and so can no longer be translated.
"""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from modelspec.arrays import Dimension
from modelspec.diagnostics import Span
from modelspec.functions import ELEMENTWISE
from modelspec.functions.primitives import Instruction, in_primitives
from modelspec.program import ops
from modelspec.program.axes import Axis, axis_of
from modelspec.program.faults import Fault
from modelspec.program.frozen import FrozenMap
from modelspec.program.kinds import Kind
from modelspec.program.nodes import Node
from modelspec.program.program import Program
from modelspec.version import __version__

# Each table refers only to those before it, and to its own earlier rows.
_TABLES: dict[type, str] = {
    Dimension: "dimensions",
    Axis: "axes",
    Span: "spans",
    Kind: "kinds",
    Fault: "faults",
    ops.Op: "operations",
    Node: "nodes",
}
_OPERATIONS = {op.__name__: op for op in (*ops.OPERATIONS, *ops.OF_INDIVIDUALS)}


def to_json(program: Program) -> str:
    """It also defines, in primitives, each function that the Program calls."""
    writer = _Writer()
    whole = {
        "modelspec": __version__,
        "program": writer.written(program),
        "definitions": writer.written(_definitions(program)),
        "lines": list(writer.lines),
        **writer.tables,
    }
    return json.dumps(whole, allow_nan=False, separators=(",", ":"))


def from_json(text: str) -> Program:
    whole = json.loads(text)
    return _Reader(whole).read(whole["program"], Program)


def _definitions(program: Program) -> dict[str, Any]:
    """Under `name/n`, for a function called with n arguments: its inputs, and then its constants."""
    calls = {
        (op.function, len(node.inputs) + len(op.constants))
        for node in program.nodes
        if isinstance(op := node.op, ops.Call)
    }
    return {
        f"{name}/{arity}": definition(in_primitives(ELEMENTWISE[name], arity))
        for name, arity in sorted(calls)
    }


def definition(instructions: Iterable[Instruction]) -> list[list[Any]]:
    """Each instruction as its primitive and its operands. JSON cannot tell 1 from 1.0, so an operand
    that is a constant is wrapped in an object."""
    return [
        [one.primitive.value, *({"number": x} if isinstance(x, float) else x for x in one.operands)]
        for one in instructions
    ]


class _Writer:
    def __init__(self) -> None:
        self.tables: dict[str, list[Any]] = {name: [] for name in _TABLES.values()}
        self.lines: dict[str, int] = {}  # of the spec, which many spans share
        self._indices: dict[Any, int] = {}

    def written(self, value: Any) -> Any:
        if table := _TABLES.get(ops.Op if isinstance(value, ops.Op) else type(value)):
            if value not in self._indices:
                self.tables[table].append(self._record(value))
                self._indices[value] = len(self.tables[table]) - 1
            return self._indices[value]
        if is_dataclass(value):
            return self._record(value)
        if isinstance(value, Mapping):
            return {key: self.written(item) for key, item in value.items()}
        if isinstance(value, frozenset):
            return [self.written(axis) for axis in sorted(value, key=lambda axis: axis.position)]
        if isinstance(value, tuple | list):
            return [self.written(item) for item in value]
        if isinstance(value, np.ndarray):
            return {"shape": value.shape, "values": self.written(value.ravel().tolist())}
        if isinstance(value, float) and not math.isfinite(value):
            return str(value)
        return value.value if isinstance(value, Enum) else value

    def _record(self, value: Any) -> dict[str, Any]:
        record = {field.name: self.written(getattr(value, field.name)) for field in fields(value)}
        if isinstance(value, Span):
            record["line_text"] = self.lines.setdefault(value.line_text, len(self.lines))
        return (
            {"operation": type(value).__name__, **record} if isinstance(value, ops.Op) else record
        )


_field_types = cache(get_type_hints)


class _Reader:
    def __init__(self, whole: Mapping[str, Any]) -> None:
        self.tables: dict[type, list[Any]] = {}
        for sort, name in _TABLES.items():
            self.tables[sort] = rows = []
            for row in whole[name]:
                record = self._record(
                    row, _OPERATIONS[row["operation"]] if sort is ops.Op else sort
                )
                if sort is Span:
                    record = replace(record, line_text=whole["lines"][row["line_text"]])
                elif sort is Axis:
                    record = axis_of(record.dimension, record.position, record.order)
                rows.append(record)

    def _record(self, row: Mapping[str, Any], sort: type) -> Any:
        return sort(
            **{name: self.read(row[name], hint) for name, hint in _field_types(sort).items()}
        )

    def read(self, value: Any, hint: Any) -> Any:
        """The value that `written` gave this for, in a field of the type `hint`."""
        origin, parts = get_origin(hint), get_args(hint)
        if value is None:
            return None
        if origin in (Union, UnionType):
            return self.read(value, next(part for part in parts if part is not NoneType))
        if hint in self.tables:
            return self.tables[hint][value]
        if isinstance(hint, type) and is_dataclass(hint):
            return self._record(value, hint)
        if origin is Mapping:
            return FrozenMap((key, self.read(item, parts[1])) for key, item in value.items())
        if origin is frozenset:
            return frozenset(self.read(item, parts[0]) for item in value)
        if isinstance(value, list):
            hints = parts if parts and parts[-1] is not ... else (parts or (Any,))[:1] * len(value)
            return tuple(map(self.read, value, hints))
        if isinstance(value, dict):
            return np.array(value["values"], dtype=float).reshape(value["shape"])
        if hint is float:
            return float(value)
        if isinstance(hint, type) and issubclass(hint, Enum):
            return next(member for member in hint if member.value == value)
        return value
