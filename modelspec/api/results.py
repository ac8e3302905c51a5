"""What an analysis returns."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from modelspec.analysis.base_case import describe_base_case
from modelspec.api.guard import guarded
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Code, Diagnostic, ModelError, error, nearest, phrase, quoted
from modelspec.outputs import Content, Outputs
from modelspec.report import views
from modelspec.report.arrays import on_shared_labels
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.records import as_csv, as_json, free_column
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table, as_text
from modelspec.report.terminal import terminal_labeller
from modelspec.report.warnings import warning_lines, warning_records, warning_tables
from modelspec.report.wording import Wording
from modelspec.results.base_case import Evaluation
from modelspec.results.provenance import scenarios_applied
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Request
from modelspec.results.review import Verdicts
from modelspec.results.warnings import with_own_problems

if TYPE_CHECKING:
    import pandas
    import xarray

_Found = TypeVar("_Found")

_FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".xlsx": "xlsx"}

log = logging.getLogger("modelspec")


def format_of(path: Path, given: str | None) -> str:
    if not (format := given or _FORMATS.get(path.suffix.lower())):
        hint = phrase("end its name with {endings}", endings=quoted(_FORMATS, last="or"))
        message = phrase("the name {file} does not give a format", file=path.name)
        raise error(Code.REQUEST, None, message, hint)
    if given and given != "xlsx" and path.suffix.lower() == ".xlsx":
        message = phrase("{file} cannot hold `{format}`", file=path.name, format=given)
        raise error(Code.REQUEST, None, message, phrase("leave out `--format`"))
    return format


def unknown_format(format: str) -> ModelError:
    """For a `render` that is asked for none of the formats of text."""
    message = phrase("there is no format `{format}`", format=format)
    return error(Code.REQUEST, None, message, nearest(format, ["table", "csv", "json"]))


def outputs_for(inputs: Iterable[Path], lang: str | None) -> Outputs:
    """A writer that replaces none of these inputs, nor the file of wording that `lang` may name."""
    return Outputs([*inputs, Path(lang)] if lang and lang.endswith(".toml") else inputs)


class Report:
    """The findings of one analysis. `str()` gives the tables that the command prints."""

    def __init__(
        self,
        request: Request,
        provenance: Mapping[str, Any],
        found: _Found,
        views_of: Callable[[_Found, Request], views.Views],
    ) -> None:
        # Only records and a module's function are kept, so that a report can be pickled. A workbook's
        # inputs and the pictures of traces and curves are computed from the request when they are asked for.
        self._request, self._provenance, self._found = request, provenance, found
        if request.where:
            where = {dim: sorted(labels) for dim, labels in request.where.items()}
            self._provenance = {**provenance, "where": where}
        self._views = partial(views_of, found, request)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._request.problems.found

    @guarded()
    def render(self, format: str = "table", *, width: int = 100, lang: str | None = None) -> str:
        """As `table`, rounded for reading and in the language `lang` or else the spec's, or as `csv`
        or `json` with every digit."""
        if format == "csv":
            return as_csv(self._views().records())
        if format == "json":
            spec, forms = self._request.spec, self._views()
            warnings = warning_records(self.warnings, spec, Wording()).rows
            scale = ScaleWords(Labeller(spec), forms.units).summary()
            provenance = {**self._provenance, "warnings": warnings, "scale": scale}
            return as_json(forms.records(), provenance)
        if format != "table":
            raise unknown_format(format)
        return self._text(width, lang, with_warnings=False)

    @guarded()
    def _text(self, width: int = 100, lang: str | None = None, *, with_warnings: bool) -> str:
        """The tables. Only a file needs the warnings: a terminal has just shown them."""
        labeller = terminal_labeller(self._request.spec, lang)
        tables = self._views().tables(labeller)
        if not any(table.rows or table.notes or table.lines for table in tables):
            tables = [Table("", notes=[labeller.words("table.nothing")])]
        if with_warnings:
            tables = [*tables, *warning_tables(self.warnings, labeller.spec, labeller.words)]
        return as_text([*self._heading(labeller), *tables], width)

    def _heading(self, labeller: Labeller) -> list[Table]:
        title = labeller.text(labeller.spec.header, "label")
        return [Table("", notes=[title, *self._changes(labeller)])]

    def _changes(self, labeller: Labeller) -> list[str]:
        made, words = self._provenance["overrides"], labeller.words
        chosen = (labeller.spec.scenarios[name] for name in scenarios_applied(self._provenance))
        scenarios = "; ".join(map(labeller.title, chosen))
        notes = [words("table.scenario", name=scenarios)] if scenarios else []
        changes = [*made["set"], *(f"{table}={file}" for table, file in made["data"].items())]
        notes += [words("table.changes", changes="; ".join(changes))] if changes else []
        return notes

    def save(
        self, path: str | os.PathLike[str], format: str | None = None, *, lang: str | None = None
    ) -> None:
        """Write a whole file, in the format that its ending names unless one is given."""
        content = self._content(format_of(Path(path), format), lang)
        outputs_for(self._request.inputs, lang).write({Path(path): content})

    @guarded()
    def _content(self, format: str, lang: str | None) -> bytes:
        if format == "table":
            return self._text(lang=lang, with_warnings=True).encode()
        if format != "xlsx":
            return self.render(format).encode()
        from modelspec.report.workbook import as_workbook

        labeller = Labeller.for_readers(self._request.spec, lang)
        # The sheet of inputs may add warnings, which must not change what this report says later.
        request = with_own_problems(self._request)
        forms, base_case = self._views(), describe_base_case(request)
        scale = ScaleWords(labeller, forms.units)
        sheets, records = forms.sheets(labeller), scale.with_column(forms.records())
        provenance = {**self._provenance, "scale": scale.summary()}
        return as_workbook(sheets, records, base_case, request, provenance, labeller)

    def save_plots(self, folder: str | os.PathLike[str], *, lang: str | None = None) -> list[Path]:
        """Write the pictures that suit the analysis, each as SVG and PNG, and give their paths."""
        files = self._pictures(Path(folder), lang)
        return outputs_for(self._request.inputs, lang).write(files, make_folders=True)

    @guarded()
    def _pictures(self, folder: Path, lang: str | None) -> dict[Path, bytes]:
        from modelspec.api.pictures import picture_files

        labeller = Labeller.for_readers(self._request.spec, lang)
        # A picture is passed on by itself, so its title must say which run it shows.
        pictures = [
            replace(picture, title=". ".join([picture.title, *self._changes(labeller)]))
            for picture in self._all_pictures(labeller)
        ]
        return picture_files(pictures, folder)

    def _all_pictures(self, labeller: Labeller) -> list[Picture]:
        from modelspec.api.pictures import pictures_over_time

        pictures = self._views().pictures(labeller)
        if isinstance(self._found, Evaluation):
            pictures += pictures_over_time(with_own_problems(self._request), labeller)
        return pictures

    @guarded()
    def to_pandas(self) -> "pandas.DataFrame":
        """The long table that `csv` gives. This needs pandas."""
        import pandas

        records = self._views().records()
        frame = pandas.DataFrame(records.cells(), columns=list(records.columns))
        frame.attrs.update(self._attributes())
        return frame

    @guarded()
    def to_xarray(self) -> "xarray.Dataset":
        """The same numbers as a Dataset of labelled arrays. This needs xarray."""
        import xarray

        forms = self._views()
        arrays = on_shared_labels((forms.all_arrays or forms.arrays)())
        dims = {dim for array in arrays.values() for dim in array.dims}
        return xarray.Dataset(
            {free_column(n, dims): array.to_xarray() for n, array in arrays.items()},
            attrs=self._attributes(),
        )

    def _attributes(self) -> dict[str, str]:
        """Any warnings, as one text, which every format of pandas and xarray can store."""
        lines = warning_lines(self.warnings, self._request.spec, Wording())
        return {"warnings": "\n".join(lines)} if lines else {}

    def _draws_csv(self) -> Content:
        """Only the report of an analysis that makes draws has them."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.render()


