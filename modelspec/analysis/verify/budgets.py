"""Tests of a budget impact analysis."""

import math
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.verify.tested_model import TestedModel, builtin, edited, number
from modelspec.analysis.verify.verdicts import TOLERANCE, judged, mismatch, skipped, years
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.lower import Extras
from modelspec.program import Node, Process
from modelspec.program.axes import STEP
from modelspec.program.budget import Budget
from modelspec.results.review import Note, Slots, Verdict

_LEFT_OUT = 0.05  # of what is spent over all the years
_SAME_LENGTH = 0.02  # so that 52 weeks count as a year


def _budget(model: TestedModel) -> tuple[ir.Budget, Budget]:
    assert model.spec.budget and model.program.budget
    return model.spec.budget, model.program.budget


def _run_with(model: TestedModel, budget: ir.Budget, *edit: Any) -> Run:
    """With no formulas that read results, since they may have no value with another budget."""
    return model.variant(*edit, **{**model.outcomes_only, "budget": budget})


def _summed(model: TestedModel, node: Node, run: Run, *names: str) -> Array:
    """Over these dimensions, with all their labels, whichever are asked for."""
    axes = tuple(axis.position for axis in node.dimensions if axis.name in names)
    return model.narrowed(node, run.value(node).sum(axes, keepdims=True))


def _in_all(model: TestedModel, run: Run, row: str) -> Array:
    return _summed(model, run.program.outputs[row], run, ir.BUDGET_YEAR)


def budget_unchanged(model: TestedModel) -> Verdict:
    """With the same shares in both worlds there is no impact, and the world without is as it was."""
    written, budget = _budget(model)
    run = _run_with(model, edited(written, with_=written.without))
    usual = model.value(budget.totals["budget_without"])
    fails = []
    for row, wanted in zip(ir.BUDGET_ROWS, (usual, usual, 0 * usual), strict=True):
        if gap := mismatch(
            model.value(run.program.outputs[row], run), wanted, TOLERANCE * abs(usual)
        ):
            fails.append(Note("impact_of_nothing", {"name": row, **gap}, written.span))
    is_idle = not model.base.value(budget.totals["budget_impact"]).any()
    return judged(fails, [Note("no_impact", span=written.span)] * is_idle)


def budget_starters(model: TestedModel) -> Verdict:
    """In each world, those who start the strategies are those who are there at the outset or enter."""
    written, budget = _budget(model)
    run, every = model.base, model.base.value(budget.every).item()
    entering = model.value(budget.entering) + 0 * run.value(budget.starts)  # for every cohort
    wanted = model.value(budget.starting) + every * entering.sum(STEP.position, keepdims=True)
    fails = []
    for world, node in budget.starters.items():
        if gap := mismatch(_summed(model, node, run, "strategy", ir.BUDGET_YEAR), wanted):
            fails.append(Note("starters_lost", {"world": world, **gap}, written.span))
    at, labels = model.peak(wanted, budget.starting, budget.entering)
    values: Slots = {"count": float(wanted[at]), "years": written.years}
    return judged(fails, facts=[Note("starters", values, labels=labels)])


def budget_of_one(model: TestedModel) -> Verdict:
    """The budget agrees with the evaluation: one person who starts a strategy at the outset costs what
    accrues to them over those years, undiscounted."""
    written, _ = _budget(model)
    end = ir.Number(span=written.span, value=written.years, unit="year")
    accrued = builtin(
        written, "accrued", x=builtin(written, "undiscounted", x=written.cost), to=end
    )
    case = Case.of(model.request, Extras(formulas=[accrued]))
    costs = case.program.formulas[ir.formula_text(accrued)]
    axis, each = costs.axis("strategy"), model.value(costs, case.bare_run())
    assert axis
    fails = []
    for strategy in model.strategies:
        shares = (ir.MarketShare(span=written.span, strategy=strategy.name, value=None),)
        alone = edited(written, starting=number(written, 1), entering=None, every=None)
        run = _run_with(model, edited(alone, without=shares, with_=shares))
        wanted = each.take([axis.labels.index(strategy.name)], axis.position)
        if gap := mismatch(_in_all(model, run, "budget_with"), wanted, TOLERANCE):
            fails.append(Note("not_accrued", {"strategy": strategy.name, **gap}, written.span))
    return judged(fails)


def _end(model: TestedModel, process: Process) -> float:
    timeline = process.timeline
    origin, count, length = (
        model.narrowed(node, model.timing.formulas.ends(node)[0])
        for node in (timeline.origin, timeline.count, timeline.cycle_length)
    )
    return float(np.nanmin(origin + count * length))


def budget_horizon(model: TestedModel) -> Verdict:
    """Each model that ends within the budget's years is run for longer, to see what it leaves out."""
    written, budget = _budget(model)
    if not model.program.entries:
        return skipped("no_markov")
    every = model.value(budget.every).item() if written.entering else 0
    cycles, facts, ends = dict[str, int](), dict[str, Note](), dict[str, float]()
    for _, path, process in model.program.entries:
        name, end = process.name, _end(model, process)
        if process is not path.processes[-1] or end > written.years * (1 - _SAME_LENGTH):
            continue
        if math.isclose(end, every, rel_tol=_SAME_LENGTH):
            facts[name] = Note("cohorts_replace", {"name": name}, process.span)
        else:
            needed = math.ceil(written.years / model.value(process.timeline.cycle_length).min())
            cycles[name], ends[name] = (
                max(needed, cycles.get(name, 0)),
                min(end, ends.get(name, end)),
            )
    if not cycles:
        return judged(facts=list(facts.values()))

    def lengthened(record: Any) -> Any:
        if not isinstance(record, ir.CohortModel) or record.name not in cycles:
            return record
        return edited(
            record, horizon=ir.Number(span=record.span, value=cycles[record.name], unit="cycle")
        )

    run, warnings = _run_with(model, written, lengthened), list[Note]()
    for row in ir.BUDGET_ROWS:
        longer, usual = np.broadcast_arrays(
            *(_in_all(model, one, row) for one in (run, model.base))
        )
        noise = TOLERANCE * np.abs(_in_all(model, run, "budget_with"))
        is_short = np.abs(longer - usual) > _LEFT_OUT * np.abs(usual) + noise
        if is_short.any():
            at, labels = model.peak(
                np.where(is_short, np.abs(longer - usual), 0), budget.totals[row]
            )
            values: Slots = {"name": row, "found": usual[at], "wanted": longer[at]}
            warnings.append(Note("spending_left_out", values, labels=labels))
    parts = model.spec.parts
    ending = [
        Note("ends_early", {"name": n, "year": years(end)}, parts[n].span)
        for n, end in ends.items()
    ]
    if warnings:
        return judged(warnings=ending + warnings, facts=list(facts.values()))
    return judged(facts=[*ending, Note("little_left_out"), *facts.values()])
