"""A budget's sums and breakdowns in the base case, and the parameters that only it reads."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.sampling import LOT, Sampling
from modelspec.arrays import Array, LabelledArray, aligned, close, narrowed, reordered
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, phrase
from modelspec.ir import BUDGET_YEAR
from modelspec.program import Node, Program
from modelspec.program.budget import Budget, BudgetPart
from modelspec.program.reach import parameters_behind
from modelspec.results.budget import (
    CUMULATIVE,
    IMPACT,
    WITH,
    WITHOUT,
    BudgetImpact,
    Compared,
    Series,
    summed,
    sums_over_years,
    total_over_years,
)

_WORLDS = ("without", "with")


def budget_currency(case: Case) -> str:
    return case.currency_of(case.program.outputs[IMPACT])


def groups(case: Case) -> tuple[str, ...]:
    """The dimensions to add the budget up over: those by which the number of people who start
    varies, since their labels are different people. There are none if `where` narrows any."""
    if not (budget := case.program.budget):
        return ()
    labels, where = budget.totals[IMPACT].labels, case.request.where
    of_people = {*budget.starting.labels, *budget.entering.labels} - {BUDGET_YEAR}
    dims = tuple(dim for dim in case.spec.dims if dim in of_people and dim in labels)
    if not all({*labels[dim]} <= {*where[dim]} for dim in dims if dim in where):
        return ()
    _warn_of_repeated_people(case, budget, dims)
    return dims


def _warn_of_repeated_people(case: Case, budget: Budget, dims: tuple[str, ...]) -> None:
    """A national figure beside one by region would be counted once for each region."""
    for word, people in (("starting", budget.starting), ("entering", budget.entering)):
        formula = getattr(case.spec.budget, word)
        if formula and (dim := next((dim for dim in dims if not people.axis(dim)), None)):
            message = phrase(
                "`{word}` does not vary by `{dimension}`, so the budget counts it again in each",
                word=word,
                dimension=dim,
            )
            hint = phrase(
                "share these people out, or if each has that many, "
                "write `repeat(..., over: {dimension})`",
                dimension=dim,
            )
            case.request.problems.add(Code.DOUBTFUL_BUDGET, formula.span, message, hint)


def budget_impact(case: Case, run: Run) -> BudgetImpact | None:
    if not (budget := case.program.budget):
        return None
    overall = _impact(case, run, budget, dims) if (dims := groups(case)) else None
    return replace(_impact(case, run, budget, ()), overall=overall)


def _impact(case: Case, run: Run, budget: Budget, over: tuple[str, ...]) -> BudgetImpact:
    """Sums are taken over every year and strategy, and only then narrowed to what is asked for."""
    spec, where = case.spec, case.request.where
    nodes = [*budget.totals.values(), *budget.starters.values()]
    labels = {dim: x for node in nodes for dim, x in node.labels.items() if dim != "strategy"}
    sampling = Sampling(run)
    labels |= sampling.lots
    by_strategy = {"strategy": tuple(spec.strategies), **labels}

    def labelled(values: Array) -> LabelledArray:
        own = by_strategy if values.ndim > len(labels) else labels
        return reordered(summed(LabelledArray(values, own), over), [*spec.dims, LOT])

    def shown(array: LabelledArray) -> LabelledArray:
        return sampling.estimate(narrowed(array, where))

    def series(values: Array) -> Series:
        whole = labelled(values)
        return Series(shown(whole), shown(total_over_years(whole)))

    def compared(without: Array, with_: Array) -> Compared:
        impact = np.where(close(without, with_), 0, with_ - without)
        return {WITHOUT: series(without), WITH: series(with_), IMPACT: series(impact)}

    def spent(parts: Iterable[BudgetPart]) -> list[Array]:
        """In each world, by strategy."""
        sums = {world: np.zeros([*map(len, by_strategy.values())]) for world in _WORLDS}
        for part in parts:
            at = by_strategy["strategy"].index(part.strategy)
            sums[part.world][at] += aligned(sampling.replicates(part.amount), labels)
        return list(sums.values())

    def in_category(key: tuple[str, str | None]) -> Compared:
        parts = (part for part in budget.parts if (part.outcome, part.category) == key)
        return compared(*(amounts.sum(0) for amounts in spent(parts)))

    totals = {
        name: aligned(sampling.replicates(node), labels) for name, node in budget.totals.items()
    }
    sums = sums_over_years({name: labelled(values) for name, values in totals.items()})
    starters = [
        aligned(sampling.replicates(budget.starters[world]), by_strategy) for world in _WORLDS
    ]
    return BudgetImpact(
        currency=budget_currency(case),
        spending={name: series(values) for name, values in totals.items()},
        cumulative=shown(sums[CUMULATIVE]),
        by_strategy=compared(*spent(budget.parts)),
        by_category={key: in_category(key) for key in _categories(case, budget.parts)},
        starters=compared(*starters),
        all_starters=series(starters[0].sum(0)),
        every=float(run.labelled(budget.every)),
        summed_over=over,
    )


def _categories(case: Case, parts: Iterable[BudgetPart]) -> list[tuple[str, str | None]]:
    """Those that the budget pays, in the order of their declaration."""
    paid = {(part.outcome, part.category) for part in parts}
    declared = (
        (name, category)
        for name, outcome in case.spec.outcomes.items()
        for category in (*(c.name for c in outcome.categories), None)
    )
    return [key for key in declared if key in paid]


def only_in_budget(program: Program) -> set[str]:
    """The parameters that the budget reads, but no strategy's payoffs and no decision."""
    if not program.budget:
        return set()
    flows = (flow.total for strategy in program.strategies for flow in strategy.flows)
    others = bearing_on([*flows, *program.decision.values()], program)
    return bearing_on(program.budget.totals.values(), program) - others


def bearing_on(nodes: Iterable[Node], program: Program) -> set[str]:
    """The parameters behind these nodes, and behind the distributions of those."""

    def shaping(name: str) -> Iterator[str]:
        if distribution := program.distributions.get(name):
            yield from parameters_behind(*distribution.nodes) - {name}

    return set(inputs_first(parameters_behind(*nodes), shaping, str))
