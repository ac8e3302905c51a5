"""Scenarios side by side."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from modelspec import ir
from modelspec.arrays import part, places
from modelspec.ir import DECISION_ROWS
from modelspec.report.budget.records import without_budget_rows
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import (
    has_full_titles,
    row_tables,
    too_many_note,
    without_zero_comparator,
)
from modelspec.report.pairs import PairRow, contest_rows, contest_table, pair_rows, pair_table
from modelspec.report.ratios import cells
from modelspec.report.records import Records, from_rows
from modelspec.report.results import result_arrays
from modelspec.report.rounding import digits_among, digits_of
from modelspec.report.scale import ScaleWords, units_across
from modelspec.report.sections import of_analysis, other_sections, outcome_sections
from modelspec.report.tables import Table
from modelspec.results.base_case import Scenarios, Units
from modelspec.results.comparison import Comparison
from modelspec.results.noise import error_column

_Comparisons = Mapping[str | None, Sequence[Comparison]]  # by scenario


def scenario_title(name: str | None, labeller: Labeller) -> str:
    """A scenario's title, or the words for the base case if `name` is None."""
    return labeller.title(labeller.spec.scenarios[name]) if name else labeller.words("dsa.base")


def by_labels(found: _Comparisons) -> list[tuple[str | None, Comparison]]:
    """The comparisons of all the scenarios, with those at the same labels together."""
    groups = defaultdict(list)
    for name, comparisons in found.items():
        for comparison in comparisons:
            groups[*comparison.labels.items(),].append((name, comparison))
    return [row for group in groups.values() for row in group]


def contests_and_pairs(
    found: _Comparisons, labeller: Labeller
) -> tuple[list[PairRow], list[PairRow]]:
    titled = [([c], scenario_title(name, labeller)) for name, c in by_labels(found)]
    return (
        [row for own in titled for row in contest_rows(*own)],
        [row for own in titled for row in pair_rows(*own)],
    )


def decision_tables(found: _Comparisons, units: Units, labeller: Labeller) -> list[Table]:
    """The contest in every scenario if there is one, and each strategy against the comparator."""
    decision, (contests, pairs) = (
        DecisionWords(labeller, units),
        contests_and_pairs(found, labeller),
    )
    tables = [contest_table(contests, decision), pair_table(pairs, decision)]
    return [table for table in tables if table.rows]


def base_case_decisions(found: Scenarios, labeller: Labeller) -> list[Table]:
    comparisons = {name: evaluation.comparisons for name, evaluation in found.items()}
    units = units_across(found)
    tables = ScaleWords(labeller, units).people_tables()
    tables += decision_tables(comparisons, units, labeller)
    return of_analysis("table.in_scenarios", tables, labeller)


def value_tables(found: Scenarios, names: list[str], labeller: Labeller) -> list[Table]:
    """Tabulate these results by group, with a column for each scenario."""
    scale, tables = ScaleWords(labeller, units_across(found)), list[Table]()
    if not has_full_titles(labeller):
        return _section_tables(found, "", names, labeller) + scale.notes(names)
    for group in outcome_sections(names, scale):
        tables += _section_tables(found, group.title, group.members, labeller)
    for group in other_sections(names, labeller):
        tables += _section_tables(found, group.title, group.members, labeller)
        tables += scale.notes(group.members)
    return of_analysis("table.in_scenarios", tables, labeller)


def _section_tables(
    found: Scenarios, title: str, names: list[str], labeller: Labeller
) -> list[Table]:
    words, comparator, rows = labeller.words, labeller.spec.comparator, []
    for name in names:
        arrays = [evaluation.results[name] for evaluation in found.values()]
        trimmed = (without_zero_comparator(array, comparator) for array in arrays)
        labels = max(trimmed, key=lambda array: array.values.size).labels
        digits = max(digits_of(array, labeller) for array in arrays)
        for at, _ in places(labels, {}).values():
            values = [cells(part(array, at), words)[0] for array in arrays]
            texts = words.numbers(values, max(digits, digits_among(values, labeller)))
            rows.append((labeller.heading(name), at, texts))
    return row_tables(title, rows, [scenario_title(name, labeller) for name in found], labeller)


def scenario_tables(found: Scenarios, labeller: Labeller) -> list[Table]:
    spec = labeller.spec
    left_out = [*(DECISION_ROWS if spec.decision else ())]
    left_out += (
        spec.outcomes
        if too_many_note({n: found[None].results[n] for n in spec.outcomes}, labeller)
        else ()
    )
    names = [
        name for name in without_budget_rows(found[None].results, spec) if name not in left_out
    ]
    return base_case_decisions(found, labeller) + value_tables(found, names, labeller)


def scenario_records(found: Scenarios, spec: ir.Spec) -> Records:
    """The records of every result in every scenario. The base case has no scenario name."""
    columns = ("scenario", "value", "mc_se") if found[None].sample else ("scenario", "value")
    rows = [
        (name, dict(zip(array.dims, labels, strict=True)), [scenario, value, error][: len(columns)])
        for scenario, evaluation in found.items()
        for name, array in result_arrays(evaluation, spec).items()
        for (labels, value), (_, error) in zip(
            array.items(), error_column(array).items(), strict=True
        )
    ]
    return from_rows(rows, spec.dims, columns)
