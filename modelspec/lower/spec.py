"""Lowers a whole spec: its inputs, then its strategies, then its results."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.diagnostics import Code, ModelError, Problems, phrase
from modelspec.functions.operators import COMPARISONS
from modelspec.lower import bounds, equity, kinds, parameters, population_doubts, unused
from modelspec.lower.budget import lower_budget
from modelspec.lower.context import Lowering
from modelspec.lower.decision import lower_decision
from modelspec.lower.dependence import find_reads
from modelspec.lower.disaggregation import YEARS, Cell, lower_cells
from modelspec.lower.evidence import lower_studies, lower_targets
from modelspec.lower.formulas import lower_formula
from modelspec.lower.models.strategies import lower_outcome, lower_strategies
from modelspec.lower.outline import Outline, Term
from modelspec.lower.people import lower_people
from modelspec.lower.persons import warn_of_unpicked
from modelspec.lower.posterior import check_posterior
from modelspec.lower.scope import ReadContext, Scope
from modelspec.lower.shown import shown_outputs, with_gaps
from modelspec.lower.size import check_size
from modelspec.lower.values import read_name
from modelspec.program import AllowedFaults, GraphBuilder, Node, Program
from modelspec.program.program import Expectation, Individuals

_ONLY_IN_MODELS = (Code.NO_CLOCK.value, Code.POPULATION.value)


@dataclass(frozen=True)
class Extras:
    """What an analysis needs to have lowered, besides the model itself."""

    shown: Mapping[str, ir.Formula] = field(default_factory=dict)  # these join the outputs
    formulas: Sequence[ir.Formula] = ()
    optional: Sequence[ir.Formula] = ()  # like `formulas`, but left out if they have errors
    selections: Sequence[ir.Formula] = ()  # left out unless they select elements of an input
    expectations: Sequence[ir.Expectation] = ()


def lower(
    spec: ir.Spec, changes: Sequence[ir.Change], problems: Problems, extras: Extras | None = None
) -> Program:
    """Warnings are left in `problems`. If there are errors, one ModelError holds them all."""
    return _program(_start(spec, changes, problems), extras or Extras())


def lower_editable(
    spec: ir.Spec,
    changes: Sequence[ir.Change],
    scenarios: Sequence[ir.Scenario],
    expectations: Sequence[ir.Expectation],
) -> Program:
    """A Program in which readers can change any input, and choose one of the scenarios.

    Its warnings are dropped, since `lower` gives them for each scenario.
    """
    graph = GraphBuilder(list(spec.dims), spec.header.span, editable=True)
    reads = find_reads(spec, [*changes, *(c for scenario in scenarios for c in scenario.changes)])
    ctx = Lowering(spec, changes, Problems(), graph, reads, lower_formula, scenarios=scenarios)
    return _program(ctx, Extras(expectations=expectations))


def lower_with_outline(
    spec: ir.Spec,
    changes: Sequence[ir.Change],
    problems: Problems,
    formula: ir.Formula,
    *,
    reads_person: bool,
) -> tuple[Program, Term]:
    """A Program that has the value of a formula and of all that lies behind it, for `explain`."""
    ctx = _start(spec, changes, problems)
    # It is shown, since it may be a curve. No output can read a person.
    program = _program(
        ctx, Extras(shown={} if reads_person else {ir.formula_text(formula): formula})
    )
    outline = Outline(ctx, program, formula)
    return program.extended(outline.nodes, ctx.graph.texts), outline.root


def lower_with_cells(
    spec: ir.Spec,
    changes: Sequence[ir.Change],
    problems: Problems,
    years: int,
    discounted: Sequence[bool],
) -> tuple[Program, list[tuple[dict[str, Node], dict[Cell, Node]]]]:
    """A Program that has, for each of `discounted`, the outcomes and the cells that they add up from."""
    ctx = _start(spec, changes, problems, YEARS)
    program, each = _program(ctx, Extras()), []
    for own in discounted:
        totals = {name: lower_outcome(ctx, outcome, own) for name, outcome in spec.outcomes.items()}
        each.append((totals, lower_cells(ctx, years, own)))
    problems.stop_on_errors()
    nodes = [node for totals, cells in each for node in (*totals.values(), *cells.values())]
    nodes += [node for requirement in ctx.requirements for node in requirement.nodes]
    extended = program.extended(nodes, ctx.graph.texts)
    return replace(extended, requirements=tuple(ctx.requirements)), each


def _start(spec: ir.Spec, changes: Sequence[ir.Change], problems: Problems, *dims: str) -> Lowering:
    check_size(spec)
    graph = GraphBuilder([*spec.dims, *dims], spec.header.span)
    return Lowering(spec, changes, problems, graph, find_reads(spec, changes), lower_formula)


def _program(ctx: Lowering, extras: Extras) -> Program:
    spec, catching = ctx.spec, ctx.problems.catching
    check_posterior(ctx)

    # 1. The values that read no result, the strategies, and then the values that do.
    values = _values(ctx, read_results=False)
    with catching():
        warn_of_unpicked(ctx, lower_strategies(ctx))
    with catching():
        if people := lower_people(ctx):
            population_doubts.warn_of_doubts(ctx, lower_strategies(ctx))
    values |= _values(ctx, read_results=True)
    declared = {name: values[name] for name in (*spec.params, *spec.lets) if name in values}
    declared = {name: node for name, node in declared.items() if not node.individual}
    curves = {name: node for name, node in declared.items() if node.kind.is_curve}
    inputs = {name: node for name, node in declared.items() if name not in curves}
    follow_up = _follow_up(ctx, declared)
    ranges = {}
    for name, param in spec.params.items():
        with catching():
            if param.range and name in inputs:
                ranges[name] = parameters.lower_range(ctx, param, inputs[name])

    # 2. The outputs.
    outputs, decision = _outputs(ctx)
    for name, formula in extras.shown.items():
        with catching():
            for row, node in shown_outputs(ctx, name, formula).items():
                outputs.setdefault(row, node)

    # 3. What the analysis asked for.
    formulas, selections = _formulas(ctx, extras), _selections(ctx, extras.selections, inputs)
    expectations = []
    for expectation in extras.expectations:
        with catching():
            expectations.append(_expectation(ctx, expectation))

    # 4. The evidence. It comes last, since what it alone requires is kept apart.
    targets, studies = ({}, {}) if ctx.graph.editable else (lower_targets(ctx), lower_studies(ctx))

    ctx.problems.stop_on_errors()
    unused.check(ctx)
    named = {name: list(ctx.parameters[name].values()) for name in spec.params if name in inputs}
    return Program.of(
        span=spec.header.span,
        dimensions=ctx.graph.dimensions,
        texts=tuple(ctx.graph.texts),
        inputs=inputs,
        curves=curves,
        follow_up=follow_up,
        variables={name: nodes[0] for name, nodes in named.items() if len(nodes) == 1},
        ranges=ranges,
        distributions={n: ctx.distributions[n] for n in spec.params if n in ctx.distributions},
        priors={n: ctx.priors[n] for n in spec.params if n in ctx.priors},
        people=people,
        individuals=Individuals(count, spec.header.seed) if (count := spec.individuals) else None,
        persons={name: values[name] for name in spec.persons},
        strategies=lower_strategies(ctx),
        undiscounted=ctx.strategies.get(False, ()),
        decision=decision,
        budget=ctx.budget,
        outputs=outputs,
        targets=targets,
        studies=studies,
        formulas=formulas,
        selections=selections,
        expectations=tuple(expectations),
        requirements=tuple(ctx.requirements),
        distribution_requirements=tuple(
            requirement
            for distribution in ctx.distributions.values()
            for requirement in parameters.distribution_requirements(ctx, distribution)
        ),
        range_requirements=tuple(
            requirement
            for name, ends in ranges.items()
            for requirement in parameters.range_requirements(ctx, inputs[name], *ends)
        ),
        notices=tuple(ctx.notices.values()),
    )


def _values(ctx: Lowering, *, read_results: bool) -> dict[str, Node]:
    """The declared values that read no clock, in order of dependence.

    A value that reads a clock exists only inside a model, so it is left out. An error before its
    first clock is still one, even if no model reads it.
    """
    found = {}
    for name in (name for name, reads in ctx.reads.items() if reads.results == read_results):
        try:
            found[name] = read_name(ctx, name, ctx.spec.header.span, ReadContext())
        except ModelError as failure:
            if not (ctx.reads[name].clocks and failure.diagnostics[0].code in _ONLY_IN_MODELS):
                ctx.problems.extend(failure.diagnostics)
    return found


def _follow_up(ctx: Lowering, values: Mapping[str, Node]) -> dict[str, Node]:
    found = {}
    for name, let in ctx.spec.lets.items():
        with ctx.problems.catching():
            if let.follow_up and name in values:
                kinds.require_curve(values[name].kind, let.formula.span, "`follow_up`")
                reading = ReadContext(within="`follow_up`")
                found[name] = bounds.duration(ctx, let.follow_up, Scope(), reading, "follow_up")
                ctx.require(found[name])
    return found


def _outputs(ctx: Lowering) -> tuple[dict[str, Node], dict[str, Node]]:
    """What `eval` prints, and all the decision's values."""
    spec, catching, outputs, decision = ctx.spec, ctx.problems.catching, {}, {}
    for name, outcome in spec.outcomes.items():
        with catching():
            outputs[name] = read_name(ctx, name, outcome.span, ReadContext())
            ctx.require(outputs[name], phrase("outcome `{name}`", name=name))
    with catching():
        decision = lower_decision(ctx, pooled=True)
        outputs |= {name: decision[name] for name in ir.DECISION_ROWS if name in decision}
    with catching():
        for name, node in budget.totals.items() if (budget := lower_budget(ctx)) else ():
            outputs[name] = node
            ctx.require(node, f"`{name}`")
    for name, indicator in spec.indicators.items():
        with catching():
            outputs[name] = read_name(ctx, name, indicator.span, ReadContext())
            ctx.require(
                outputs[name],
                phrase("indicator `{name}`", name=name),
                allowed=AllowedFaults.UNDEFINED,
            )
    if spec.equity and set(spec.equity.names) <= set(outputs):
        with catching():
            equity.check(spec.equity, outputs)
    return outputs, decision


