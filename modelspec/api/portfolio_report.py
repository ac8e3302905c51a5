"""What `compare` returns."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from modelspec.analysis.portfolio.labels import SharedLabel, require_dimension, shared_labels
from modelspec.api.guard import guarded
from modelspec.api.results import format_of, log, outputs_for, unknown_format
from modelspec.diagnostics import Code, Diagnostic, error, phrase, quoted
from modelspec.outputs import file_names
from modelspec.report.card.formats import FORMATS
from modelspec.report.portfolio.models import ModelNotes
from modelspec.report.portfolio.names import PortfolioNames
from modelspec.report.portfolio.records import portfolio_provenance, portfolio_records
from modelspec.report.portfolio.text import portfolio_text
from modelspec.report.portfolio.warnings import (
    all_warnings,
    in_spec,
    portfolio_warning_lines,
    portfolio_warning_records,
)
from modelspec.report.records import as_csv, as_json
from modelspec.report.wording import Wording
from modelspec.results.portfolio import Portfolio

if TYPE_CHECKING:
    import pandas

Chosen: TypeAlias = Mapping[str, Sequence[SharedLabel]]

_CARDS = {ending: format for ending, format in FORMATS.items() if ending != ".txt"}
_OTHERS = (".txt", ".csv", ".json", ".xlsx")


class PortfolioReport:
    """The league tables of several specs. `str()` gives what the command prints."""

    def __init__(
        self, answer: Callable[[Chosen], Portfolio], chosen: Chosen, inputs: Iterable[Path]
    ) -> None:
        self._answer, self._chosen, self._inputs = answer, chosen, tuple(inputs)
        self._portfolio, self._logged = answer(chosen), set[Diagnostic]()
        self._log(self.warnings)

    def _log(self, warnings: Iterable[Diagnostic]) -> None:
        for warning in warnings:
            if warning not in self._logged:
                self._logged.add(warning)
                log.warning("%s", warning)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Each spec's, under its name, and then those on putting them together."""
        return all_warnings(self._portfolio)

    def render(self, format: str = "table", *, width: int = 100, lang: str | None = None) -> str:
        """As `table`, rounded for reading, or as `csv` or `json` with every digit."""
        return _rendered(self._portfolio, format, width, lang, with_warnings=False)

    def _text(self, width: int, lang: str | None, *, with_warnings: bool) -> str:
        return _rendered(self._portfolio, "table", width, lang, with_warnings=with_warnings)

    def _cautions(self, lang: str | None) -> list[str]:
        """What a reader must know and a CSV file cannot say."""
        notes = ModelNotes(names := PortfolioNames(self._portfolio, lang))
        return notes.alerts() + [
            f"{names.words('portfolio.caution')} ({member.name}): {text}"
            for member in notes.members
            for text in notes.plain_caution(member)
        ]

    def save(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        lang: str | None = None,
        each: str | None = None,
        plots: str | os.PathLike[str] | None = None,
    ) -> list[Path]:
        """Write a file in the format of its ending, or one for `each` label of a dimension.

        `.md`, `.html` and `.docx` give a card. `plots` is a folder for the pictures.
        """
        files = self._files(Path(path), format, lang, each, None if plots is None else Path(plots))
        return outputs_for(self._inputs, lang).write(files, make_folders=True)

    def save_plots(self, folder: str | os.PathLike[str], *, lang: str | None = None) -> list[Path]:
        """Write a picture of each league table, as SVG and PNG, and give their paths."""
        files = _pictures(self._portfolio, Path(folder), lang)
        return outputs_for(self._inputs, lang).write(files, make_folders=True)

    def to_pandas(self) -> "pandas.DataFrame":
        """The long table that `csv` gives. This needs pandas."""
        import pandas

        records = portfolio_records(self._portfolio)
        frame = pandas.DataFrame(records.cells(), columns=list(records.columns))
        if lines := portfolio_warning_lines(self._portfolio, Wording()):
            frame.attrs["warnings"] = "\n".join(lines)
        return frame

    def __str__(self) -> str:
        return self.render()

    @guarded()
    def _files(
        self, path: Path, format: str | None, lang: str | None, each: str | None, plots: Path | None
    ) -> dict[Path, bytes]:
        ending = path.suffix.lower()
        if not format and ending not in (*_CARDS, *_OTHERS):
            hint = phrase(
                "end its name with {endings}",
                endings=quoted([*_OTHERS, ".md", ".html", ".docx"], last="or"),
            )
            raise error(
                Code.REQUEST,
                None,
                phrase("the name {file} does not give a format", file=path.name),
                hint,
            )
        if format and ending in _CARDS:
            message = phrase("{file} cannot hold `{format}`", file=path.name, format=format)
            raise error(Code.REQUEST, None, message, phrase("leave out `--format`"))
        parts = {path: self._portfolio}
        if each:
            parts = {
                path.with_stem(f"{path.stem}_{name}"): x for name, x in self._split(each).items()
            }
        files = dict[Path, bytes]()
        for file, portfolio in parts.items():
            if ending in _CARDS:
                files |= self._card(portfolio, file, plots, lang)
            else:
                files[file] = _content(portfolio, format_of(file, format), lang)
        if plots and _CARDS.get(ending) != "markdown":
            files |= _pictures(self._portfolio, plots, lang)
        return files

    def _split(self, dim: str) -> dict[str, Portfolio]:
        """By a name for its file, the portfolio at each label, as `where` would give it."""
        specs = {name: member.request.spec for name, member in self._portfolio.members.items()}
        require_dimension(specs, dim)
        shown = {league.labels.get(dim) for league in self._portfolio.leagues}
        labels = [x for x in shared_labels(specs, dim) if x.text in shown or shown == {None}]
        if shown == {None}:  # the tables are not by it, so see first that they can be
            self._log(all_warnings(self._answer({**self._chosen, dim: labels})))
        parts = [self._answer({**self._chosen, dim: [label]}) for label in labels]
        return dict(zip(file_names(label.text for label in labels), parts, strict=True))

    def _card(
        self, portfolio: Portfolio, path: Path, plots: Path | None, lang: str | None
    ) -> dict[Path, bytes]:
        from modelspec.api.cards import link_to
        from modelspec.report.portfolio.card import portfolio_card

        names, link = PortfolioNames(portfolio, lang), link_to(plots, path) if plots else None
        content, pictures = portfolio_card(names, _CARDS[path.suffix.lower()], link)
        for name, labeller in names.labellers.items():
            self._log(in_spec(warning, name) for warning in labeller.translation_warnings())
        return {**{plots / name: data for name, data in pictures.items() if plots}, path: content}