class Result(Report, Mapping[str, LabelledArray]):
    """A report that also gives its numbers by name."""

    __hash__ = object.__hash__  # a Mapping has no hash, but a Report has, and this is both

    @cached_property
    def _arrays(self) -> Mapping[str, LabelledArray]:
        return self._views().arrays()

    @cached_property
    def _all_arrays(self) -> Mapping[str, LabelledArray]:
        forms = self._views()
        return (forms.all_arrays or forms.arrays)()

    def __getitem__(self, name: str) -> LabelledArray:
        """A main result, or one such as `incremental_cost` that iterating leaves out."""
        if name in self._arrays:
            return self._arrays[name]
        if name not in self._all_arrays:
            can_show = isinstance(self._found, Evaluation | PsaSummary)
            advice = f"ask for other values with show=[{name!r}]" if can_show else ""
            raise KeyError(f"no result {name}: {nearest(name, self._all_arrays, advice)}")
        return self._all_arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)


class Verification(Report):
    """`statuses` holds `pass`, `fail`, `warning` or `not_applicable` under each test's name."""

    def __init__(self, request: Request, provenance: Mapping[str, Any], found: Verdicts) -> None:
        super().__init__(request, provenance, found, views.of_verification)
        self.statuses = {name: verdict.status for name, verdict in found.items()}
