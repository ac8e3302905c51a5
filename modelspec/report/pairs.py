"""Tables of pairs of strategies: the contest at the threshold, and each against its comparator."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelspec.report.decision import DecisionWords
from modelspec.report.estimates import estimate_cells, estimate_headings
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.comparison import Comparison, Pair


@dataclass(frozen=True)
class PairRow:
    comparison: Comparison
    pair: Pair
    scenario: str = ""  # its title, in a table of several


def pair_rows(comparisons: Sequence[Comparison], scenario: str = "") -> list[PairRow]:
    return [PairRow(c, pair, scenario) for c in comparisons for pair in c.pairs]


def contest_rows(comparisons: Sequence[Comparison], scenario: str = "") -> list[PairRow]:
    return [PairRow(c, c.contest, scenario) for c in comparisons if c.contest]


def place_columns(
    comparisons: Sequence[Comparison], scenarios: Sequence[str], labeller: Labeller
) -> list[Column]:
    """The columns that say at which labels, and in which scenario, each row is."""
    keys = key_columns([comparison.labels for comparison in comparisons], labeller)
    return keys + ([(labeller.words("fact.scenario"), scenarios)] if any(scenarios) else [])


def _places(rows: Sequence[PairRow], labeller: Labeller) -> list[Column]:
    return place_columns([row.comparison for row in rows], [row.scenario for row in rows], labeller)


def _contestants(rows: Sequence[PairRow], labeller: Labeller) -> list[Column]:
    return [
        (labeller.words("contest.best"), [labeller.strategy(row.pair.strategy) for row in rows]),
        (labeller.words("contest.runner_up"), [labeller.strategy(row.pair.other) for row in rows]),
    ]


def _increments(pairs: Sequence[Pair], decision: DecisionWords) -> list[Column]:
    return [
        (decision.money("decision.extra_cost"), decision.amounts(pairs, "extra_cost")),
        (decision.effect("gains"), decision.amounts(pairs, "gain")),
    ]


def contest_table(rows: Sequence[PairRow], decision: DecisionWords) -> Table:
    """The best strategy against the runner-up."""
    if not rows:
        return Table("")
    labeller, words, pairs = decision.labeller, decision.words, [row.pair for row in rows]
    keys, title = _places(rows, labeller), decision.titled(words("contest.title"))
    numbers = _increments(pairs, decision)
    numbers.append((decision.money("contest.lead"), decision.amounts(pairs, "net_benefit")))
    verdicts = (words("decision.verdict"), [decision.pairwise(pair) for pair in pairs])
    return from_columns(title, keys + _contestants(rows, labeller), numbers, [verdicts])


def _title_and_keys(rows: Sequence[PairRow], decision: DecisionWords) -> tuple[str, list[Column]]:
    """A lone strategy is named in the title, unless that would leave a row with no key."""
    labeller, words, keys = decision.labeller, decision.words, _places(rows, decision.labeller)
    names, other = [row.pair.strategy for row in rows], labeller.strategy(rows[0].pair.other)
    if keys and len(set(names)) == 1:
        return words(
            "decision.one_against", strategy=labeller.strategy(names[0]), other=other
        ), keys
    keys += key_columns([{"strategy": name} for name in names], labeller)
    return words("decision.against", comparator=other), keys


def pair_table(rows: Sequence[PairRow], decision: DecisionWords) -> Table:
    """Each strategy against its comparator. Scenarios also get the strategy that is preferred."""
    if not rows:
        return Table("")
    words, pairs = decision.words, [row.pair for row in rows]
    texts = [(words("decision.verdict"), [decision.verdict(pair) for pair in pairs])]
    if rows[0].scenario and rows[0].comparison.preferred:
        texts.append((words("psa.preferred"), [decision.preferred(row.comparison) for row in rows]))
    spec, notes = decision.labeller.spec, []
    if spec.indicators and pairs[0].other != spec.comparator:
        usual = decision.labeller.strategy(spec.comparator)
        notes.append(words("decision.indicators_keep", comparator=usual))
    title, keys = _title_and_keys(rows, decision)
    return from_columns(decision.titled(title), keys, _increments(pairs, decision), texts, notes)


def frontier_table(comparisons: Sequence[Comparison], decision: DecisionWords) -> Table:
    words = decision.words
    rows = [(c, o) for c in comparisons for o in sorted(c.options, key=lambda o: o.cost)]
    keys = key_columns([{**c.labels, "strategy": o.strategy} for c, o in rows], decision.labeller)
    numbers = [
        (decision.money("decision.cost"), decision.amounts([o for _, o in rows], "cost")),
        (decision.effect("total"), decision.amounts([o for _, o in rows], "effect")),
    ]
    heading = words("decision.icer", unit=decision.effect("gained"))
    statuses = (heading, [decision.frontier_status(option) for _, option in rows])
    return from_columns(
        decision.titled(words("decision.frontier_title")), keys, numbers, [statuses]
    )


def decision_tables(comparisons: Sequence[Comparison], decision: DecisionWords) -> list[Table]:
    """The table against the comparator. With over two strategies, the contest comes before it and
    the frontier after."""
    tables = [
        contest_table(contest_rows(comparisons), decision),
        pair_table(pair_rows(comparisons), decision),
    ]
    spec = decision.labeller.spec
    # Only the frontier has the pooled cost and effect, which are no outcomes.
    if len(spec.strategies) > 2 or (spec.decision and spec.decision.subgroups):
        tables.append(frontier_table(comparisons, decision))
    return [table for table in tables if table.rows]


def spread_tables(
    contests: Sequence[PairRow], pairs: Sequence[PairRow], decision: DecisionWords
) -> list[Table]:
    """The increments of a probabilistic analysis with their intervals: the contest's, and then
    those over the comparator."""
    labeller, words, tables = decision.labeller, decision.words, []
    if contests:
        keys = _places(contests, labeller) + _contestants(contests, labeller)
        tables.append(_spreads(words("contest.differences"), keys, contests, decision))
    if pairs:
        title = words("psa.differences", comparator=labeller.strategy(pairs[0].pair.other))
        keys = _places(pairs, labeller)
        keys += key_columns([{"strategy": row.pair.strategy} for row in pairs], labeller)
        tables.append(_spreads(title, keys, pairs, decision))
    return tables


def _spreads(
    title: str, keys: Sequence[Column], rows: Sequence[PairRow], decision: DecisionWords
) -> Table:
    words, lines = decision.words, []
    headings = {
        "incremental_cost": decision.money("decision.extra_cost"),
        "incremental_effect": decision.effect("gains"),
        "incremental_net_benefit": decision.money("dsa.benefit"),
        "p_better": words("psa.p_better"),
    }
    for name in (name for name in headings if name in rows[0].pair.estimates):
        estimates = [row.pair.estimates[name] for row in rows]
        if name == "p_better":
            cells = [[words.chance(e["mean"]), "", words.percent(e["mc_se"], 2)] for e in estimates]
        else:
            cells = estimate_cells(estimates, decision.labeller)
        for i, own in enumerate(cells):
            lines.append([headings[name], *(column[i] for _, column in keys), *own])
    columns = [words("table.name"), *(heading for heading, _ in keys)]
    numbers = estimate_headings(decision.labeller)
    return Table(decision.titled(title), [*columns, *numbers], lines, len(columns))
