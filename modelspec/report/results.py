"""The base case, as tables and as records."""

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.ir import DECISION_ROWS
from modelspec.report.budget.records import beside, budget_arrays, without_budget_rows
from modelspec.report.decision import DecisionWords
from modelspec.report.increments import base_case_rows
from modelspec.report.labeller import Labeller
from modelspec.report.layout import array_tables, too_many_note, without_zero_comparator
from modelspec.report.pairs import decision_tables
from modelspec.report.records import Records, long_table
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table
from modelspec.results.base_case import Evaluation


def result_tables(evaluation: Evaluation, labeller: Labeller) -> list[Table]:
    """The tables of the base case: outcomes, the decision, indicators, and any values shown."""
    spec, words, results = labeller.spec, labeller.words, dict(evaluation.results)
    outcomes = {name: results.pop(name) for name in spec.outcomes}
    scale = ScaleWords(labeller, evaluation.units)
    tables = scale.people_tables()
    tables += too_many_note(outcomes, labeller) or array_tables(
        scale.outcomes_title(), outcomes, labeller
    )
    tables += _paid_by_starters_only(labeller)
    if spec.decision:
        decision = DecisionWords(labeller, evaluation.units)
        tables += decision_tables(evaluation.comparisons, decision)
        tables.append(Table("", notes=decision.conclusions(evaluation.comparisons)))
        results = {name: array for name, array in results.items() if name not in DECISION_ROWS}
    results = without_budget_rows(results, spec)
    comparator = spec.comparator
    indicators = {n: without_zero_comparator(results.pop(n), comparator) for n in spec.indicators}
    tables += array_tables(words("table.indicators"), indicators, labeller)
    tables += array_tables(words("table.shown"), results, labeller)
    return tables + scale.notes([*indicators, *results])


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


def result_records(evaluation: Evaluation, spec: ir.Spec) -> Records:
    arrays = {name: {"value": array} for name, array in result_arrays(evaluation, spec).items()}
    return long_table(arrays, spec.dims, ["value"])
