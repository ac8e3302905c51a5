"""What an analysis returns."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelspec.analysis.case import Request
from modelspec.api.guard import guarded
from modelspec.api.requests import several
from modelspec.arrays import LabelledArray
from modelspec.diagnostics import Code, Diagnostic, error, nearest, quoted
from modelspec.outputs import Outputs, file_names
from modelspec.report.records import as_csv, as_json
from modelspec.report.tables import Table, as_text
from modelspec.report.views import Views
from modelspec.report.voice import Voice

if TYPE_CHECKING:
    import pandas

_FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".xlsx": "xlsx"}
_MOST_OF_A_KIND = 30

log = logging.getLogger("modelspec")


def format_of(path: Path, given: str | None) -> str:
    if not (format := given or _FORMATS.get(path.suffix.lower())):
        hint = f"end its name with {quoted(_FORMATS, last='or')}"
        raise error(Code.REQUEST, None, f"the name {path.name} does not give a format", hint)
    if given and given != "xlsx" and path.suffix.lower() == ".xlsx":
        raise error(
            Code.REQUEST, None, f"{path.name} cannot hold `{given}`", "leave out `--format`"
        )
    return format


def outputs_for(inputs: Iterable[Path], lang: str | None) -> Outputs:
    """A file of wording is an input too."""
    return Outputs([*inputs, Path(lang)] if lang and lang.endswith(".toml") else inputs)


class Report:
    """The findings of one analysis. `str()` gives the tables that the command prints."""

    def __init__(self, request: Request, provenance: Mapping[str, Any], views: Views) -> None:
        self._request, self._provenance, self._views = request, provenance, views

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._request.problems.found

    @guarded()
    def render(self, format: str = "table", *, width: int = 100) -> str:
        """As `table`, rounded for reading, or as `csv` or `json` with every digit."""
        views = self._views
        if format == "csv":
            return as_csv(views.records())
        if format == "json":
            return as_json(views.records(), self._provenance)
        if format != "table":
            hint = nearest(format, ["table", "csv", "json"])
            raise error(Code.REQUEST, None, f"there is no format `{format}`", hint)
        voice = Voice(self._request.spec)
        tables = views.tables(voice)
        if not any(table.rows or table.notes or table.lines for table in tables):
            tables = [Table("", notes=[voice.words("table.nothing")])]
        return as_text([*self._heading(voice), *tables], width)

    def _heading(self, voice: Voice) -> list[Table]:
        made, words = self._provenance["overrides"], voice.words
        scenarios = "; ".join(several(made["scenario"] or ()))
        notes = [words("table.scenario", name=scenarios)] if scenarios else []
        changes = [*made["set"], *(f"{table}={file}" for table, file in made["data"].items())]
        notes += [words("table.changes", changes="; ".join(changes))] if changes else []
        return [Table("", notes=[voice.text(voice.spec.header, "label"), *notes])]

    def save(
        self, path: str | os.PathLike[str], format: str | None = None, *, lang: str | None = None
    ) -> None:
        """Write a whole file, in the format that its ending names unless one is given."""
        content = self._content(format_of(Path(path), format), lang)
        outputs_for(self._request.inputs, lang).write({Path(path): content})

    @guarded()
    def _content(self, format: str, lang: str | None) -> bytes:
        if format != "xlsx":
            return self.render(format).encode()
        from modelspec.report.workbook import as_workbook

        voice = Voice.for_readers(self._request.spec, lang)
        return as_workbook(self._views.records(), self._request, self._provenance, voice)

    def save_plots(self, folder: str | os.PathLike[str], *, lang: str | None = None) -> list[Path]:
        """Write the pictures that suit the analysis, each as SVG and PNG, and give their paths."""
        files = self._pictures(Path(folder), lang)
        return outputs_for(self._request.inputs, lang).write(files, make_folders=True)

    @guarded()
    def _pictures(self, folder: Path, lang: str | None) -> dict[Path, bytes]:
        from modelspec.report.plots.style import rendered

        pictures = self._views.pictures(Voice.for_readers(self._request.spec, lang))
        counts = Counter(picture.kind for picture in pictures)
        for kind in (kind for kind, count in counts.items() if count > _MOST_OF_A_KIND):
            message = f"`{kind}` is left out, since it would make {counts[kind]:,} pictures"
            log.warning(
                "%s", Diagnostic(Code.NO_PICTURE.value, None, message, "choose with `--where`")
            )
        if not pictures:
            message, hint = "these results suit no picture", "bars need one or two dimensions"
            log.warning("%s", Diagnostic(Code.NO_PICTURE.value, None, message, hint))
        kept = [picture for picture in pictures if counts[picture.kind] <= _MOST_OF_A_KIND]
        named = zip(file_names(picture.name for picture in kept), kept, strict=True)
        return {
            folder / f"{name}.{end}": rendered(p, end)
            for name, p in named
            for end in ("svg", "png")
        }

    @guarded()
    def to_pandas(self) -> "pandas.DataFrame":
        """The long table that `csv` gives. This needs pandas."""
        import pandas

        records = self._views.records()
        return pandas.DataFrame(records.cells(), columns=list(records.columns))

    def __str__(self) -> str:
        return self.render()


class Result(Report, Mapping[str, LabelledArray]):
    """Outcomes, the decision's rows, indicators and shown values, by name."""

    def __init__(
        self,
        request: Request,
        provenance: Mapping[str, Any],
        views: Views,
        arrays: Mapping[str, LabelledArray],
    ) -> None:
        super().__init__(request, provenance, views)
        self._arrays = arrays

    def __getitem__(self, name: str) -> LabelledArray:
        if name not in self._arrays:
            hint = nearest(name, self._arrays, f"ask for other values with show=[{name!r}]")
            raise KeyError(f"no result {name}: {hint}")
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)


class Verification(Report):
    """`statuses` holds `pass`, `fail`, `warning` or `not_applicable` under each test's name."""

    def __init__(
        self,
        request: Request,
        provenance: Mapping[str, Any],
        views: Views,
        statuses: Mapping[str, str],
    ) -> None:
        super().__init__(request, provenance, views)
        self.statuses = statuses
