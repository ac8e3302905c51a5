"""The base case, as tables and as records."""

from collections.abc import Mapping

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.ir import DECISION_ROWS
from modelspec.report.budget.records import beside, budget_arrays, without_budget_rows
from modelspec.report.decision import DecisionWords
from modelspec.report.increments import base_case_rows
from modelspec.report.labeller import Labeller
from modelspec.report.layout import (
    array_tables,
    has_full_titles,
    too_many_note,
    without_zero_comparator,
)
from modelspec.report.pairs import decision_tables
from modelspec.report.records import Records, free_column, long_table
from modelspec.report.scale import ScaleWords
from modelspec.report.sections import other_sections, outcome_sections
from modelspec.report.tables import Table
from modelspec.results.base_case import Evaluation
from modelspec.results.noise import error_column


def result_tables(evaluation: Evaluation, labeller: Labeller) -> list[Table]:
    """The tables of the base case: outcomes, the decision, indicators, and any values shown."""
    spec, results = labeller.spec, dict(evaluation.results)
    outcomes = {name: results.pop(name) for name in spec.outcomes}
    scale = ScaleWords(labeller, evaluation.units)
    tables = scale.people_tables()
    tables += too_many_note(outcomes, labeller) or [
        table
        for group in outcome_sections(outcomes, scale)
        for table in array_tables(
            group.title, {name: outcomes[name] for name in group.members}, labeller, exact=False
        )
    ]
    tables += _paid_by_starters_only(labeller)
    if spec.decision:
        decision = DecisionWords(labeller, evaluation.units)
        tables += decision_tables(evaluation.comparisons, decision)
        tables.append(Table("", notes=decision.conclusions(evaluation.comparisons)))
        results = {name: array for name, array in results.items() if name not in DECISION_ROWS}
    return tables + _other_tables(without_budget_rows(results, spec), scale)


def _other_tables(results: Mapping[str, LabelledArray], scale: ScaleWords) -> list[Table]:
    """The indicators by group, and the values shown, with notes on whom they count."""
    labeller, tables = scale.labeller, list[Table]()
    sections, is_full = other_sections(results, labeller), has_full_titles(labeller)
    for group in sections:
        arrays = _trimmed({name: results[name] for name in group.members}, labeller)
        tables += array_tables(group.title, arrays, labeller, exact=False)
        tables += scale.notes(group.members) if is_full else []
    return tables if is_full else tables + scale.notes(n for s in sections for n in s.members)


def _trimmed(arrays: Mapping[str, LabelledArray], labeller: Labeller) -> dict[str, LabelledArray]:
    """Indicators lose a comparator that is all zeros, unless that would split a small table in two."""
    spec = labeller.spec
    trimmed = {
        name: without_zero_comparator(array, spec.comparator) if name in spec.indicators else array
        for name, array in arrays.items()
    }
    whole = [array.labels for name, array in arrays.items() if trimmed[name] is array]
    for name, array in arrays.items() if has_full_titles(labeller) else ():
        if array.labels in whole and array.values.size == len(array.labels.get("strategy", ())):
            trimmed[name] = array
    return trimmed


def _paid_by_starters_only(labeller: Labeller) -> list[Table]:
    """A vaccine that is paid for before the `->` is easily taken to reach the newborn too."""
    spec, notes = labeller.spec, []
    for name, strategy in spec.strategies.items():
        parts = [spec.parts[part] for part in spec.parts_entered([strategy])]
        is_open = any(isinstance(part, ir.Markov) and part.arrivals for part in parts)
        if is_open and (payoffs := ir.payoffs_in(strategy)):
            texts = "; ".join(map(ir.payoff_text, payoffs))
            own = labeller.strategy(name)
            notes.append(labeller.words("scale.starters_only", strategy=own, payoffs=texts))
    return [Table("", notes=notes)] if notes else []


def result_arrays(evaluation: Evaluation, spec: ir.Spec) -> dict[str, LabelledArray]:
    rows = base_case_rows(evaluation.results, evaluation.comparisons, spec)
    return rows | (
        beside(budget_arrays(evaluation.budget, spec), rows) if evaluation.budget else {}
    )


def arrays_with_errors(evaluation: Evaluation, spec: ir.Spec) -> dict[str, LabelledArray]:
    """As in a probabilistic analysis, the errors have names such as `mc_se(cost)`."""
    arrays = result_arrays(evaluation, spec)
    numbers = (name for name, x in arrays.items() if evaluation.sample and x.values.dtype != object)
    return arrays | {free_column(f"mc_se({n})", arrays): error_column(arrays[n]) for n in numbers}


def result_records(evaluation: Evaluation, spec: ir.Spec) -> Records:
    arrays = {name: {"value": array} for name, array in result_arrays(evaluation, spec).items()}
    if not evaluation.sample:
        return long_table(arrays, spec.dims, ["value"])
    column = free_column("mc_se", spec.dims)
    arrays = {name: own | {column: error_column(own["value"])} for name, own in arrays.items()}
    return long_table(arrays, spec.dims, ["value", column])
