"""What a page needs to make the league tables of `compare` again."""

from collections.abc import Sequence

from modelspec.analysis.portfolio.basis import rise_for
from modelspec.diagnostics import Code
from modelspec.export.page.graph import Json
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames, money_unit
from modelspec.report.portfolio.tables import reading_notes
from modelspec.results.portfolio import League, Portfolio
from modelspec.results.warnings import travelling


def league_of(portfolio: Portfolio, pickers: Sequence[Json], langs: Sequence[str]) -> Json:
    each = [PortfolioNames(portfolio, lang) for lang in langs]
    scale = portfolio.cost.scale
    members = []
    for member in portfolio.members.values():
        cost, gain = member.named or ("incremental_cost", "incremental_effect")
        role = "indicator" if member.named else "decision"
        rise = rise_for(member.cost, portfolio.inflation)
        members.append({"role": role, "cost": cost, "gain": gain, "rise": rise})
    return {
        "gains": [names.effect("gains") for names in each],
        "gained": [names.effect("gained") for names in each],
        "money": money_unit(portfolio.cost),
        "currency": portfolio.cost.currency,
        "counted": [scale and names.words(f"portfolio.{scale}") for names in each],
        "notes": list(map(_notes, each)),
        "members": members,
        "places": [_place(league, portfolio, pickers) for league in portfolio.leagues],
    }


def _place(league: League, portfolio: Portfolio, pickers: Sequence[Json]) -> Json:
    listed = {picker["dim"] for picker in pickers}
    return {
        "labels": {dim: label for dim, label in league.labels.items() if dim in listed},
        "at": [league.at.get(name) for name in portfolio.members],
    }


def _notes(names: PortfolioNames) -> list[str]:
    notes, words = ModelNotes(names), names.words
    said = [*reading_notes(names), words("portfolio.independent"), *notes.adjustments()]
    if differing := [notes.heading(key).lower() for key in notes.differing()]:
        said.append(words("app.differing", facts=words.listed(differing)))
    for key in (key for key in ("discount", "perspective") if key in notes.differing()):
        said.append(words(f"portfolio.differing_{key}", values=notes.by_model(key)))
    for member in notes.members:
        if pooled := notes.facts(member).get("pooled"):
            said.append(f"{names.titles[member.name]}. {notes.heading('pooled')}: {pooled}.")
    # The table itself names the models that it lacks.
    warnings = (
        x for x in travelling(names.portfolio.warnings) if x.code != Code.NOT_COMPARED.value
    )
    return said + [f"{found.code}: {words.message(found.message)}" for found in warnings]
