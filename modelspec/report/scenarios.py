"""Scenarios side by side."""

from modelspec import ir
from modelspec.arrays import part, places
from modelspec.ir import DECISION_ROWS
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns, row_tables, too_many_note, without_zero_comparator
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table, from_columns
from modelspec.results.base_case import Scenarios


def scenario_title(name: str | None, labeller: Labeller) -> str:
    """A scenario's title, or the words for the base case if `name` is None."""
    return labeller.title(labeller.spec.scenarios[name]) if name else labeller.words("dsa.base")


def decision_table(found: Scenarios, labeller: Labeller) -> Table:
    """The table of each strategy against the comparator, in every scenario."""
    words, decision = labeller.words, DecisionWords(labeller, found[None].units)
    comparator = labeller.spec.comparator
    rows = [
        (name, comparison, option)
        for same in zip(*(evaluation.comparisons for evaluation in found.values()), strict=True)
        for name, comparison in zip(found, same, strict=True)
        for option in comparison.options
        if option.strategy != comparator
    ]
    keys = key_columns([comparison.labels for _, comparison, _ in rows], labeller)
    keys.append((words("fact.scenario"), [scenario_title(name, labeller) for name, _, _ in rows]))
    if len(labeller.spec.strategies) > 2:
        keys += key_columns([{"strategy": option.strategy} for *_, option in rows], labeller)
    numbers = decision.differences([option for *_, option in rows])
    texts = [(words("decision.verdict"), [decision.verdict(option) for *_, option in rows])]
    if any(best := [words.listed(map(labeller.strategy, c.preferred)) for _, c, _ in rows]):
        texts.append((words("psa.preferred"), best))
    return from_columns(
        words("decision.against", comparator=decision.comparator), keys, numbers, texts
    )


def value_tables(found: Scenarios, names: list[str], labeller: Labeller) -> list[Table]:
    """Tabulate these results, with a column per scenario and a table per set of dimensions."""
    words, comparator, rows = labeller.words, labeller.spec.comparator, []
    for name in names:
        arrays = [evaluation.results[name] for evaluation in found.values()]
        trimmed = (without_zero_comparator(array, comparator) for array in arrays)
        for at, _ in places(max(trimmed, key=lambda array: array.values.size).labels, {}).values():
            cells = words.numbers([part(array, at).values.item() for array in arrays])
            rows.append((labeller.heading(name), at, cells))
    return row_tables("", rows, [scenario_title(name, labeller) for name in found], labeller)


def scenario_tables(found: Scenarios, labeller: Labeller) -> list[Table]:
    spec = labeller.spec
    left_out = [*(DECISION_ROWS if spec.decision else ())]
    left_out += (
        spec.outcomes
        if too_many_note({n: found[None].results[n] for n in spec.outcomes}, labeller)
        else ()
    )
    names = [name for name in found[None].results if name not in left_out]
    return [
        *([decision_table(found, labeller)] if spec.decision else []),
        *value_tables(found, names, labeller),
    ]


def scenario_records(found: Scenarios, spec: ir.Spec) -> Records:
    """The records of every result in every scenario. The base case has no scenario name."""
    rows = [
        (name, dict(zip(array.dims, labels, strict=True)), [scenario, value])
        for scenario, evaluation in found.items()
        for name, array in evaluation.results.items()
        for labels, value in array.items()
    ]
    return from_rows(rows, spec.dims, ("scenario", "value"))
