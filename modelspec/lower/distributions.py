"""A parameter's distribution: its arguments, its mean, and whether it exists."""

import numpy as np

from modelspec import ir
from modelspec.diagnostics import Code, error, quoted
from modelspec.functions import DISTRIBUTIONS
from modelspec.functions.distributions import Form, is_covariance
from modelspec.lower import kinds
from modelspec.lower.calls.call import BuiltinCall
from modelspec.lower.columns import column
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Distribution, Node, ops
from modelspec.program.faults import fault


def lower_distribution(
    ctx: Lowering, param: ir.Param, base: Node | None, reading: ReadContext
) -> Distribution:
    """With no `base`, the base value is the distribution's mean."""
    written, graph = param.distribution, ctx.graph
    assert written
    family, span = written.name, written.span
    form = DISTRIBUTIONS[family].form({argument.name for argument in written.arguments})
    assert form
    as_call = ir.Call(span=span, function=family, arguments=written.arguments, builtin=True)
    call = BuiltinCall(ctx, as_call, Scope({param.name: base} if base else {}), reading)
    if base:
        kinds.require_number(base.kind, span)
    if base and "cov" in form.arguments:
        return _joint(call, form, base)
    names = tuple(name for name in form.arguments if name != "over")
    arguments = tuple(map(call.number, names))
    over = next(iter(call.axes(arguments[0], "over")), None)
    if base is None:
        base = graph.call(form.function_name(family, "mean"), *arguments, span=span)
        base = graph.operate(base, "/", graph.reduce("sum", base, [over])) if over else base

    # With no base written, a bad argument must be blamed before the mean that it spoils.
    checked = graph.one if form.mean else base
    holds = graph.call(form.function_name(family, "valid"), checked, *arguments)
    impossible = fault(
        Code.DISTRIBUTION,
        "no_distribution",
        family=family,
        names=names,
        needs=form.needs,
        is_around_base=not form.mean,
    )
    valid = graph.call("one_if", holds, checked, *arguments, span=span, fault=impossible)
    spread = graph.spread(base, valid.axes)
    return Distribution(family, form.arguments, spread, arguments, valid, over)


def _joint(call: BuiltinCall, form: Form, base: Node) -> Distribution:
    """A multivariate normal, whose covariance matrix is a table."""
    ctx, written = call.ctx, call.given("cov")[0]
    table = ctx.spec.tables.get(call.name(written, "table"))
    if table is None or len(table.dimensions) != 1:
        hint = "give a table `by` one column of labels, with a further column for each label"
        raise error(Code.ARGUMENTS, written.span, "`cov` takes the name of a square table", hint)
    rows = table.dimensions[0]
    axis = next((a for a in base.dimensions if set(a.labels) == set(rows.labels)), None)
    if axis is None or not set(rows.labels) <= set(table.numbers):
        message = f"the rows and columns of `{table.name}` must be the labels of the base value"
        hint = f"its rows are {quoted(rows.labels)}, and its columns {quoted(table.numbers)}"
        raise error(Code.DIMENSIONS, written.span, message, hint)
    order = [rows.labels.index(label) for label in axis.labels]
    columns = (column(ctx, table, label, written.span).op for label in axis.labels)
    matrix = np.array([op.values.ravel()[order] for op in columns if isinstance(op, ops.Constant)])
    if not is_covariance(matrix):
        message = f"`{table.name}` is not a covariance matrix"
        raise error(Code.DISTRIBUTION, written.span, message, f"it needs {form.needs}")
    return Distribution(call.written.function, form.arguments, base, over=axis, covariance=matrix)
