"""A probabilistic analysis, as tables and as records."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from modelspec.arrays import Array, LabelledArray, narrowed, part, places, reordered
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns, row_tables, too_many_note, without_zero_comparator
from modelspec.report.records import Records, csv_lines, escape_formula, free_column, long_table
from modelspec.report.tables import Table, from_columns
from modelspec.results.psa.estimates import COLUMNS, Estimate, labelled, summarised
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Request, Where

_CURVE_STRIDE = 5  # the short acceptability table shows one threshold in this many


def psa_tables(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Table]:
    spec, words = labeller.spec, labeller.words
    run_note = words("psa.run", draws=words.number(summary.count), seed=summary.seed)
    results = {name: summary.rows[name] for name in summary.draws}
    outcomes = {name: results.pop(name) for name in spec.outcomes}
    means = {name: estimate["mean"] for name, estimate in outcomes.items()}
    tables = [Table("", notes=[run_note])]
    tables += too_many_note(means, labeller) or _estimate_tables(
        words("table.outcomes"), outcomes, labeller
    )
    if summary.decision:
        tables += _decision_tables(summary, where, labeller)
    indicators = {name: results.pop(name) for name in spec.indicators if name in results}
    trimmed = _without_zero_comparators(indicators, labeller)
    tables += _estimate_tables(words("table.indicators"), trimmed, labeller)
    tables += _estimate_tables(words("table.shown"), results, labeller)
    return [*tables, Table("", notes=[words("psa.means")] if indicators else [])]


def _without_zero_comparators(
    estimates: Mapping[str, Estimate], labeller: Labeller
) -> dict[str, Estimate]:
    """Drop the comparator from each estimate where its mean and SD are zero or undefined."""
    comparator, found = labeller.spec.comparator, {}
    for name, estimate in estimates.items():
        size = np.abs(estimate["mean"].values) + estimate["sd"].values
        kept = without_zero_comparator(LabelledArray(size, estimate["mean"].labels), comparator)
        found[name] = {column: narrowed(a, kept.labels) for column, a in estimate.items()}
    return found


def _estimate_tables(
    title: str, estimates: Mapping[str, Estimate], labeller: Labeller
) -> list[Table]:
    """Tabulate each estimate's mean, interval and Monte Carlo standard error."""
    words, rows = labeller.words, []
    for name, estimate in estimates.items():
        labels = estimate["mean"].labels
        statistics = [estimate[key].values.ravel().tolist() for key in ("mean", "lower", "upper")]
        written = np.reshape(words.numbers([x for column in statistics for x in column]), (3, -1))
        errors = words.numbers(estimate["mc_se"].values.ravel().tolist(), 2)
        for i, (at, _) in places(labels, {}).items():
            mean, low, high = written[:, i].tolist()
            interval = low and words("value.range", low=low, high=high)
            rows.append((labeller.heading(name), at, [mean, interval, errors[i]]))
    return row_tables(
        title, rows, [words(f"psa.{key}") for key in ("mean", "interval", "error")], labeller
    )


def _decision_tables(summary: PsaSummary, where: Where, labeller: Labeller) -> list[Table]:
    """The decision's tables: increments, net benefit, value of information and acceptability."""
    draws = summary.decision
    words = labeller.words
    decision = DecisionWords(labeller, summary.units)
    assert draws
    spec, curves = labeller.spec, summary.with_curves
    others = draws.labels | {"strategy": draws.labels["strategy"][1:]}
    differences = {
        decision.money("decision.extra_cost"): draws.cost,
        decision.effect("gains"): draws.good,
    }
    spreads = {
        heading: summarised(
            narrowed(reordered(LabelledArray(x[1:] - x[0], others), spec.dims), where), draws.jobs
        )
        for heading, x in differences.items()
        if set(others["strategy"]) & set(where.get("strategy", others["strategy"]))
    }
    tables = [
        *decision.tables(summary.comparisons),
        *_estimate_tables(
            words("psa.differences", comparator=decision.comparator), spreads, labeller
        ),
    ]
    if "p_best" in summary.rows:
        tables += [
            _net_benefit_table(summary, decision),
            _information_value_table(summary, decision),
        ]
    if curves or not draws.others:
        tables.append(
            _acceptability_table(summary, where, 1 if curves else _CURVE_STRIDE, decision)
        )
    return [*tables, Table("", notes=decision.conclusions(summary.comparisons))]


def _net_benefit_table(summary: PsaSummary, decision: DecisionWords) -> Table:
    """Tabulate each strategy's expected net benefit and its probability of being the best."""
    words = decision.words
    rows = [c.labels | {"strategy": o.strategy} for c in summary.comparisons for o in c.options]
    benefit, chance = (
        [float(part(summary.rows[name]["mean"], at)) for at in rows]
        for name in ("net_benefit", "p_best")
    )
    numbers = [
        (decision.money("psa.benefit"), words.numbers(benefit)),
        (words("psa.p_best"), list(map(words.chance, chance))),
    ]
    return from_columns(words("psa.at_threshold"), key_columns(rows, decision.labeller), numbers)


def _information_value_table(summary: PsaSummary, decision: DecisionWords) -> Table:
    """Tabulate the EVPI, and the EVPPI of each group of inputs that was asked for."""
    labeller, words = decision.labeller, decision.words
    titles = {"evpi": words("psa.everything")} | {
        row: words.listed(map(labeller.name, group)) for row, group in summary.evppi_inputs.items()
    }
    rows = [(c.labels, name) for c in summary.comparisons for name in titles]
    means, errors = (
        [float(part(summary.rows[name][key], at)) for at, name in rows] for key in ("mean", "mc_se")
    )
    keys = key_columns([at for at, _ in rows], labeller)
    keys.append((words("psa.learning"), [titles[name] for _, name in rows]))
    numbers = [
        (decision.money("psa.worth"), words.numbers(means, 4)),
        (words("psa.error"), words.numbers(errors, 2)),
    ]
    return from_columns(words("psa.information"), keys, numbers)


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
    evpi = words.numbers([float(risk.evpi[index]) for index, risk in risks], 4)
    best = [labeller.strategy(strategies[risk.optimal.argmax(0)[index]]) for index, risk in risks]
    numbers.append((decision.money("psa.evpi"), evpi))
    return from_columns(words("psa.curves"), keys, numbers, [(words("psa.preferred"), best)])


def all_estimates(summary: PsaSummary, request: Request) -> dict[str, Estimate]:
    """Every estimate, and the acceptability curves if they were asked for."""
    draws, rows = summary.decision, dict(summary.rows)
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
    return rows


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
    header = [".".join([n, *at.values()]) for n in named for at, _ in places(named[n], {}).values()]
    yield csv_lines([list(map(escape_formula, [free_column("draw", header), *header]))]).encode()
    whole = [
        np.broadcast_to(a.values, (*a.values.shape[:-1], summary.count)) for a in outputs.values()
    ]
    for batch, arrays in batches:
        arrays += [array[..., batch.start : batch.stop] for array in whole]
        columns = [column for array in arrays for column in array.reshape(-1, len(batch)).tolist()]
        rows = zip((number + 1 for number in batch), *columns, strict=True)
        yield csv_lines([[x if math.isfinite(x) else None for x in row] for row in rows]).encode()
