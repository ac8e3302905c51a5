"""What the partitions' rules on crossing did in a probabilistic analysis."""

from collections.abc import Iterable, Mapping, Sequence

from modelspec.arrays import narrowed, places
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns
from modelspec.report.scenarios import scenario_title
from modelspec.report.tables import Table, from_columns
from modelspec.results.crossings import CurvePair
from modelspec.results.psa.crossings import RepairsInDraws
from modelspec.results.psa.estimates import Estimate
from modelspec.results.request import Where

_MOST_ROWS = 40


def repair_rows(found: Iterable[RepairsInDraws], where: Where) -> dict[str, Estimate]:
    return {
        f"{name}({one.pair.name})": {key: narrowed(x, where) for key, x in estimate.items()}
        for one in found
        for name, estimate in (
            ("p_crossing", one.share),
            ("mean_repair", one.mean),
            ("largest_repair", one.largest),
        )
    }


def repair_tables(
    by_scenario: Mapping[str | None, Sequence[RepairsInDraws]], labeller: Labeller
) -> list[Table]:
    """A table for each pair of curves, or a sentence if its rule never acts. A single analysis is
    under None, like the base case among scenarios."""
    by_pair: dict[CurvePair, dict[str | None, RepairsInDraws]] = {}
    for scenario, found in by_scenario.items():
        for one in found:
            by_pair.setdefault(one.pair, {})[scenario] = one
    tables = [_table(pair, own, labeller) for pair, own in by_pair.items()]
    has_rows = any(table.rows for table in tables)
    return tables + [Table("", notes=[labeller.words("repairs.about")])] * has_rows


def _table(
    pair: CurvePair, found: Mapping[str | None, RepairsInDraws], labeller: Labeller
) -> Table:
    words, spec = labeller.words, labeller.spec

    def name(curve: str) -> str:
        return labeller.name(curve) if curve in spec.lets else curve

    curves = {
        "model": labeller.title(spec.parts[pair.partition]),
        "curve": name(pair.curve),
        "limit": name(pair.limit) if pair.limit else words("repairs.living"),
        "rule": pair.rule,
    }
    rows = [
        (scenario, at, [e["mean"].values[index] for e in (one.share, one.mean, one.largest)])
        for scenario, one in found.items()
        for at, index in places(one.share["mean"].labels, {}).values()
    ]
    if not any(numbers[0] for *_, numbers in rows):
        return Table("", notes=[words("repairs.none", **curves)])
    notes = []
    if len(rows) > _MOST_ROWS:
        notes.append(words("repairs.some", shown=_MOST_ROWS, all=words.number(len(rows))))
        rows = sorted(rows, key=lambda row: -row[2][0])[:_MOST_ROWS]
    # A scenario may make a curve vary by more dimensions.
    dims = [dim for dim in spec.dims if any(dim in at for _, at, _ in rows)]
    keys = key_columns([{dim: at.get(dim, "") for dim in dims} for _, at, _ in rows], labeller)
    if len(found) > 1:
        keys.insert(0, (words("fact.scenario"), [scenario_title(row[0], labeller) for row in rows]))
    shares, means, largest = zip(*(map(float, numbers) for *_, numbers in rows), strict=True)
    numbers = [
        (words("repairs.share"), list(map(words.chance, shares))),
        (words("repairs.mean"), words.numbers(means, 3)),
        (words("repairs.largest"), words.numbers(largest, 3)),
    ]
    return from_columns(words("repairs.title", **curves), keys, numbers, notes=notes)
