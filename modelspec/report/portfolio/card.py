"""A portfolio's card. Its first page says what to buy first, and how far to trust that."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jinja2

from modelspec.diagnostics import Code
from modelspec.files import bundled
from modelspec.report.card import markdown
from modelspec.report.card.formats import Format, finished
from modelspec.report.card.placeholders import PageBreak, Placeholders
from modelspec.report.card.provenance import file_table
from modelspec.report.card.templates import MARKDOWN_SETTINGS
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames, marks_of
from modelspec.report.portfolio.tables import (
    indicator_table,
    league_table,
    reading_notes,
    steps_table,
)
from modelspec.report.portfolio.warnings import portfolio_warning_records
from modelspec.report.tables import Table, text_table
from modelspec.report.wording import Wording
from modelspec.results.portfolio import League, Member
from modelspec.version import __version__

_MOST_PICTURES = 30
_MOST_ROWS_WITH_PICTURE = 4
_OPENS_BLOCK = re.compile(r"[-+*] |\d+[.)] |[#>|`~]")


@dataclass(frozen=True)
class _Place:
    """One league table, with all that goes with it."""

    title: str
    advice: list[str]
    table: Table
    picture: str
    is_short: bool  # whether the first page has room for its picture too
    details: list[Table]


@dataclass(frozen=True)
class _Model:
    title: str
    facts: list[tuple[str, str]]
    caution: markdown.Markdown  # after its title
    assumed: list[str]
    unsourced: list[str]
    warnings: Table
    files: Table


def portfolio_card(
    names: PortfolioNames, format: Format, folder: str | None
) -> tuple[bytes, dict[str, bytes]]:
    """The card's file, and for Markdown the pictures that it links to in `folder`."""
    portfolio, words, notes = names.portfolio, names.words, ModelNotes(names)
    leagues, placeholders = portfolio.leagues, Placeholders()
    is_drawn = (format != "markdown" or bool(folder)) and len(leagues) <= _MOST_PICTURES
    places = [_place(league, names, placeholders if is_drawn else None) for league in leagues]
    title = words("portfolio.title")
    title += f": {places[0].title}" if len(places) == 1 and places[0].title else ""
    warnings = list(portfolio_warning_records(portfolio, words).rows)
    # These bear on the ranking itself, so the first page gives them in full.
    doubts = (row["message"] for row in warnings if row["code"] == Code.TAKEN_AS_ALIKE.value)
    text = _template().render(
        say=words,
        title=title,
        places=places,
        overview=_overview(names) if len(places) > 1 else None,
        reading=reading_notes(names),
        adjustments=notes.adjustments(),
        alerts=notes.alerts(),
        differences=list(_differences(notes)),
        models=[_model(member, notes, warnings) for member in portfolio.present],
        warning_count=len(warnings),
        warning_codes=", ".join(dict.fromkeys(row["code"] for row in warnings)),
        doubts=list(map(markdown.message, doubts)),
        shared_warnings=_warning_table("", warnings, words),
        page_break=placeholders.add(PageBreak()),
        version=__version__,
    )
    return finished(text, placeholders, title, words, format, folder or "")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(**MARKDOWN_SETTINGS)
    environment.filters["table"] = markdown.table
    file = bundled("templates") / "portfolio.md.jinja"
    return environment.from_string(file.read_text(encoding="utf-8"))


def _place(league: League, names: PortfolioNames, placeholders: Placeholders | None) -> _Place:
    picture = ""
    if placeholders:
        from modelspec.report.portfolio.pictures import league_picture

        picture = placeholders.add(league_picture(league, names, stands_alone=False))
    details = [steps_table(league, names), indicator_table(league, names)]
    return _Place(
        title=names.place(league),
        advice=list(_advice(league, names)),
        table=league_table(league, names),
        picture=picture,
        is_short=len(league.rows) <= _MOST_ROWS_WITH_PICTURE,
        details=[table for table in details if table.rows],
    )


def _advice(league: League, names: PortfolioNames) -> Iterator[str]:
    """Sentences on what comes first, and what follows."""
    words, marks = names.words, marks_of(league)
    savers = [row for row in league.ranked if row.status == "saves"]
    priced = [
        words(
            "portfolio.at_ratio",
            name=names.step(row, marks, quoted=True),
            ratio=names.step_ratio(row.step),
            unit=names.effect("gained"),
        )
        for row in league.ranked
        if row.step and row.status == "buys"
    ]
    if savers:
        yield words(
            "portfolio.first_saves",
            names=words.listed(names.step(x, marks, quoted=True) for x in savers),
        )
    else:
        yield words("portfolio.first", name=priced[0]) if priced else words("portfolio.none")
    if following := priced if savers else priced[1:]:
        yield words("portfolio.next", name=following[0])
    if priced:
        yield words("portfolio.where_to_stop")


def _overview(names: PortfolioNames) -> Table:
    """For each league table, its first row and how many models it has."""
    words, leagues, rows = names.words, names.portfolio.leagues, []
    for league in leagues:
        first = next(iter(league.ranked), None)
        name = names.intervention(first) if first else words("portfolio.nothing")
        ratio = words.number(names.ratio(first.whole), 4) if first else ""
        count = words("portfolio.some_of", some=len(league.at), all=len(names.portfolio.members))
        rows.append([names.place(league), name, ratio, count])
    place = " / ".join(map(names.dimension, leagues[0].labels))
    columns = [
        place,
        words("portfolio.comes_first"),
        names.ratio_heading,
        words("portfolio.models"),
    ]
    return Table("", columns, rows, keys=2)


def _differences(notes: ModelNotes) -> Iterator[str]:
    """The short facts are given in full. The others are in the section on the models."""
    words, differing = notes.words, notes.differing()
    for key in (key for key in differing if key in ("discount", "perspective")):
        yield words(f"portfolio.differing_{key}", values=notes.by_model(key))
    if others := [notes.heading(k).lower() for k in differing if k in ("population", "horizon")]:
        yield words("portfolio.differing_see", facts=words.listed(others))


def _model(member: Member, notes: ModelNotes, warnings: Sequence[Mapping[str, Any]]) -> _Model:
    words = notes.words
    return _Model(
        title=notes.names.titles[member.name],
        facts=[(notes.heading(key), text) for key, text in notes.facts(member).items()],
        caution=_caution(member, notes),
        assumed=notes.without_evidence(member, "assumed"),
        unsourced=notes.without_evidence(member, "unsourced"),
        warnings=_warning_table(member.name, warnings, words),
        files=file_table(member.request.spec.hashes, words),
    )


def _caution(member: Member, notes: ModelNotes) -> markdown.Markdown:
    """The title shares a paragraph with the text, unless that begins with a list or the like."""
    if not (text := notes.caution(member)):
        return text
    title = markdown.escaped(notes.names.titles[member.name].strip())
    between = "\n\n" if _OPENS_BLOCK.match(text) else " "
    return markdown.Markdown(f"*{title}.*{between}{text}")


def _warning_table(model: str, warnings: Sequence[Mapping[str, Any]], words: Wording) -> Table:
    """Of one model, or with no name, of putting them together."""
    rows = []
    for row in (row for row in warnings if row["model"] == model):
        place = markdown.code(f"{row['file']}:{row['line']}") if row["file"] else ""
        places = markdown.joined([place, markdown.message(row["where"])], "; ")
        rows.append([row["code"], markdown.message(row["message"]), places])
    return text_table([words(f"column.{key}") for key in ("warning", "message", "place")], rows)
