"""A Program's nodes as the page's script reads them. `templates/app/data.d.ts` has the layout."""

import base64
import math
import re
from collections.abc import Iterable
from dataclasses import fields
from enum import Enum
from typing import Any

import numpy as np

from modelspec.analysis.interactive import Variant
from modelspec.analysis.interactive.limits import MOST_CELLS
from modelspec.arrays import Array, label_number
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code
from modelspec.export.page.faults import fault_message
from modelspec.export.page.languages import Languages
from modelspec.functions import ELEMENTWISE
from modelspec.functions.primitives import in_primitives
from modelspec.program import Axis, Node, ops
from modelspec.program.axes import FIRST_DIMENSION, YEAR
from modelspec.program.reach import computed_from
from modelspec.program.storage import definition

Json = dict[str, Any]

_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|#.*')  # which its author did not write for readers
_HEADROOM = 4  # for a reader who lengthens the horizon


def figure(value: float) -> float | str:
    return value if math.isfinite(value) else str(value)


class Arrays:
    """The page's arrays. Scenarios share those that are equal, such as most of their draws."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}

    def stored(self, values: Array) -> Json:
        data = np.asarray(values, "<f8").tobytes()
        return {"shape": values.shape, "array": self._numbers.setdefault(data, len(self._numbers))}

    @property
    def encoded(self) -> list[str]:
        return [base64.b64encode(data).decode() for data in self._numbers]


class _Table:
    """Rows that are each written once, and are elsewhere their position."""

    def __init__(self) -> None:
        self.rows: list[Any] = []
        self._positions: dict[object, int] = {}

    def __contains__(self, key: object) -> bool:
        return key in self._positions

    def position(self, key: object, row: Any = None) -> int:
        if key not in self._positions:
            self._positions[key] = len(self.rows)
            self.rows.append(row)
        return self._positions[key]


class GraphWriter:
    """Writes the nodes that are asked for, and all that they need."""

    def __init__(self, variant: Variant, arrays: Arrays, languages: Languages) -> None:
        self.program, self.fitted = variant.program, variant.fitted
        self.arrays, self.languages = arrays, languages
        self._axes, self._operations, self._faults = _Table(), _Table(), _Table()
        self._ids, self._nodes = _Table(), _Table()
        self._written: dict[Node, int] = {}
        self._definitions: Json = {}

    def node(self, root: Node) -> int:
        def unwritten(node: Node) -> Iterable[Node]:
            return () if node in self._written else computed_from(node)

        for node in inputs_first([root], unwritten, id):
            if node not in self._written:
                self._written[node] = self._write(node)
        return self._written[root]

    def nodes(self, roots: Iterable[Node]) -> list[int]:
        return list(map(self.node, roots))

    def _write(self, node: Node) -> int:
        """Uses that differ in neither value nor faults become one."""
        inputs = [self._written[source] for source in computed_from(node)]
        row = {
            "id": self._ids.position(node.id),
            "op": self._operation_of(node),
            "inputs": inputs,
            "axes": [self._axis(a) for a in sorted(node.axes, key=lambda axis: axis.position)],
        }
        if node.fault:
            row["fault"] = self._fault(node)
        return self._nodes.position((node.id, row.get("fault"), *inputs), row)

    def _axis(self, axis: Axis) -> int:
        if axis in self._axes:
            return self._axes.position(axis)
        each, is_named = self.languages.each, axis.position >= FIRST_DIMENSION
        labels = axis.labels if is_named or axis is YEAR else ()
        row = {
            "name": axis.name,
            "position": axis.position,
            "labels": labels,
            "title": each(lambda own: own.name(axis.name) if is_named else axis.name),
            "shown": [self.languages.label(axis.name, x) for x in labels if is_named],
        }
        return self._axes.position(axis, row)

    def _fault(self, node: Node) -> int:
        assert node.fault
        message = self.languages.each(lambda labeller: fault_message(node, labeller))
        line = _COMMENT.sub(r"\1", node.span.line_text).strip()
        row = {"code": node.fault.code.value, "message": message, "line": line}
        return self._faults.position((node.fault.code, line, *message), row)

    def _operation_of(self, node: Node) -> int:
        if node.id in self.fitted:
            row = {"operation": "Constant", "values": self.arrays.stored(self.fitted[node.id])}
            return self._operations.position(node.id, row)
        key = node.op, len(node.inputs)
        if key in self._operations:
            return self._operations.position(key)
        return self._operations.position(key, self._operation(*key))

    def _operation(self, op: ops.Op, inputs: int) -> Json:
        found: Json = {"operation": type(op).__name__}
        match op:
            case ops.Constant():
                return found | {"values": self.arrays.stored(op.values)}
            case ops.Locate():
                return found | self._lookup(op)
            case ops.Call():
                arity = inputs + len(op.constants)
                found["definition"] = name = f"{op.function}/{arity}"
                if name not in self._definitions:
                    instructions = in_primitives(ELEMENTWISE[op.function], arity)
                    self._definitions[name] = self._plain(definition(instructions))
        return found | {field.name: self._plain(getattr(op, field.name)) for field in fields(op)}

    def _lookup(self, op: ops.Locate) -> Json:
        dimension = op.dimension
        if op.by_text:
            return {"by_text": True, "indices": list(map(dimension.find, self.program.texts))}
        if not dimension.bands:
            return {"numbers": list(map(label_number, dimension.labels))}
        lower, upper = map(list, zip(*(band.interval for band in dimension.bands), strict=True))
        upper[-1] = math.inf if dimension.hold else upper[-1]
        return {"lower": self._plain(lower), "upper": self._plain(upper)}

    def _plain(self, value: Any) -> Any:
        match value:
            case ops.Feedback():
                instructions = [
                    {"op": self._operation(x.op, len(x.operands)), "operands": x.operands}
                    for x in value.instructions
                ]
                return {"instructions": instructions, "results": value.results}
            case dict():
                return {key: self._plain(item) for key, item in value.items()}
            case tuple() | list():
                return list(map(self._plain, value))
            case float():
                return figure(value)
        return value.value if isinstance(value, Enum) else value

    def finished(self) -> Json:
        """Call it once every node that the page reads has been asked for."""
        required = dict.fromkeys(
            (self.node(own.value), tuple(self.nodes(own.shares)), own.allowed.value)
            for own in self.program.requirements
        )
        return {
            "rank": self.program.rank,
            "axes": self._axes.rows,
            "texts": self.program.texts,
            "operations": self._operations.rows,
            "definitions": self._definitions,
            "faults": self._faults.rows,
            "nodes": self._nodes.rows,
            "requirements": [
                dict(zip(("value", "shares", "allowed"), x, strict=True)) for x in required
            ],
            "codes": {
                x.name.lower(): x.value for x in (Code.DIVISION, Code.ABSENT, Code.DISTRIBUTION)
            },
            "mostCells": _HEADROOM * MOST_CELLS,
        }
