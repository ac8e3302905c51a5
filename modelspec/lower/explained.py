"""Lowers a spec for `explain` where the formula may read a person, which no result can."""

from collections.abc import Sequence

from modelspec import ir
from modelspec.diagnostics import Problems
from modelspec.lower.outline import Outline, Term
from modelspec.lower.spec import Extras, _program, _start
from modelspec.program import Program


def lower_with_own_outline(
    spec: ir.Spec, changes: Sequence[ir.Change], problems: Problems, formula: ir.Formula
) -> tuple[Program, Term]:
    ctx = _start(spec, changes, problems)
    program = _program(ctx, Extras())
    outline = Outline(ctx, program, formula)
    return program.extended(outline.nodes, ctx.graph.texts), outline.root
