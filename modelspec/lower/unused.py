"""Checks what no result reads, so that a mistake in it is found before the day it is used.

Lowering checks a function or a part where it is called. One that is never called is lowered here, on
the side, with a stand-in for each argument and clock. Its errors stop nothing, so they are warnings.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, Problems, phrase
from modelspec.lower import bounds
from modelspec.lower.context import Lowering
from modelspec.lower.models.strategies import enter
from modelspec.lower.models.tree import Walk
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import GraphBuilder
from modelspec.program.builder import TooLarge
from modelspec.program.kinds import YEARS

# A stand-in is one number of no kind, so it can itself cause other errors, such as of dimensions.
_WHATEVER_THE_ARGUMENTS = {
    code.value
    for code in (Code.WRONG_KIND, Code.UNKNOWN_COLUMN, Code.BARE_DURATION, Code.BRANCHING)
}


def names_in_use(spec: ir.Spec, changes: Sequence[ir.Change] = ()) -> set[str]:
    """The values and functions that a result, a scenario, the evidence, an `expect` or the card reads."""
    definitions = {**spec.params, **spec.persons, **spec.lets, **spec.indicators, **spec.functions}
    roots: list[ir.Record | None] = [spec.header, spec.decision, spec.budget]
    roots += [*spec.outcomes.values(), *spec.targets.values(), *spec.studies.values()]
    strategies = spec.strategies.values()
    roots += [*strategies, *(spec.parts[name] for name in spec.parts_entered(strategies))]
    roots += [*spec.card.values(), *spec.expectations, *spec.scenarios.values(), *changes]

    def read(name: str) -> Iterator[str]:
        return ir.names_used([definitions[name]] if name in definitions else [])

    return set(inputs_first([*spec.indicators, *ir.names_used(filter(None, roots))], read, str))


def unused_definitions(spec: ir.Spec) -> list[ir.Function | ir.Part]:
    if not spec.functions and not spec.parts:
        return []
    names = names_in_use(spec) if spec.functions else ()
    parts = spec.parts_entered(spec.strategies.values())
    functions = [function for name, function in spec.functions.items() if name not in names]
    return [*functions, *(part for name, part in spec.parts.items() if name not in parts)]


def check(ctx: Lowering) -> None:
    """Call it after the rest has been lowered without error."""
    spec, lowered = ctx.spec, {name for name, reading in ctx.values if reading.clocks}
    timed = [v for n, v in spec.lets.items() if ctx.reads[n].clocks and n not in lowered]
    if not (unused := [*unused_definitions(spec), *timed]):
        return
    graph = GraphBuilder(list(spec.dims), spec.header.span)
    aside = Lowering(spec, ctx.changes, Problems(), graph, ctx.reads, ctx.lower_formula)
    with suppress(TooLarge):
        for definition in unused:
            aside.problems = Problems()
            with aside.problems.catching():
                _lower(aside, definition)
            ctx.problems.extend(_as_warnings(aside, definition))


def _lower(ctx: Lowering, definition: ir.Function | ir.Part | ir.Value) -> None:
    one = ctx.graph.number(1, definition.span)
    clocks = {
        name: one if name.endswith("cycle") else replace(one, kind=YEARS) for name in ir.CLOCKS
    }
    reading = ReadContext(0 if ctx.spec.strategies else None, has_individual=True).at(**clocks)
    if isinstance(definition, ir.Value):
        node = ctx.value(definition.formula, Scope(), reading)
        bounds.as_declared(ctx, node, definition, definition.formula.span)
        return
    scope = Scope().calling(definition.formals, [])
    scope.names.update({formal.name: one for formal in definition.formals if not formal.default})
    walk = Walk(ctx)
    if isinstance(definition, ir.Function):
        ctx.value(definition.formula, scope, reading)
    elif isinstance(definition, ir.Tree):
        walk.body(definition.body, scope, walk.start(reading))
    elif not isinstance(definition, ir.Markov) or definition.start:  # else, checked as a `next`
        enter(ctx, definition, scope, walk.start(reading), "")


def _as_warnings(
    ctx: Lowering, definition: ir.Function | ir.Part | ir.Value
) -> Iterator[Diagnostic]:
    formals = () if isinstance(definition, ir.Value) else definition.formals
    stand_ins = {formal.name for formal in formals if not formal.default}
    hides_table = not stand_ins.isdisjoint(ctx.spec.tables)
    for problem in ctx.problems.found:
        may_be_curve = "survival curve" in problem.message  # which a stand-in is not
        is_sure = not stand_ins or (
            problem.code in _WHATEVER_THE_ARGUMENTS and not hides_table and not may_be_curve
        )
        is_sure &= not (problem.code == Code.POPULATION.value and "`headcount`" in problem.message)
        is_sure &= not (problem.code == Code.INDIVIDUALS.value and isinstance(definition, ir.Tree))
        if (is_sure and problem.severity == "error") or problem.code == Code.DOUBTFUL_KIND.value:
            where = phrase("`{name}`, which nothing uses", name=definition.name)
            yield replace(problem, code=Code.UNUSED_FAULT.value, where=where)
