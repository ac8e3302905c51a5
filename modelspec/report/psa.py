"""A probabilistic analysis, as tables and as records."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from modelspec.arrays import Array, LabelledArray, element, narrowed, places
from modelspec.report import pairs
from modelspec.report.budget.records import beside, without_budget_rows
from modelspec.report.crossings import repair_rows, repair_tables
from modelspec.report.decision import DecisionWords
from modelspec.report.estimates import (
    amounts,
    averaging_notes,
    chances,
    estimate_at,
    estimate_tables,
    without_zero_estimate,
)
from modelspec.report.groups import Group
from modelspec.report.increments import with_increments
from modelspec.report.labeller import Labeller
from modelspec.report.layout import has_full_titles, key_columns, too_many_note
from modelspec.report.noise import rounded
from modelspec.report.records import Records, csv_lines, escape_formula, free_column, long_table
from modelspec.report.scale import ScaleWords
from modelspec.report.sections import of_analysis, other_sections, outcome_sections
from modelspec.report.tables import Table, from_columns
from modelspec.results.psa.estimates import COLUMNS, Estimate, labelled
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Request, Where

_CURVE_STRIDE = 5  # the short acceptability table shows one threshold in this many


def how_it_ran(summary: PsaSummary, labeller: Labeller) -> str:
    words, individuals = labeller.words, labeller.spec.individuals
    note = words("psa.run", draws=words.number(summary.count), seed=summary.seed)
    if individuals:
        note += " " + words("psa.individuals", count=words.number(individuals))
    return note


def psa_tables(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Table]:
    spec, words = labeller.spec, labeller.words
    run_note = how_it_ran(summary, labeller)
    if summary.posterior_draws:
        run_note += " " + words("psa.with_posterior", draws=words.number(summary.posterior_draws))
    results = {name: summary.rows[name] for name in without_budget_rows(summary.draws, spec)}
    outcomes = {name: results.pop(name) for name in spec.outcomes if name in results}
    means = {name: estimate["mean"] for name, estimate in outcomes.items()}
    scale = ScaleWords(labeller, summary.units)
    tables = [Table("", notes=[run_note]), *_of_draws(scale.people_tables(), labeller)]
    tables += too_many_note(means, labeller) or [
        table
        for group in outcome_sections(outcomes, scale)
        for table in _section_tables(group, outcomes, labeller)
    ]
    if summary.decision:
        tables += _decision_tables(summary, where, labeller)
    sections, is_full = other_sections(results, labeller), has_full_titles(labeller)
    for group in sections:
        tables += _section_tables(group, results, labeller)
        tables += scale.notes(group.members) if is_full else []
    notes = [] if is_full else scale.sentences(n for group in sections for n in group.members)
    notes += averaging_notes(results, labeller)
    return [*tables, Table("", notes=notes), *repair_tables({None: summary.repairs}, labeller)]


def _of_draws(tables: list[Table], labeller: Labeller) -> list[Table]:
    return of_analysis("table.in_draws", tables, labeller)


def _section_tables(
    group: Group[str], results: Mapping[str, Estimate], labeller: Labeller
) -> list[Table]:
    spec, own = labeller.spec, {name: results[name] for name in group.members}
    own |= {n: without_zero_estimate(own[n], spec.comparator) for n in own if n in spec.indicators}
    return _of_draws(estimate_tables(group.title, own, labeller), labeller)


def _decision_tables(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Table]:
    """The decision's tables: increments, net benefit, value of information and acceptability."""
    decision, comparisons = DecisionWords(labeller, summary.units), summary.comparisons
    tables = _of_draws(pairs.decision_tables(comparisons, decision), labeller)
    tables += pairs.spread_tables(
        pairs.contest_rows(comparisons), pairs.pair_rows(comparisons), decision
    )
    if summary.pair and len(labeller.spec.strategies) > 2:
        tables.append(Table("", notes=[labeller.words("psa.among_all")]))
    if "p_best" in summary.rows:
        tables += [
            _net_benefit_table(summary, decision),
            _information_value_table(summary, decision),
        ]
    if summary.with_curves or len(comparisons) == 1:
        every = 1 if summary.with_curves else _CURVE_STRIDE
        tables.append(_acceptability_table(summary, where, every, decision))
    return [*tables, Table("", notes=decision.conclusions(comparisons))]


def _net_benefit_table(summary: PsaSummary, decision: DecisionWords) -> Table:
    """Tabulate each strategy's expected net benefit and its probability of being the best."""
    words = decision.words
    rows = [c.labels | {"strategy": o.strategy} for c in summary.comparisons for o in c.options]
    benefit, chance = (
        [estimate_at(summary.rows[name], at) for at in rows] for name in ("net_benefit", "p_best")
    )
    numbers = [
        (decision.money("psa.benefit"), amounts(benefit, decision.labeller)),
        (words("psa.p_best"), chances(chance, decision.labeller)),
    ]
    title = decision.titled_benefit(words("psa.at_threshold"))
    return from_columns(title, key_columns(rows, decision.labeller), numbers)