@guarded()
def _rendered(
    portfolio: Portfolio, format: str, width: int, lang: str | None, *, with_warnings: bool
) -> str:
    if format == "table":
        return portfolio_text(PortfolioNames(portfolio, lang), width, with_warnings=with_warnings)
    if format == "csv":
        return as_csv(portfolio_records(portfolio))
    if format == "json":
        names = PortfolioNames(portfolio, "en")
        warnings = portfolio_warning_records(portfolio, names.words).rows
        provenance = {**portfolio_provenance(names), "warnings": warnings}
        return as_json(portfolio_records(portfolio), provenance)
    raise unknown_format(format)


def _content(portfolio: Portfolio, format: str, lang: str | None) -> bytes:
    if format != "xlsx":
        return _rendered(portfolio, format, 100, lang, with_warnings=True).encode()
    from modelspec.report.portfolio.workbook import portfolio_workbook

    return portfolio_workbook(PortfolioNames(portfolio, lang))


@guarded()
def _pictures(portfolio: Portfolio, folder: Path, lang: str | None) -> dict[Path, bytes]:
    from modelspec.api.pictures import picture_files
    from modelspec.report.portfolio.pictures import league_picture

    names = PortfolioNames(portfolio, lang)
    pictures = [league_picture(league, names, stands_alone=True) for league in portfolio.leagues]
    return picture_files(pictures, folder)
