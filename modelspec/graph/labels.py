"""Values that come from labels: columns, band edges, `by` lists and selections."""

import math
import re
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from modelspec import ir
from modelspec.arrays import Band, Dimension, as_label, matching
from modelspec.arrays.cells import why_no_number
from modelspec.diagnostics import Code, Span, error, figure, listed, nearest, quoted
from modelspec.graph import doubts, kinds, ops
from modelspec.graph.nodes import Axis, Fault, Node, Point
from modelspec.graph.scope import Scope, Setting

if TYPE_CHECKING:
    from modelspec.graph.expander import Expander


def varies_by(node: Node) -> str:
    names = [axis.name for axis in node.dimensions]
    return f"it varies by {quoted(names)}" if names else "it is a single value"


def own_labels(x: "Expander", axis: Axis, span: Span) -> Node:
    """What a dimension's bare name means."""
    dimension = axis.dimension
    if dimension.numbers:
        return x.graph.array("labels", dimension.numbers, [axis], span)
    kind = kinds.Kind("band" if dimension.bands else "text", labels=axis.labels, owner=axis.name)
    return x.graph.array("labels", [x.graph.code(t) for t in axis.labels], [axis], span, kind)


def comparable(x: "Expander", node: Node, other: Node) -> Node:
    """`node`, checked against the labels that `other` can take if it is written-out text."""
    if not (node.kind.is_text and isinstance(node.op, ops.Constant) and not node.axes):
        return node
    text, owner, known = (
        x.graph.texts[int(node.op.array.item())],
        other.kind.owner,
        other.kind.labels,
    )
    if not known or text in known:
        return node
    hint = nearest(text, known, mark='"')
    if "." in owner:
        x.problems.add(Code.NEVER_EQUAL, node.span, f'no cell of `{owner}` is "{text}"', hint)
        return node
    raise error(Code.UNKNOWN_LABEL, node.span, f'"{text}" is not a label of `{owner}`', hint)


def bands_of(axis: Axis, span: Span) -> tuple[Band, ...]:
    if not axis.dimension.bands:
        hint = f"for intervals, declare `dim {axis.name}: bands`"
        raise error(Code.BANDS, span, f"`{axis.name}` has labels, not bands", hint)
    return axis.dimension.bands


def field(x: "Expander", formula: ir.Field, scope: Scope) -> Node:
    name = scope.stands_for(formula.owner.name)
    if name in x.spec.tables:
        return column(x, x.spec.tables[name], formula.name, formula.span)
    axis = x.axis(name, formula.owner.span)
    bands, end = bands_of(axis, formula.span), axis.dimension.open_end
    lower = np.array([band.lower for band in bands])
    upper = np.array([end if band.upper is None else band.upper for band in bands], dtype=float)
    edges = {"lower": lower, "mid": (lower + upper) / 2, "upper": upper, "width": upper - lower}
    if formula.name not in edges:
        hint = nearest(formula.name, edges)
        raise error(Code.UNKNOWN_NAME, formula.span, f"a band has no `{formula.name}`", hint)
    fault = Fault(
        Code.ABSENT,
        lambda _: f'the band "{bands[-1].label}" is open, so it has no `{formula.name}`',
        f"say where it ends: `dim {name}: bands {{ open_end: {figure(lower[-1] + 5)} }}`",
    )
    return x.graph.array(formula.name, edges[formula.name], [axis], formula.span, fault=fault)


def column(x: "Expander", table: ir.Table, name: str, span: Span) -> Node:
    graph, kind = x.graph, kinds.UNKNOWN
    axes = [graph.axis(dimension) for dimension in table.dimensions]
    graph.check_size(frozenset(axes), span)
    lengths = [len(axis.labels) for axis in axes]
    values = np.full(math.prod(lengths), np.nan)
    cells: tuple[float | str | None, ...]
    alike = matching(name, [*table.numbers, *table.words])
    alike = alike or sorted({table.synonyms[other] for other in matching(name, table.synonyms)})
    if len(alike) > 1:
        message = f"`{name}` could be the column {quoted(alike, last='or')}"
        raise error(Code.UNKNOWN_COLUMN, span, message, "spell it just as the file does")
    name = next(iter(alike), name)
    x.problems.extend(table.column_warnings.get(name, ()))
    if name in table.words:
        cells = words = table.words[name]
        distinct = tuple(word for word in dict.fromkeys(words) if word)
        kind = kinds.Kind("text", labels=distinct, owner=f"{table.name}.{name}")
        values[list(table.cells)] = [graph.code(word) if word else np.nan for word in words]
    elif name in table.numbers:
        cells, blank = table.numbers[name], np.nan if table.missing is None else table.missing
        values[:] = blank
        values[list(table.cells)] = [
            blank if c is None else np.nan if isinstance(c, str) else c for c in cells
        ]
    else:
        is_key = name in (axis.name for axis in axes)
        hint = f"write `{name}` alone" if is_key else nearest(name, [*table.numbers, *table.words])
        raise error(
            Code.UNKNOWN_COLUMN, span, f"`{table.name}` has no column of values `{name}`", hint
        )

    def row_at(point: Point) -> int | None:
        cell = np.ravel_multi_index([point.index[axis.position] for axis in axes], lengths)
        return table.cells.index(cell) if cell in table.cells else None

    def describe(point: Point) -> str:
        if (row := row_at(point)) is None:
            at = listed(f'{axis.name} "{axis.labels[point.index[axis.position]]}"' for axis in axes)
            return f"the table `{table.name}` ({table.file}) has no row for {at}"
        held, holds = cells[row], "gives no number"
        if held is not None:
            holds = f"holds {why_no_number(str(held), table.lines[row])[0]}"
        heading = table.headings[name][row] if name in table.headings else name
        return f"the cell in row {table.lines[row]}, column `{heading}` of {table.file} {holds}"

    def advise(point: Point) -> str:
        if (row := row_at(point)) is not None and cells[row] is not None:
            return why_no_number(str(cells[row]), table.lines[row])[1]
        check = "add the row, or check how each table spells it" if row is None else "fill it in"
        return f"{check}; if it means zero, say `{{ missing: 0 }}` on the table"

    return graph.array(
        ops.Column(table.name, name), values, axes, span, kind, Fault(Code.ABSENT, describe, advise)
    )