def _information_value_table(summary: PsaSummary, decision: DecisionWords) -> Table:
    """Tabulate the EVPI, and the EVPPI of each group of inputs that was asked for."""
    labeller, words = decision.labeller, decision.words
    titles = {"evpi": words("psa.everything")} | {
        row: words.listed(map(labeller.name, group)) for row, group in summary.evppi_inputs.items()
    }
    rows = [(c.labels, name) for c in summary.comparisons for name in titles]
    means, errors = (
        [float(element(summary.rows[name][key], at)) for at, name in rows]
        for key in ("mean", "mc_se")
    )
    keys = key_columns([at for at, _ in rows], labeller)
    keys.append((words("psa.learning"), [titles[name] for _, name in rows]))
    numbers = [
        (decision.money("psa.worth"), words.numbers(means, 4)),
        (words("psa.error"), words.numbers(errors, 2)),
    ]
    if labeller.spec.individuals:
        numbers = [
            (heading, [rounded(x, e, words) for x, e in zip(values, errors, strict=True)])
            for (heading, _), values in zip(numbers, (means, errors), strict=True)
        ]
    return from_columns(decision.titled_benefit(words("psa.information")), keys, numbers)


def _acceptability_table(
    summary: PsaSummary, where: Where, every: int, decision: DecisionWords
) -> Table:
    """Tabulate the acceptability curves and the EVPI, at one threshold in `every`."""
    draws, labeller, words = summary.decision, decision.labeller, decision.words
    assert draws
    strategies = draws.labels["strategy"]
    curve = draws.curve(every)
    rows = [(*place, *point) for place in places(draws.others, where).values() for point in curve]
    keys = key_columns([at for at, *_ in rows], labeller)
    keys.append((decision.money("psa.threshold"), words.numbers([row[2] for row in rows])))
    risks = [(index, risk) for _, index, _, risk in rows]
    numbers = [
        (labeller.strategy(name), [words.chance(risk.p_best[i, *index]) for index, risk in risks])
        for i, name in enumerate(strategies)
        if name in where.get("strategy", strategies)
    ]
    worth, notes = [float(risk.evpi[index]) for index, risk in risks], []
    evpi = words.numbers(worth, 4)
    if labeller.spec.individuals:
        evpi, notes = [words.number(float(f"{x:.2g}")) for x in worth], [words("psa.noisy_curves")]
    best = [labeller.strategy(strategies[risk.optimal.argmax(0)[index]]) for index, risk in risks]
    numbers.append((decision.money("psa.evpi"), evpi))
    if (pair := summary.pair) and len(strategies) > 2:
        other, strategy = map(labeller.strategy, pair.labels["strategy"])
        chances = [pair.risk_at(threshold).p_best[1, *index] for _, index, threshold, _ in rows]
        heading = words("psa.better_than", strategy=strategy, other=other)
        numbers.append((heading, list(map(words.chance, chances))))
    title = decision.titled_evpi(words("psa.curves"))
    return from_columns(title, keys, numbers, [(words("psa.preferred"), best)], notes)


def all_estimates(summary: PsaSummary, request: Request) -> dict[str, Estimate]:
    """Every estimate, the acceptability curves if they were asked for, and any repairs."""
    draws, rows = summary.decision, with_increments(summary.rows, summary.comparisons, request.spec)
    if budget := summary.budget:
        rows |= beside(without_budget_rows(budget.rows, request.spec), rows)
    if summary.with_curves and draws:
        column = free_column("threshold", request.spec.dims)
        thresholds, risks = zip(*draws.curve(), strict=True)
        along = {column: tuple(f"{threshold:.15g}" for threshold in thresholds)}
        for name, labels in (
            ("p_best", draws.labels),
            ("optimal", draws.labels),
            ("evpi", draws.others),
        ):
            values = np.stack([getattr(risk, name) for risk in risks], -1)
            curve = labelled(labels | along, mean=values)["mean"]
            rows[f"curve({name})"] = {"mean": narrowed(curve, request.where)}
        if pair := summary.pair:
            values = np.stack([pair.risk_at(x).p_best[1:] for x in thresholds], -1)
            labels = pair.labels | {"strategy": pair.labels["strategy"][1:]} | along
            rows["curve(p_better)"] = {
                "mean": narrowed(LabelledArray(values, labels), request.where)
            }
    return rows | repair_rows(summary.repairs, request.where)


def psa_records(summary: PsaSummary, request: Request) -> Records:
    dims = [*request.spec.dims, free_column("threshold", request.spec.dims)]
    return long_table(all_estimates(summary, request), dims, COLUMNS)


def draws_csv(
    summary: PsaSummary,
    inputs: Mapping[str, Mapping[str, tuple[str, ...]]],
    batches: Iterable[tuple[range, list[Array]]],
) -> Iterator[bytes]:
    """Yield a CSV file in pieces, with a row for each draw.

    A row has the draw's inputs, its results, and the decision's cost and effect. `inputs` gives
    each input's labels, and each batch gives the inputs' values in a range of the draws.
    """
    outputs = {name: draws for name, draws in summary.draws.items() if name not in inputs}
    if decision := summary.decision:
        outputs["decision.cost"] = LabelledArray(decision.cost, decision.labels)
        outputs["decision.effect"] = LabelledArray(decision.good, decision.labels)
    named = {**inputs, **{name: array.labels for name, array in outputs.items()}}
    header = dict[str, None]()  # labels that hold points can give two columns one name
    for name, labels in named.items():
        for at, _ in places(labels, {}).values():
            header[free_column(".".join([name, *at.values()]), header)] = None
    yield csv_lines([list(map(escape_formula, [free_column("draw", header), *header]))]).encode()
    whole = [
        np.broadcast_to(a.values, (*a.values.shape[:-1], summary.count)) for a in outputs.values()
    ]
    for batch, arrays in batches:
        arrays += [array[..., batch.start : batch.stop] for array in whole]
        columns = [column for array in arrays for column in array.reshape(-1, len(batch)).tolist()]
        rows = zip((number + 1 for number in batch), *columns, strict=True)
        yield csv_lines([[x if math.isfinite(x) else None for x in row] for row in rows]).encode()