def _formulas(ctx: Lowering, extras: Extras) -> dict[str, Node]:
    found = {}
    for formula in extras.formulas:
        with ctx.problems.catching():
            found[ir.formula_text(formula)] = with_gaps(ctx, ctx.top_level(formula))
    for formula in extras.optional:
        with suppress(ModelError):
            found[ir.formula_text(formula)] = with_gaps(ctx, ctx.top_level(formula))
    return found


def _selections(
    ctx: Lowering, formulas: Sequence[ir.Formula], inputs: Mapping[str, Node]
) -> dict[str, Node]:
    found = {}
    for formula in formulas:
        if isinstance(formula, ir.Select) and (whole := inputs.get(ir.formula_text(formula.base))):
            with ctx.problems.catching():
                chosen = parameters.selection(ctx, whole, formula.keys, ReadContext())
                found[ir.formula_text(formula)] = chosen
    return found


def _expectation(ctx: Lowering, expectation: ir.Expectation) -> Expectation:
    test, sides = expectation.test, []
    holds = ctx.top_level(test)
    kinds.require_number(holds.kind, test.span)
    if isinstance(test, ir.Binary) and test.operator in COMPARISONS:
        sides = [ctx.top_level(test.left), ctx.top_level(test.right)]
    if written := expectation.tolerance:
        slack = bounds.as_kind(
            ctx, ctx.top_level(written), "not negative", written.span, phrase("a tolerance")
        )
        holds = ctx.graph.call("within", *sides, slack)
    ctx.require(holds, allowed=AllowedFaults.UNDEFINED)
    return Expectation(holds, tuple(ctx.graph.spread(side, holds.axes) for side in sides))
