"""A portfolio's tables for people to read."""

from collections.abc import Sequence

from modelspec.arrays import LabelledArray
from modelspec.report import noise, ratios
from modelspec.report.formatter import ValueFormatter
from modelspec.report.portfolio.names import PortfolioNames, marks_of, with_unit
from modelspec.report.tables import Table, from_columns
from modelspec.report.wording import Wording
from modelspec.results.noise import Sample, errors_of
from modelspec.results.portfolio import Increment, League, Row, SharedIndicator

_DIGITS = 4


def indicator_at(shared: SharedIndicator, league: League, row: Row) -> LabelledArray | None:
    """One value, or None if the row's model lacks the indicator or its subgroups are pooled."""
    if (array := shared.values.get(row.member)) is None:
        return None
    at = {**league.at[row.member], "strategy": row.strategy}
    if any(at[dim] not in labels for dim, labels in array.labels.items()):
        return None
    return array.sel(**{dim: at[dim] for dim in array.dims})


def league_table(league: League, names: PortfolioNames) -> Table:
    words, rows, marks = names.words, league.rows, marks_of(league)
    titles = [with_unit(names.intervention(row), names.people(league, row)) for row in rows]
    # A star marks a ratio that is not the one that ranks its row.
    stars = ["*" if row.rank and row.other else "" for row in rows]
    shown = [words.number(names.ratio(row.whole), _DIGITS) for row in rows]
    notes = [
        f"* {names.mention(mark)}. {standing}." if row.rank else f"{mark} {standing}."
        for row, mark in zip(rows, marks.values(), strict=True)
        if (standing := names.standing(row, marks))
    ]
    gains, costs = _gains_and_costs([row.whole for row in rows], words)
    return from_columns(
        names.title("portfolio.league", league),
        [(words("portfolio.rank"), [*marks.values()]), (words("portfolio.intervention"), titles)],
        [
            (names.effect("gains"), gains),
            (names.money(words("portfolio.net_cost")), costs),
            (names.ratio_heading, [x + star for x, star in zip(shown, stars, strict=True)]),
        ],
        notes=[*notes, *absence_notes(league, names)],
    )


def _gains_and_costs(found: Sequence[Increment], words: Wording) -> tuple[list[str], list[str]]:
    return (
        noise.column((x.gain for x in found), (x.gain_error for x in found), words, _DIGITS),
        noise.column((x.cost for x in found), (x.cost_error for x in found), words, _DIGITS),
    )


def absence_notes(league: League, names: PortfolioNames) -> list[str]:
    absent = "; ".join(names.titles[name] for name in league.absent)
    return [names.words("portfolio.absent", models=absent)] if absent else []


def steps_table(league: League, names: PortfolioNames) -> Table:
    """What each step adds, and if they are totals, what all the steps down to it add up to."""
    words, rows, marks = names.words, league.ranked, marks_of(league)
    steps = [row.step for row in rows if row.step]
    headings = names.effect("gains"), names.money(words("portfolio.net_cost"))
    numbers = list(zip(headings, _gains_and_costs(steps, words), strict=True))
    if running := [row.running for row in rows if row.running]:
        totals = (words("portfolio.running", heading=heading) for heading in headings)
        numbers += zip(totals, _gains_and_costs(running, words), strict=True)
    return from_columns(
        names.title("portfolio.steps", league),
        [
            (words("portfolio.rank"), [str(row.rank) for row in rows]),
            (words("portfolio.intervention"), [names.step(row, marks) for row in rows]),
        ],
        numbers,
    )


def indicator_table(league: League, names: PortfolioNames) -> Table:
    """A row for each shared indicator, and a column for each intervention that has any."""
    words, rows, unscaled, marks = names.words, [], [], marks_of(league)
    owners = {member for shared in names.portfolio.indicators.values() for member in shared.values}
    shown = [row for row in league.rows if row.member in owners]
    for name, shared in names.portfolio.indicators.items():
        formatter = ValueFormatter(names.indicator_labeller(name))
        values = [indicator_at(shared, league, row) for row in shown]
        if all(value is None for value in values):
            continue
        cells = ["" if x is None else ratios.elements(x, words)[0] for x in values]
        errors = [0 if x is None else float(errors_of(x)) for x in values]
        texts = (formatter.text(name, x, e, _DIGITS) for x, e in zip(cells, errors, strict=True))
        rows.append([names.indicator(name), *texts])
        if not (shared.measure.scale or shared.is_quotient):
            unscaled.append(names.indicator_titles[name])
    if not rows:
        return Table("")
    columns = [
        words("portfolio.indicator"),
        *(names.mention(marks[x.member, x.strategy]) for x in shown),
    ]
    notes = [words("portfolio.unscaled", names="; ".join(unscaled))] if unscaled else []
    return Table(names.title("portfolio.indicators", league), columns, rows, notes=notes)


def reading_notes(names: PortfolioNames) -> list[str]:
    """How to read the league tables."""
    has_rivals = any(len(league.rows) > len(league.at) for league in names.portfolio.leagues)
    keys = ["portfolio.how_ranked", *["portfolio.exclusive"] * has_rivals]
    keys += ["portfolio.not_added"] * (names.portfolio.cost.scale == "per_person")
    words, members = names.words, names.portfolio.present
    samples = [
        f"{names.titles[one.name]}. {noise.sample_size(Sample(count, one.request.spec.header.seed), words)}"
        for one in members
        if (count := one.request.spec.individuals)
    ]
    meanings = [words("noise.meaning"), words("noise.ranks")] if samples else []
    return [*map(words, keys), *samples, *meanings]
