"""A table's column, as a constant by the table's dimensions."""

import math
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Span, error, nearest, offering, phrase, quoted
from modelspec.lower.context import Lowering
from modelspec.program import Axis, Kind, Node, ops
from modelspec.program.faults import fault
from modelspec.program.kinds import UNKNOWN


def column(ctx: Lowering, table: ir.Table, written: str, span: Span) -> Node:
    if (table.name, written) not in ctx.columns:
        name = _name_in_file(table, written, span)
        ctx.problems.extend(table.column_warnings.get(name, ()))
        ctx.columns[table.name, written] = _constant(ctx, table, name, span)
    return replace(ctx.columns[table.name, written], span=span)


def _name_in_file(table: ir.Table, written: str, span: Span) -> str:
    names = [*table.numbers, *table.words]
    alike = table.columns_called(written)
    if len(alike) > 1:
        message = phrase(
            "`{name}` could be the column {columns}", name=written, columns=quoted(alike, last="or")
        )
        raise error(Code.UNKNOWN_COLUMN, span, message, phrase("spell it just as the file does"))
    if (name := next(iter(alike), written)) not in names:
        is_key = name in (dimension.name for dimension in table.dimensions)
        alone = offering(phrase("write `{name}` alone", name=name), name)
        hint = alone if is_key else nearest(name, names)
        message = phrase("`{table}` has no column of values `{name}`", table=table.name, name=name)
        raise error(Code.UNKNOWN_COLUMN, span, message, hint)
    return name


def _constant(ctx: Lowering, table: ir.Table, name: str, span: Span) -> Node:
    graph, kind = ctx.graph, UNKNOWN
    axes = [graph.axis(dimension) for dimension in table.dimensions]
    graph.check_size(frozenset(axes), span)
    values, rows = np.full(math.prod(len(axis.labels) for axis in axes), np.nan), list(table.cells)
    cells: tuple[float | str | None, ...]
    if name in table.words:
        cells = words = table.words[name]
        distinct = tuple(word for word in dict.fromkeys(words) if word)
        kind = Kind("text", labels=distinct, owner=f"{table.name}.{name}")
        values[rows] = [graph.code(word) if word else np.nan for word in words]
    else:
        cells, blank = table.numbers[name], np.nan if table.missing is None else table.missing
        values[:] = blank
        values[rows] = [blank if c is None else np.nan if isinstance(c, str) else c for c in cells]
    headings = table.headings.get(name)
    gaps = tuple(
        (rows[i], table.lines[i], headings[i] if headings else name, cells[i])
        for i in np.flatnonzero(np.isnan(values[rows]))
    )
    dimensions = tuple(axis.name for axis in axes)
    no_value = fault(
        Code.ABSENT,
        "missing_cell",
        table=table.name,
        file=table.file,
        dimensions=dimensions,
        gaps=gaps,
    )
    return graph.array(values, axes, span, kind, no_value, ops.Column(table.name, name))


def carried_forward(ctx: Lowering, value: Node, axis: Axis) -> Node:
    """The value, with each row that a table lacks along the axis taken from the row before.

    The arms of a Kaplan-Meier table have rows at different times. Past its last, an arm has no value.
    """

    def inputs(node: Node) -> tuple[Node, ...]:
        # What is summed or multiplied along the rows, such as deaths, does not hold between them.
        is_opaque = isinstance(node.op, ops.Along) or getattr(node.op, "role", "") == "param"
        return node.inputs if axis in node.axes and not is_opaque else ()

    done: dict[Node, Node] = {}
    for node in inputs_first([value], inputs, id):
        sources = tuple(done[source] for source in inputs(node))
        if isinstance(node.op, ops.Constant) and node.op.column and axis in node.axes:
            done[node] = _with_rows_held(ctx, node, ctx.spec.tables[node.op.column.table], axis)
        elif sources == inputs(node):
            done[node] = node
        else:
            done[node] = ctx.graph.node(
                node.op, sources, node.span, node.kind, node.fault, node.axes
            )
    return done[value]


def _with_rows_held(ctx: Lowering, values: Node, table: ir.Table, axis: Axis) -> Node:
    graph, span = ctx.graph, values.span
    axes = [graph.axis(dimension) for dimension in table.dimensions]
    has_row = np.zeros([len(own.labels) for own in axes], bool)
    has_row.flat[list(table.cells)] = True
    if has_row.all():
        return values
    along = axes.index(axis)
    latest = np.maximum.accumulate(np.where(has_row, np.indices(has_row.shape)[along], 0), along)
    has_later = np.flip(np.logical_or.accumulate(np.flip(has_row, along), along), along)
    held = graph.take(values, {axis: graph.array(latest, axes, span)}, span)
    ended = fault(Code.ABSENT, "steps_ended", table=table.name)
    missing = graph.array([np.nan], [], span, fault=ended)
    return replace(
        graph.choose(graph.array(has_later, axes, span), held, missing), kind=values.kind
    )