def _position(axis: Axis, label: str, span: Span) -> int:
    if (found := axis.dimension.find(label)) is None:
        hint = nearest(label, axis.labels, mark='"')
        if re.search(r"(?i)\b(total|all|both|tod[ao]s|ambos)\b", label):
            hint += "; a table's totals are left out, unless it says `{ totals: none }`"
        raise error(Code.UNKNOWN_LABEL, span, f'"{label}" is not a label of `{axis.name}`', hint)
    return found


def by_label(x: "Expander", formula: ir.ByLabel, scope: Scope, setting: Setting) -> Node:
    axis, span = x.axis(scope.stands_for(formula.dimension), formula.span), formula.span
    given: dict[int, Node] = {}
    for entry in formula.entries:
        if (at := _position(axis, entry.label, entry.span)) in given:
            raise error(
                Code.DUPLICATE, entry.span, f'"{axis.labels[at]}" is given twice', "keep one"
            )
        given[at] = x.formula(entry.value, scope, setting)
    kind = reduce(
        lambda a, b: kinds.alike(a, b, span, x.problems), (n.kind for n in given.values())
    )
    fault = Fault(
        Code.ABSENT,
        lambda point: (
            f'this gives no value for {axis.name} "{axis.labels[point.index[axis.position]]}"'
        ),
        "add that label to the list",
    )
    absent = x.graph.array("absent", [np.nan], [], span, fault=fault)
    return x.graph.stack(axis, [given.get(i, absent) for i in range(len(axis.labels))], span, kind)


def select(x: "Expander", formula: ir.Select, scope: Scope, setting: Setting) -> Node:
    across = any(scope.stands_for(key.name) == "strategy" for key in formula.keys)
    base = x.formula(formula.base, scope, replace(setting, strategy=None) if across else setting)
    return x.graph.take(base, places(x, base, formula.keys, scope, setting), formula.span)


def places(
    x: "Expander", base: Node, keys: tuple[ir.Argument, ...], scope: Scope, setting: Setting
) -> dict[Axis, Node]:
    """The positions that the keys give along the axes of `base`."""
    found = {}
    for key in keys:
        axis = base.axis(key.name) or base.axis(scope.stands_for(key.name))
        if axis is None:
            message = f"this value does not vary by `{key.name}`"
            raise error(Code.DIMENSIONS, key.span, message, varies_by(base))
        doubts.lookup(x, key, setting)
        value = key.value
        if isinstance(value, ir.Text) or (
            isinstance(value, ir.Number) and not axis.dimension.bands
        ):
            at = _position(axis, as_label(value.value), value.span)
            found[axis] = x.graph.number(at, value.span)
        else:
            found[axis] = located(x, base, axis, x.formula(value, scope, setting), value.span)
    return found


def located(x: "Expander", base: Node, axis: Axis, key: Node, span: Span) -> Node:
    bands, texts = axis.dimension.bands, x.graph.texts

    def describe(point: Point) -> str:
        tables = quoted(_tables_behind(base, axis, x.spec))
        source = f"the table {tables}" if tables else "this value"
        if key.kind.is_text or not bands:
            label = texts[int(point.values[0])] if key.kind.is_text else figure(point.values[0])
            return f'{source} has no {axis.name} "{label}"'
        reach = "upward" if math.isinf(bands[-1].end) else f"up to {figure(bands[-1].end)}"
        return (
            f"{axis.name} {figure(point.values[0])} is in no band of {source}, "
            f"whose bands run from {figure(bands[0].lower)} {reach}"
        )

    def hint(point: Point) -> str:
        if key.kind.is_text:
            return nearest(texts[int(point.values[0])], axis.labels, mark='"')
        if not bands:
            return f"its labels are {listed(axis.labels)}; intervals need `dim {axis.name}: bands`"
        hold = f", or extend the last band with `dim {axis.name}: bands {{ beyond: hold }}`"
        return "add the missing rows" + (hold if point.values[0] > bands[-1].lower else "")

    op = ops.Locate(axis.dimension, key.kind.is_text, texts)
    return x.graph.node(op, [key], span, fault=Fault(Code.LOOKUP, describe, hint))


def among(x: "Expander", names: list[str], what: str, key: Node, span: Span) -> Node:
    """The position of text among names that are not a dimension's labels."""
    texts = x.graph.texts
    if not key.kind.is_text:
        raise error(Code.NOT_A_NUMBER, span, f"this is not {what}", f'name one: "{names[0]}"')
    fault = Fault(
        Code.LOOKUP,
        lambda point: f'"{texts[int(point.values[0])]}" is not {what}',
        lambda point: nearest(texts[int(point.values[0])], names, mark='"'),
    )
    op = ops.Locate(Dimension("", tuple(names)), True, texts)
    return x.graph.node(op, [key], span, fault=fault)


def _tables_behind(node: Node, axis: Axis, spec: ir.Spec) -> list[str]:
    names, pending, seen = set(), [node], set()
    while pending:
        node = pending.pop()
        if axis in node.axes and node.id not in seen:
            seen.add(node.id)
            pending += node.inputs
            match node.op:
                case ops.Constant(key=((str(table), _), *_)) if table in spec.tables:
                    names.add(table)
    return sorted(names)
